"""Says whether measured figures meet a target."""
import math
from collections.abc import Iterable
from dataclasses import dataclass

from eval.tables import show

Figure = tuple[float, str]  # a value, and where it was measured or ""


@dataclass(frozen=True)
class Target:
    aim: str
    figure: str
    verdict: str


def judge(aim: str, worst_first: list[Figure], n_misses: int, unit: str) -> Target:
    if not worst_first:
        return Target(aim, "", "not measured")
    worst, place = worst_first[0]
    remark = f"; {n_misses} of {len(worst_first)} miss" if n_misses > 1 else ""
    return Target(aim, show(worst) + unit + (f" ({place}{remark})" if place else ""), "missed" if n_misses else "met")


def at_least(aim: str, figures: Iterable[Figure], bound: float, unit: str = "") -> Target:
    """Judges the worst of `figures`. NaN stands for one that was not measured."""
    measured = sorted(figure for figure in figures if not math.isnan(figure[0]))
    return judge(f"{aim}: at least {show(bound)}{unit}", measured, sum(value < bound for value, _ in measured), unit)


def at_most(aim: str, figures: Iterable[Figure], bound: float, unit: str = "") -> Target:
    measured = sorted((figure for figure in figures if not math.isnan(figure[0])), reverse=True)
    return judge(f"{aim}: at most {show(bound)}{unit}", measured, sum(value > bound for value, _ in measured), unit)
