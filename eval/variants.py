"""Times several ways to answer one question, and checks that they agree."""
import dataclasses
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from eval.answers import Answer, answer_of_tsv
from eval.processes import Argument, Failure
from eval.programs import Programs, Stats
from eval.timing import Effort

MOST_REPEATS = 1000
SLOW_MS = 1000  # one run of such a query tells enough, unless a target rests on it
TIMEOUT_MESSAGE = "time limit"


@dataclass(frozen=True)
class Variant:
    database: Path
    query: Path
    options: Sequence[Argument] = ()
    is_judged: bool = True  # a target rests on its time, so it gets every round and not just one

    def __str__(self) -> str:
        return " ".join([self.query.name, "on", self.database.name, *map(str, self.options)])


def repeats_in_round(effort: Effort, expected_ms: float) -> int:
    """Three keep the first run, which warms up, out of the median. A slow query hardly notices that."""
    round_ms = 1000 * effort.least_seconds
    least = 3 if expected_ms < 3 * round_ms else 1
    return min(max(int(round_ms / max(expected_ms, 0.001)), least), MOST_REPEATS)


def first_run(programs: Programs, variant: Variant, effort: Effort) -> tuple[Stats, Answer] | None:
    with tempfile.TemporaryFile() as answer:
        try:
            stats = programs.query(variant.database, variant.query, *variant.options,
                                   "--timeout", f"{effort.time_limit:g}", answer=answer)
        except Failure as failure:
            if TIMEOUT_MESSAGE in str(failure):
                return None
            raise Failure(f"{variant}: {failure}") from failure
        answer.seek(0)
        return stats, answer_of_tsv(answer.read())


def steady_times(rounds: Mapping[int, list[float]]) -> dict[int, float]:
    """A shared machine can run at half speed for a while, which is more than most variants differ by. So each is held
    against the first within a turn, and the median of those ratios scales the first one's median."""
    first: list[float] = next(iter(rounds.values()), [])
    return {place: statistics.median(first) * statistics.median(own / other for own, other in zip(times, first))
            for place, times in rounds.items()}


def compare(programs: Programs, variants: Sequence[Variant], effort: Effort) -> list[Stats | None]:
    """Gives None for a variant that ran out of time. The variants take turns, so a slow spell hits them all."""
    finished = {place: run for place, variant in enumerate(variants) if (run := first_run(programs, variant, effort))}
    answers = {answer: variants[place] for place, (_, answer) in finished.items()}
    if len(answers) > 1:
        raise Failure("answers differ: " + "; ".join(f"{variant} has {answer.n_rows} rows"
                                                     for answer, variant in answers.items()))
    times: dict[int, list[float]] = {place: [] for place in finished}
    for turn in range(effort.least_runs):
        for place, (first, _) in finished.items():
            variant = variants[place]
            if variant.is_judged or (turn == 0 and first.ms < SLOW_MS):
                repeats = repeats_in_round(effort, min([first.ms, *times[place]]))
                stats = programs.query(variant.database, variant.query, *variant.options, "--repeat", repeats)
                times[place].append(stats.ms)
    steady = steady_times({place: rounds for place, rounds in times.items() if variants[place].is_judged})
    timed = {place: dataclasses.replace(first, ms=steady.get(place, (times[place] or [first.ms])[0]))
             for place, (first, _) in finished.items()}
    return [timed.get(place) for place in range(len(variants))]
