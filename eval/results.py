"""The tables that a run writes, one CSV file each."""
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import get_args

from eval.tables import read_rows, write_rows

STRATEGIES = ["none", "m1", "m2", "m3"]
PAPER, DEFAULT = "paper", "default"  # the two indexes
DONE, REFUSED, TIMED_OUT = "done", "refused", "timed out"


@dataclass(frozen=True)
class Fact:
    name: str
    value: str


@dataclass(frozen=True)
class QueryRun:
    workload: str
    query: str
    category: str
    index: str
    strategy: str
    status: str
    rows: int = 0
    page_reads: int = 0
    quads_read: int = 0
    ms: float = 0


@dataclass(frozen=True)
class IndexBuild:
    workload: str
    origin: str
    index: str
    depth: str
    status: str
    triples: int = 0
    blocks: int = 0
    edges: int = 0
    load_seconds: float = 0
    index_bytes: int = 0
    file_bytes: int = 0


@dataclass(frozen=True)
class Overhead:
    """What the default index costs. The bare query runs with no index, on a file of one block."""

    workload: str
    index_seconds: float
    load_seconds: float
    bare_one_shot_ms: float
    one_shot_ms: float

    @property
    def share_of_load(self) -> float:
        return self.index_seconds / self.load_seconds

    @property
    def added_ms(self) -> float:
        return self.one_shot_ms - self.bare_one_shot_ms


@dataclass(frozen=True)
class OptionalRun:
    workload: str
    index: str
    query: str
    rows: int
    ms_without: float
    ms_with: float
    pages_without: int
    pages_with: int
    build_seconds: float
    added_bytes: int


@dataclass(frozen=True)
class LookupRun:
    workload: str
    triples: int
    pattern: str
    tree_nanoseconds: float
    tree_pages: float
    vector_nanoseconds: float
    vector_pages: float
    most_vector_pages: int
    build_seconds: float
    added_bytes: int


@dataclass
class Results:
    machine: list[Fact] = field(default_factory=list)
    queries: list[QueryRun] = field(default_factory=list)
    indexes: list[IndexBuild] = field(default_factory=list)
    overhead: list[Overhead] = field(default_factory=list)
    optional: list[OptionalRun] = field(default_factory=list)
    lookups: list[LookupRun] = field(default_factory=list)

    @staticmethod
    def read(folder: Path) -> "Results":
        return Results(*(read_rows(folder / f"{table.name}.csv", get_args(table.type)[0]) for table in fields(Results)))

    def write(self, folder: Path) -> None:
        for table in fields(self):
            write_rows(folder / f"{table.name}.csv", get_args(table.type)[0], getattr(self, table.name))

    def workloads(self) -> list[str]:
        return list(dict.fromkeys(run.workload for run in self.queries))

    def runs(self, workload: str, index: str, strategy: str) -> dict[str, QueryRun]:
        """The finished runs, by query."""
        return {run.query: run for run in self.queries
                if (run.workload, run.index, run.strategy, run.status) == (workload, index, strategy, DONE)}

    def pairs(self, workload: str, index: str, strategy: str = "m3") -> list[tuple[QueryRun, QueryRun]]:
        """Each query's run with the index off, and with `strategy` on the same file."""
        indexed = self.runs(workload, index, strategy)
        return [(run, indexed[query]) for query, run in self.runs(workload, index, "none").items() if query in indexed]
