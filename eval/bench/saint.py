"""SAINT-DB, with its default settings."""
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eval.answers import Answer, answer_of_csv
from eval.processes import Command, Usage, output_of, run, run_with_memory
from eval.programs import Programs
from eval.timing import Effort, Sample

from .endpoint import Endpoint, free_ports, running_server
from .store import ProgramStore, ServerStore, time_per_repeat


class Saint(ProgramStore, ServerStore):
    name = "SAINT-DB"
    settings = ("Default settings, with the structural index built and no optional one. Warm runs turn every answer "
                "into text, and write one of them. Every commit is synced.")

    def __init__(self, scratch: Path, programs: Programs) -> None:
        super().__init__(scratch)
        self.programs = programs
        self.database = self.data / "bench.saint"

    def load(self, triples: Path, limit: float | None) -> Usage:
        return run_with_memory(self.programs.command("sim-build", self.database, triples), limit=limit)

    def answer(self, query: Path, time_limit: float) -> Answer:
        return answer_of_csv(output_of([*self.command(query), "--format", "csv"], limit=time_limit))

    def command(self, query: Path) -> Command:
        return self.programs.command("saint-query", self.database, "-f", query)

    def warm(self, query: Path, effort: Effort) -> Sample:
        def run_times(count: int) -> float:
            return run([*self.command(query), "--repeat", count], limit=2 * effort.time_limit).seconds

        return time_per_repeat(run_times, effort)

    @contextmanager
    def serve(self) -> Iterator[Endpoint]:
        port, = free_ports(1)
        command = self.programs.command("saint-serve", self.database, "--port", port, "--writable")
        with running_server(command, self.folder / "server.log", "http://") as pid:
            yield Endpoint(port, pid)
