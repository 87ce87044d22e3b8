"""SAINT-DB, with its default settings."""
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .answers import Answer, answer_of_csv
from .endpoint import Endpoint, free_ports, running_server
from .measure import Command, Effort, Sample, Usage, run, run_with_memory
from .store import ProgramStore, ServerStore, time_per_repeat


class Saint(ProgramStore, ServerStore):
    name = "SAINT-DB"

    def __init__(self, scratch: Path, build: Path) -> None:
        super().__init__(scratch)
        self.bin = build / "bin"
        self.library = build / "lib/libsaint.so"
        self.database = self.data / "bench.saint"

    def load(self, triples: Path) -> Usage:
        return run_with_memory([self.bin / "sim-build", self.database, triples])

    def answer(self, query: Path, time_limit: float) -> Answer:
        output = self.folder / "answer.csv"
        run([*self.command(query), "--format", "csv"], stdout=output, limit=time_limit)
        return answer_of_csv(output.read_bytes())

    def command(self, query: Path) -> Command:
        return [self.bin / "saint-query", self.database, "-f", query]

    def warm(self, query: Path, effort: Effort) -> Sample:
        return time_per_repeat(lambda count: run([*self.command(query), "--repeat", str(count)]), effort)

    @contextmanager
    def serve(self) -> Iterator[Endpoint]:
        port, = free_ports(1)
        command: Command = [self.bin / "saint-serve", self.database, "--port", str(port), "--writable"]
        with running_server(command, self.folder / "server.log", "http://"):
            yield Endpoint(port)
