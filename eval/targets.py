"""Holds the results against what the project aims for."""
from collections.abc import Iterator

from eval.results import DEFAULT, PAPER, QueryRun, Results
from eval.tables import geometric_mean, ratio, show
from eval.verdicts import Figure, Target, at_least, at_most

Pairs = list[tuple[QueryRun, QueryRun]]
LEAST_SPEED = 0.8


def gain(pairs: Pairs, measure: str) -> float:
    """The geometric mean of how many times less of `measure` the index needs."""
    return geometric_mean(ratio(getattr(plain, measure), getattr(indexed, measure)) for plain, indexed in pairs)


def gain_with_empty(pairs: Pairs, measure: str) -> float:
    """The same over all queries. One that reads nothing with the index counts as reading one page or quad."""
    return geometric_mean(ratio(getattr(plain, measure), max(getattr(indexed, measure), 1)) for plain, indexed in pairs)


def judge_gain(aim: str, pairs: Pairs, measure: str, bound: float) -> Target:
    remark = f"{show(gain(pairs, measure))}× without the queries that read nothing"
    return at_least(aim, [(gain_with_empty(pairs, measure), remark)], bound, "×")


def structured(pairs: Pairs) -> Pairs:
    return [pair for pair in pairs if pair[0].category == "C3"]


def speeds(results: Results, workload: str, index: str = DEFAULT, strategy: str = "m3") -> Iterator[Figure]:
    """Against the baseline, by query; 0 for one that ran out of time."""
    indexed = results.runs(workload, index, strategy)
    for query, plain in results.runs(workload, index, "none").items():
        yield ratio(plain.ms, indexed[query].ms) if query in indexed else 0.0, f"{workload} {query}"


def index_targets(results: Results) -> list[Target]:
    lubm = structured(results.pairs("lubm", DEFAULT))
    longest = [pair for pair in results.pairs("chain", PAPER) if pair[0].query == "C50"]
    return [
        judge_gain("LUBM, structured queries, fewer page reads", lubm, "page_reads", 3),
        judge_gain("LUBM, structured queries, fewer quads read", lubm, "quads_read", 4),
        at_most("LUBM, page reads for an answer that is empty by structure",
                [(run.page_reads, run.query) for _, run in lubm if run.rows == 0], 0),
        at_least("CHAIN C50 with the full index, fewer page reads",
                 [(ratio(plain.page_reads, run.page_reads), "") for plain, run in longest], 10, "×"),
        at_least("Speed of every query against the baseline",
                 [speed for workload in results.workloads() for speed in speeds(results, workload)], LEAST_SPEED, "×"),
        at_most("The default index's share of every load",
                [(100 * row.share_of_load, row.workload) for row in results.overhead], 100 / 3, "%"),
        at_most("Time that it adds to a one-shot query",
                [(row.added_ms, row.workload) for row in results.overhead], 5, " ms"),
    ]


def optional_targets(results: Results) -> list[Target]:
    def speed_ups(index: str, workload: str | None) -> list[Figure]:
        return [(ratio(run.ms_without, run.ms_with), f"{run.workload} {run.query}") for run in results.optional
                if run.index == index and workload in (None, run.workload)]

    lookups = [(run, f"{run.pattern} in {show(run.triples)} triples") for run in results.lookups]
    return [
        at_least("Speed of a keyword query on Gutenberg against REGEX", speed_ups("text", "gutenberg"), 50, "×"),
        at_least("Speed of every materialised path", speed_ups("paths", None), 2, "×"),
        at_most("Pages of any lookup by subject with vectors",
                [(run.most_vector_pages, place) for run, place in lookups if run.pattern.startswith("s")], 3),
        at_least("Speed of random lookups with vectors",
                 [(ratio(run.tree_nanoseconds, run.vector_nanoseconds), place) for run, place in lookups], 3, "×"),
        at_least("Speed of Gutenberg's recursive path with vectors", speed_ups("vectors", "gutenberg"), 2, "×"),
    ]


def all_targets(results: Results) -> list[Target]:
    return index_targets(results) + optional_targets(results)
