"""What the benchmark needs from a store."""
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from .answers import Answer
from .endpoint import Endpoint
from .measure import Command, Effort, Sample, Usage


class Store(ABC):
    """Keeps one database in a folder of its own."""
    name: str
    can_append = True

    def __init__(self, scratch: Path) -> None:
        self.folder = scratch / self.name
        self.data = self.folder / "data"

    def create(self, triples: Path) -> Usage:
        self.remove()
        self.data.mkdir(parents=True)
        return self.load(triples)

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @abstractmethod
    def load(self, triples: Path) -> Usage:
        """Adds a file of N-Triples, and builds whatever the store's queries rely on."""

    def files(self) -> list[Path]:
        return [path for path in self.data.rglob("*") if path.is_file()]

    def size(self) -> int:
        """Holes in sparse files do not count."""
        return sum(min(status.st_size, status.st_blocks * 512) for status in map(Path.stat, self.files()))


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


class ServerStore(Store):
    """Speaks the SPARQL protocol."""

    @abstractmethod
    def serve(self) -> AbstractContextManager[Endpoint]:
        ...


def time_per_repeat(run_times: Callable[[int], float], effort: Effort) -> Sample:
    """`run_times(n)` times a process that runs a query n times. Taking off one run leaves start-up out."""
    single = min(run_times(1) for _ in range(3))
    repeats = 1
    extras: list[float] = []
    while len(extras) < effort.least_runs:
        extras.append(run_times(1 + repeats) - single)
        # Too little to tell from the noise of start-up.
        if extras[-1] < max(effort.seconds / 4, min(single, effort.seconds)):
            extras.clear()
            repeats *= 4
        elif extras[-1] > 10 * effort.seconds:
            break
    return Sample([seconds / repeats for seconds in extras])
