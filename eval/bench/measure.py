"""Timing processes and summing up repeated measurements."""
import os
import select
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from eval.programs import Failure
from eval.tables import show

Command = Sequence[str | Path]
NOWHERE = Path(os.devnull)


@dataclass(frozen=True)
class Sample:
    """Repeated measurements, in seconds."""
    values: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    @property
    def quartiles(self) -> tuple[float, float]:
        if len(self.values) == 1:
            return self.median, self.median
        lower, _, upper = statistics.quantiles(self.values, method="inclusive")
        return lower, upper

    def __str__(self) -> str:
        """Milliseconds, with half the interquartile range."""
        lower, upper = self.quartiles
        spread = f" ±{(upper - lower) / 2 / self.median:.0%}" if len(self.values) > 1 else ""
        return show(self.median * 1000) + spread


@dataclass(frozen=True)
class Effort:
    """How much time one measurement may take."""
    seconds: float
    least_runs: int
    time_limit: float

    def sample(self, measure: Callable[[], float]) -> Sample:
        values: list[float] = []
        deadline = time.perf_counter() + self.seconds
        while len(values) < self.least_runs or time.perf_counter() < deadline:
            values.append(measure())
            if values[-1] > 10 * self.seconds:  # so slow that noise does not matter
                break
        return Sample(values)


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int


def megabytes(n_bytes: float) -> str:
    return show(n_bytes / 1e6)


def stopwatch(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def run(command: Command, stdin: Path | IO[bytes] = NOWHERE, stdout: Path = NOWHERE, limit: float | None = None,
        stderr: Path | None = None) -> float:
    """Returns the seconds from the start of the process to its end."""
    with (open(stdin, "rb") if isinstance(stdin, Path) else stdin) as source, open(stdout, "wb") as sink, \
            (open(stderr, "w+b") if stderr else tempfile.TemporaryFile()) as messages:
        start = time.perf_counter()
        with subprocess.Popen(command, stdin=source, stdout=sink, stderr=messages) as process:
            ended = os.pidfd_open(process.pid)  # Popen.wait() with a limit polls, which would add milliseconds
            in_time = select.select([ended], [], [], limit)[0]
            seconds = time.perf_counter() - start
            os.close(ended)
            if not in_time:
                process.kill()
                raise Failure(f"over {limit:g} s")
        if process.returncode != 0:
            messages.seek(0)
            raise Failure(f"exit status {process.returncode}: {messages.read()[-300:].decode(errors='replace')}")
    return seconds


def run_with_memory(command: Command, stdin: Path | IO[bytes] = NOWHERE) -> Usage:
    """GNU time stands between, since a direct child would inherit this interpreter's peak."""
    with tempfile.NamedTemporaryFile("r") as peak:
        seconds = run(["/usr/bin/time", "--format=%M", f"--output={peak.name}", *command], stdin)
        return Usage(seconds, int(peak.read()) * 1024)


def evict(files: Iterable[Path]) -> None:
    """Drops files from the operating system's cache. A host or a disk may still cache them."""
    for path in files:
        with open(path, "rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def cores() -> int:
    return len(os.sched_getaffinity(0))


def memory_bytes() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
