"""Runs SAINT-DB's programs as a user would."""
import json
import shlex
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

Argument = str | int | Path


class Failure(Exception):
    """Ends a measurement, with a message for the user."""


@dataclass(frozen=True)
class Finished:
    output: bytes
    messages: str
    seconds: float


def run(command: Sequence[Argument], output: int | IO[bytes] = subprocess.PIPE,
        source: int | IO[bytes] | None = subprocess.DEVNULL) -> Finished:
    words = [str(word) for word in command]
    start = time.perf_counter()
    try:
        done = subprocess.run(words, stdin=source, stdout=output, stderr=subprocess.PIPE)
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    seconds = time.perf_counter() - start
    messages = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        raise Failure(f"{shlex.join(words)} ended with status {done.returncode}: {messages}")
    return Finished(done.stdout or b"", messages, seconds)


@dataclass(frozen=True)
class Stats:
    rows: int
    ms: float
    page_reads: int
    quads_read: int


@dataclass(frozen=True)
class Programs:
    folder: Path

    def command(self, program: str, *arguments: Argument) -> list[str]:
        return [str(self.folder / program), *map(str, arguments)]

    def build(self, database: Path, data: Path, *options: Argument) -> float:
        """Makes `database` anew, and returns the seconds that took."""
        database.unlink(missing_ok=True)
        return run(self.command("sim-build", database, data, "--quiet", *options)).seconds

    def build_generated(self, database: Path, *generator_arguments: Argument) -> None:
        database.unlink(missing_ok=True)
        with subprocess.Popen(self.command("saint-gen", *generator_arguments), stdout=subprocess.PIPE) as generator:
            run(self.command("sim-build", database, "-", "--format", "ntriples", "--quiet"), source=generator.stdout)
        if generator.returncode:
            raise Failure(f"saint-gen ended with status {generator.returncode}")

    def admin(self, action: str, database: Path, *arguments: Argument) -> float:
        return run(self.command("saint-admin", action, database, *arguments, "--quiet")).seconds

    def info(self, database: Path) -> dict[str, Any]:
        return dict(json.loads(run(self.command("saint-admin", "info", database, "--json")).output))

    def query(self, database: Path, query: Path, *options: Argument, keep_answer: bool = False) -> tuple[Stats, bytes]:
        done = run(self.command("saint-query", database, "-f", query, "--format", "tsv", "--stats", *options),
                   subprocess.PIPE if keep_answer else subprocess.DEVNULL)
        stats = json.loads(done.messages.rpartition("\n")[2])
        return Stats(stats["rows"], stats["ms"], stats["page_reads"], stats["quads_read"]), done.output
