"""Times several ways to answer one question, and checks that they agree."""
import dataclasses
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eval.answers import Digest
from eval.programs import Argument, Failure, Programs, Stats

MOST_REPEATS = 1000
SLOW_MS = 1000  # one run of such a query tells enough, unless a target rests on it
TIMEOUT_MESSAGE = "time limit"


@dataclass(frozen=True)
class Effort:
    rounds: int
    round_ms: float  # a quick query is repeated until a round has taken about this long
    timeout_seconds: int

    def repeats(self, expected_ms: float) -> int:
        """Three keep the first run, which warms up, out of the median. A slow query hardly notices that."""
        least = 3 if expected_ms < 3 * self.round_ms else 1
        return min(max(int(self.round_ms / max(expected_ms, 0.001)), least), MOST_REPEATS)


@dataclass(frozen=True)
class Variant:
    database: Path
    query: Path
    options: Sequence[Argument] = ()
    is_judged: bool = True  # a target rests on its time, so it gets every round and not just one

    def __str__(self) -> str:
        return " ".join([self.query.name, "on", self.database.name, *map(str, self.options)])


def first_run(programs: Programs, variant: Variant, effort: Effort) -> tuple[Stats, Digest] | None:
    try:
        stats, answer = programs.query(variant.database, variant.query, *variant.options,
                                       "--timeout", effort.timeout_seconds, keep_answer=True)
    except Failure as failure:
        if TIMEOUT_MESSAGE in str(failure):
            return None
        raise
    return stats, Digest.of(answer)


def compare(programs: Programs, variants: Sequence[Variant], effort: Effort) -> list[Stats | None]:
    """Gives None for a variant that ran out of time. The variants take turns, so a slow spell hits them all."""
    finished = {place: run for place, variant in enumerate(variants) if (run := first_run(programs, variant, effort))}
    digests = {digest: variants[place] for place, (_, digest) in finished.items()}
    if len(digests) > 1:
        raise Failure("answers differ: " + "; ".join(f"{variant} has {digest.rows} rows"
                                                     for digest, variant in digests.items()))
    times: dict[int, list[float]] = {place: [] for place in finished}
    for turn in range(effort.rounds):
        for place, (first, _) in finished.items():
            variant = variants[place]
            if variant.is_judged or (turn == 0 and first.ms < SLOW_MS):
                repeats = effort.repeats(min([first.ms, *times[place]]))
                stats, _ = programs.query(variant.database, variant.query, *variant.options, "--repeat", repeats)
                times[place].append(stats.ms)
    timed = {place: dataclasses.replace(first, ms=statistics.median(times[place] or [first.ms]))
             for place, (first, _) in finished.items()}
    return [timed.get(place) for place in range(len(variants))]
