"""What the benchmark needs from a store."""
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from eval.answers import Answer
from eval.processes import Command, Usage
from eval.timing import Effort, Sample

from .endpoint import Endpoint


class Store(ABC):
    """Keeps one database in a folder of its own."""
    name: str
    settings: str  # for the report
    can_append = True

    def __init__(self, scratch: Path) -> None:
        self.folder = scratch / self.name
        self.data = self.folder / "data"

    def create(self, triples: Path, limit: float | None = None) -> Usage:
        self.remove()
        self.data.mkdir(parents=True)
        return self.load(triples, limit)

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @abstractmethod
    def load(self, triples: Path, limit: float | None) -> Usage:
        """Adds a file of N-Triples, and builds whatever the store's queries rely on."""

    def files(self) -> list[Path]:
        return [path for path in self.data.rglob("*") if path.is_file()]

    def size(self) -> int:
        """Holes in sparse files do not count."""
        return sum(min(status.st_size, status.st_blocks * 512) for status in map(Path.stat, self.files()))

    def evict(self) -> None:
        """Drops the files from the operating system's cache. A host or a disk may still cache them."""
        for path in self.files():
            with open(path, "rb") as file:
                os.fsync(file.fileno())
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class ProgramStore(Store):
    """Has a program that answers one query."""

    @abstractmethod
    def answer(self, query: Path, time_limit: float) -> Answer:
        ...

    @abstractmethod
    def command(self, query: Path) -> Command:
        """Answers `query` on standard output."""

    @abstractmethod
    def warm(self, query: Path, effort: Effort) -> Sample:
        """The time of one run among many in one process."""

    def cool_down(self) -> None:
        """Ends any process that answer() and warm() keep. Call it before running a command()."""


class ServerStore(Store):
    """Speaks the SPARQL protocol."""

    @abstractmethod
    def serve(self) -> AbstractContextManager[Endpoint]:
        ...


def time_per_repeat(run_times: Callable[[int], float], effort: Effort) -> Sample:
    """`run_times(n)` times a process that runs a query n times. Taking off one run leaves start-up out."""
    single = min(effort.sample(lambda: run_times(1)).values)
    clear_of_noise = max(effort.least_seconds / 4, min(single, effort.least_seconds))
    repeats = 1
    extras: list[float] = []
    while effort.wants_more(len(extras), sum(extras)):
        extras.append(run_times(1 + repeats) - single)
        if extras[-1] < clear_of_noise:
            extras.clear()
            repeats *= 4
    return Sample([seconds / repeats for seconds in extras])
