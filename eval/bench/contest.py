"""Loads one data set into every store, checks the answers and times the queries."""
import sys
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from eval.programs import Failure
from eval.tables import show

from .answers import Answer, answer_of_csv
from .context import Context
from .endpoint import Client
from .measure import Effort, Sample, evict, megabytes, run, stopwatch
from .report import Report
from .saint import Saint
from .store import ProgramStore, ServerStore, Store

MODES = {
    "process": "a whole process, files cached",
    "warm": "one run among many in one process",
    "HTTP": "over HTTP, warm",
    "cold process": "a whole process, files dropped from the cache",
    "cold HTTP": "over HTTP, the first pass after a start with files dropped from the cache",
}
SPEED_UP = "Our speed to the best peer's"
SLOW_LOAD_SECONDS = 5  # a load that takes longer runs once


@dataclass(frozen=True)
class Load:
    time: Sample
    peak_bytes: int
    size: int


@dataclass
class Contest:
    """SAINT-DB goes first, and its answers are the ones that the peers must match to be timed."""
    name: str
    triples: Path
    queries: list[Path]
    effort: Effort
    loads: dict[str, Load] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)
    times: dict[tuple[str, str, str], Sample] = field(default_factory=dict)  # by mode, store and query
    faults: dict[tuple[str, str], str] = field(default_factory=dict)  # by store and query

    def enter_all(self, context: Context, afterwards: Callable[[Store], None]) -> None:
        """Calls `afterwards` while the store still has the data."""
        for store in context.stores:
            print(f"({self.name}: {store.name})", file=sys.stderr, flush=True)
            try:
                self.load(store)
                if isinstance(store, ProgramStore):
                    self.each_query(store, partial(self.time_program, store))
                if isinstance(store, ServerStore):
                    self.time_server(store)
                afterwards(store)
            except Failure as failure:
                if store is context.saint:
                    raise
                self.faults[store.name, "the rest"] = str(failure)
            store.remove()

    def load(self, store: Store) -> None:
        usages = [store.create(self.triples)]
        while len(usages) < self.effort.least_runs and usages[0].seconds < SLOW_LOAD_SECONDS:
            usages.append(store.create(self.triples))
        self.loads[store.name] = Load(Sample([usage.seconds for usage in usages]),
                                      max(usage.peak_bytes for usage in usages), store.size())

    def each_query(self, store: Store, action: Callable[[Path], None]) -> None:
        for query in self.queries:
            try:
                if (store.name, query.stem) not in self.faults:
                    action(query)
            except Failure as failure:
                self.faults[store.name, query.stem] = str(failure)

    def check(self, query: Path, answer: Answer) -> None:
        expected = self.answers.setdefault(query.stem, answer)
        if answer.n_rows != expected.n_rows:
            raise Failure(f"{answer.n_rows:,} rows in place of {expected.n_rows:,}")
        if answer != expected and "# Any rows will do." not in query.read_text():
            raise Failure("as many rows, but other terms")

    def time_program(self, store: ProgramStore, query: Path) -> None:
        def run_cold() -> float:
            evict(store.files())
            return run(command)

        self.check(query, store.answer(query, self.effort.time_limit))
        command = store.command(query)
        self.times["process", store.name, query.stem] = self.effort.sample(lambda: run(command))
        self.times["warm", store.name, query.stem] = store.warm(query, self.effort)
        self.times["cold process", store.name, query.stem] = self.effort.sample(run_cold)

    def time_server(self, store: ServerStore) -> None:
        def first_pass(query: Path) -> None:
            bodies = []
            text = query.read_text()
            seconds = stopwatch(lambda: bodies.append(client.query(text)))
            self.check(query, answer_of_csv(bodies[0]))
            self.times["cold HTTP", store.name, query.stem] = Sample([seconds])

        def later_passes(query: Path) -> None:
            request = partial(client.query, query.read_text())
            self.times["HTTP", store.name, query.stem] = self.effort.sample(lambda: stopwatch(request))

        evict(store.files())
        with store.serve() as endpoint, closing(Client(endpoint, self.effort.time_limit)) as client:
            self.each_query(store, first_pass)
            self.each_query(store, later_passes)

    def stores_in(self, mode: str) -> list[str]:
        return list(dict.fromkeys(store for its_mode, store, _ in self.times if its_mode == mode))

    def ratios(self, mode: str, peer: str) -> dict[str, float]:
        """How many times as fast as the peer we are, for each query that both answered."""
        return {query: sample.median / self.times[mode, Saint.name, query].median
                for (its_mode, store, query), sample in self.times.items()
                if (its_mode, store) == (mode, peer) and (mode, Saint.name, query) in self.times}

    def mean_ratio(self, mode: str, peer: str, only: Collection[str] | None = None) -> float | None:
        ratios = [ratio for query, ratio in self.ratios(mode, peer).items() if only is None or query in only]
        return geometric_mean(ratios) if ratios else None

    def ratios_to_best(self, mode: str) -> dict[str, float]:
        by_peer = [self.ratios(mode, peer) for peer in self.stores_in(mode) if peer != Saint.name]
        return {query: min(other[query] for other in by_peer if query in other) for one in by_peer for query in one}

    def write(self, report: Report) -> None:
        report.table(f"{self.name}: load", ("Store", "ms", "Peak MB", "Size MB"),
                     [(store, str(load.time), megabytes(load.peak_bytes), megabytes(load.size))
                      for store, load in self.loads.items()])
        for store, load in self.loads.items():
            report.record(self.name, "load", store, "process", load.time)
        for (mode, store, query), sample in self.times.items():
            report.record(self.name, query, store, mode, sample)
        for mode in MODES:
            self.write_mode(report, mode)
        if self.faults:
            report.table(f"{self.name}: not timed", ("Store", "Query", "Why"),
                         [(*key, why) for key, why in self.faults.items()])
        report.target(f"{self.name}: queries that SAINT-DB failed",
                      sum(store == Saint.name for store, _ in self.faults), "", at_most=0)
        for mode in ("process", "warm", "HTTP"):
            ratios = self.ratios_to_best(mode)
            worst = min(ratios, key=ratios.__getitem__, default="none")
            report.target(f"{self.name}: worst query to the best peer, {mode} ({worst})", ratios.get(worst), "×",
                          at_least=0.8)

    def write_mode(self, report: Report, mode: str) -> None:
        stores, best = self.stores_in(mode), self.ratios_to_best(mode)
        rows = [(query, f"{answer.n_rows:,}", *(str(self.times.get((mode, store, query), "-")) for store in stores),
                 speed_up(best.get(query))) for query, answer in self.answers.items()]
        means = (speed_up(self.mean_ratio(mode, store)) if store != Saint.name else "" for store in stores)
        rows.append(("geometric mean", "", *means, speed_up(geometric_mean(best.values()) if best else None)))
        report.table(f"{self.name}: ms, {MODES[mode]}", ("Query", "Rows", *stores, SPEED_UP), rows)


def speed_up(ratio: float | None) -> str:
    return "" if ratio is None else f"{show(ratio)}×" + (" **loss**" if ratio < 1 else "")
