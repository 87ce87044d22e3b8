"""Runs SAINT-DB's programs as a user would."""
import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from eval.processes import NOWHERE, Argument, Failure, Stream, output_of, run


@dataclass(frozen=True)
class Stats:
    rows: int
    ms: float
    page_reads: int
    quads_read: int


@dataclass(frozen=True)
class Programs:
    folder: Path

    @property
    def library(self) -> Path:
        return self.folder.parent / "lib/libsaint.so"

    def command(self, program: str, *arguments: Argument) -> list[str]:
        return [str(self.folder / program), *map(str, arguments)]

    def version(self) -> str:
        return output_of(self.command("saint-query", "--version")).decode().strip()

    def build(self, database: Path, data: Path, *options: Argument) -> float:
        """Makes `database` anew, and returns the seconds that took."""
        database.unlink(missing_ok=True)
        return run(self.command("sim-build", database, data, "--quiet", *options)).seconds

    @contextmanager
    def generating(self, *arguments: Argument) -> Iterator[IO[bytes]]:
        """Gives the output of saint-gen, to be read to its end."""
        with subprocess.Popen(self.command("saint-gen", *arguments), stdout=subprocess.PIPE) as generator:
            assert generator.stdout
            yield generator.stdout
        if generator.returncode:
            raise Failure(f"saint-gen ended with status {generator.returncode}")

    def build_generated(self, database: Path, *generator_arguments: Argument) -> None:
        database.unlink(missing_ok=True)
        with self.generating(*generator_arguments) as triples:
            run(self.command("sim-build", database, "-", "--format", "ntriples", "--quiet"), stdin=triples)

    def admin(self, action: str, database: Path, *arguments: Argument) -> float:
        return run(self.command("saint-admin", action, database, *arguments, "--quiet")).seconds

    def info(self, database: Path) -> dict[str, Any]:
        return dict(json.loads(output_of(self.command("saint-admin", "info", database, "--json"))))

    def query(self, database: Path, query: Path, *options: Argument, answer: Stream = NOWHERE) -> Stats:
        done = run(self.command("saint-query", database, "-f", query, "--format", "tsv", "--stats", *options),
                   stdout=answer)
        stats = json.loads(done.messages.rpartition("\n")[2])
        return Stats(stats["rows"], stats["ms"], stats["page_reads"], stats["quads_read"])
