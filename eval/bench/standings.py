"""What a contest between the stores found on one data set, and its tables."""
import math
from collections.abc import Collection
from dataclasses import dataclass, field

from eval.answers import Answer
from eval.tables import geometric_mean, megabytes, show
from eval.timing import Sample
from eval.verdicts import at_most

from .report import Report
from .saint import Saint

PROCESS, WARM, HTTP, COLD_PROCESS, COLD_HTTP = "process", "warm", "HTTP", "cold process", "cold HTTP"
MODES = {
    PROCESS: "a whole process, files cached",
    WARM: "one run among many in one process",
    HTTP: "over HTTP, warm",
    COLD_PROCESS: "a whole process, files dropped from the cache",
    COLD_HTTP: "over HTTP, the first pass after a start with files dropped from the cache",
}
SPEED_UP = "Our speed to the best peer's"


@dataclass(frozen=True)
class Load:
    time: Sample
    peak_bytes: int
    size: int


def speed_up(ratio: float) -> str:
    return "" if math.isnan(ratio) else f"{show(ratio)}×" + (" **loss**" if ratio < 1 else "")


@dataclass
class Standings:
    name: str
    loads: dict[str, Load] = field(default_factory=dict)  # by store
    answers: dict[str, Answer] = field(default_factory=dict)  # by query
    times: dict[tuple[str, str, str], Sample] = field(default_factory=dict)  # by mode, store and query
    faults: dict[tuple[str, str], str] = field(default_factory=dict)  # by store, and query or other task

    def stores_in(self, mode: str) -> list[str]:
        timed = {store for its_mode, store, _ in self.times if its_mode == mode}
        return [store for store in self.loads if store in timed]

    def ratios(self, mode: str, peer: str) -> dict[str, float]:
        """How many times as fast as the peer we are, for each query that it answered; 0 where we failed."""
        ratios = {}
        for query in self.answers:
            ours, theirs = self.times.get((mode, Saint.name, query)), self.times.get((mode, peer, query))
            if theirs and ours:
                ratios[query] = theirs.median / ours.median
            elif theirs and (Saint.name, query) in self.faults:
                ratios[query] = 0.0
        return ratios

    def mean_ratio(self, mode: str, peer: str, only: Collection[str] | None = None) -> float:
        """NaN if there is nothing to compare."""
        return geometric_mean(ratio for query, ratio in self.ratios(mode, peer).items()
                              if only is None or query in only)

    def best_peers(self, mode: str) -> dict[str, tuple[float, str]]:
        """For each query, our speed to that of the fastest peer, and its name."""
        best: dict[str, tuple[float, str]] = {}
        for peer in set(self.stores_in(mode)) - {Saint.name}:
            for query, ratio in self.ratios(mode, peer).items():
                best[query] = min((ratio, peer), best.get(query, (math.inf, "")))
        return best

    def write(self, report: Report) -> None:
        report.table(f"{self.name}: load", ("Store", "ms", "Peak MB", "Size MB"),
                     [(store, load.time, megabytes(load.peak_bytes), megabytes(load.size))
                      for store, load in self.loads.items()])
        for mode in filter(self.stores_in, MODES):
            report.speeds["cold" if mode in (COLD_PROCESS, COLD_HTTP) else "warm"] += [
                (ratio, f"{self.name} {query}, {mode}, {peer}")
                for query, (ratio, peer) in self.best_peers(mode).items()]
            self.write_mode(report, mode)
        if self.faults:
            report.table(f"{self.name}: not timed", ("Store", "Task", "Why"),
                         [(*key, why) for key, why in self.faults.items()])
        n_failed = sum(store == Saint.name for store, _ in self.faults)
        report.target(at_most(f"{self.name}, tasks that SAINT-DB fails", [(n_failed, "")], 0))

    def write_mode(self, report: Report, mode: str) -> None:
        stores = self.stores_in(mode)
        best = {query: ratio for query, (ratio, _) in self.best_peers(mode).items()}
        rows = [(query, answer.n_rows, *(self.times.get((mode, store, query)) for store in stores),
                 speed_up(best.get(query, math.nan))) for query, answer in self.answers.items()]
        means = ("our speed, geometric mean", "",
                 *(speed_up(self.mean_ratio(mode, store)) if store != Saint.name else "" for store in stores),
                 speed_up(geometric_mean(best.values())))
        report.table(f"{self.name}: ms, {MODES[mode]}", ("Query", "Rows", *stores, SPEED_UP), [*rows, means])
