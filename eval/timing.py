"""How often a measurement is repeated, and how the repeats are summed up."""
import math
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from eval.processes import Failure
from eval.tables import show

Key = TypeVar("Key")
Measure = Callable[[], float]  # makes one run, and returns its seconds


def stopwatch(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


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
    least_runs: int
    least_seconds: float  # a quick thing is repeated for this long
    time_limit: float  # for one run of a query
    most_seconds: float = math.inf  # a slow thing is not run again after this long, even short of least_runs

    def wants_more(self, n_runs: int, seconds: float) -> bool:
        return seconds < self.most_seconds and (n_runs < self.least_runs or seconds < self.least_seconds)

    def take_turns(self, measures: Mapping[Key, Measure],
                   on_failure: Callable[[Key, Failure], None] | None = None) -> dict[Key, Sample]:
        """Runs each in turn, so that a slow spell hits them all. With `on_failure`, one that fails just drops out."""
        values: dict[Key, list[float]] = {key: [] for key in measures}
        spent = dict.fromkeys(measures, 0.0)
        while turn := [key for key in values if self.wants_more(len(values[key]), spent[key])]:
            for key in turn:
                try:
                    spent[key] += stopwatch(lambda: values[key].append(measures[key]()))
                except Failure as failure:
                    if not on_failure:
                        raise
                    on_failure(key, failure)
                    del values[key]
        return {key: Sample(runs) for key, runs in values.items()}

    def sample(self, measure: Measure) -> Sample:
        return self.take_turns({None: measure})[None]
