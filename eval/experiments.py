"""The measurements. Each fills one table of results for one workload."""
import csv
import itertools
import shutil
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from eval.library import time_load
from eval.processes import Argument, Failure, output_of, run
from eval.programs import Programs
from eval.results import (DEFAULT, DONE, PAPER, REFUSED, STRATEGIES, TIMED_OUT, IndexBuild, LookupRun, OptionalRun,
                          Overhead, QueryRun)
from eval.timing import Effort
from eval.variants import Variant, compare
from eval.workloads import ROOT, UB, Workload, category_of

OWN_QUERIES = ROOT / "eval/queries"
ONE_SHOTS_PER_ROUND = 7


@dataclass(frozen=True)
class Setting:
    programs: Programs
    lookup_program: Path
    scratch: Path  # empty at the start of each workload
    effort: Effort
    lookup_scales: list[int]  # in universities


def exact_index(depth: str) -> list[Argument]:
    return ["--labels", "none", "--depth", depth]


def try_exact_build(setting: Setting, database: Path, workload: Workload, depth: str) -> float | None:
    """The seconds that the load took, or None if sim-build found the index too large."""
    try:
        return setting.programs.build(database, workload.data, *exact_index(depth))
    except Failure as failure:
        if "--max-blocks" in str(failure):
            return None
        raise


def default_database(setting: Setting, workload: Workload) -> Path:
    database = setting.scratch / "default.saint"
    if not database.exists():
        setting.programs.build(database, workload.data)
    return database


def paper_database(setting: Setting, workload: Workload) -> Path:
    """The full index for chains and depth 2 otherwise, as in the paper; depth 1 where that is too large."""
    database = setting.scratch / "paper.saint"
    for depth in ["full" if workload.name == "chain" else "2", "1"]:
        if try_exact_build(setting, database, workload, depth) is not None:
            return database
    raise Failure(f"even the exact index of depth 1 is too large for {workload.name}")


def measure_queries(setting: Setting, workload: Workload) -> Iterator[QueryRun]:
    if not workload.queries:
        return
    databases = {DEFAULT: default_database(setting, workload), PAPER: paper_database(setting, workload)}
    cases = list(itertools.product(databases, STRATEGIES))
    for query in workload.queries:
        variants = [Variant(databases[index], query, ["--strategy", strategy],
                            is_judged=index == DEFAULT and strategy in ("none", "m3")) for index, strategy in cases]
        for (index, strategy), stats in zip(cases, compare(setting.programs, variants, setting.effort)):
            names = (workload.name, query.stem, category_of(query), index, strategy)
            yield (QueryRun(*names, DONE, stats.rows, stats.page_reads, stats.quads_read, stats.ms) if stats
                   else QueryRun(*names, TIMED_OUT))


def measure_indexes(setting: Setting, workload: Workload) -> Iterator[IndexBuild]:
    database = setting.scratch / "depth.saint"

    def described(index: str, depth: str | None, seconds: float) -> IndexBuild:
        info = setting.programs.info(database)
        return IndexBuild(workload.name, workload.origin, index, depth or str(info["depth"]), DONE, info["triples"],
                          info["blocks"], info["edges"], seconds, info["index_bytes"], info["bytes"])

    yield described(DEFAULT, None, setting.programs.build(database, workload.data))
    for depth in ["0", "1", "2", "4", "8", "16", "full"] if workload.name == "chain" else ["0", "1", "2", "3"]:
        seconds = try_exact_build(setting, database, workload, depth)
        if seconds is None:
            yield IndexBuild(workload.name, workload.origin, PAPER, depth, REFUSED)
            return
        yield described(PAPER, depth, seconds)


def measure_overhead(setting: Setting, workload: Workload) -> Iterator[Overhead]:
    programs, rounds = setting.programs, setting.effort.least_runs
    bare, indexed = setting.scratch / "bare.saint", setting.scratch / "default.saint"

    def one_shot_ms(database: Path, strategy: str) -> float:
        return 1000 * run(programs.command("saint-query", database, "-f", OWN_QUERIES / "one-shot.rq", "--union-graph",
                                           "--strategy", strategy)).seconds

    programs.build(bare, workload.data, *exact_index("0"))
    timings = [time_load(programs.library, indexed, workload.data) for _ in range(rounds)]
    loads = [(phases["indexing"], sum(phases.values())) for phases in timings]
    shots = [(one_shot_ms(bare, "none"), one_shot_ms(indexed, "m3")) for _ in range(rounds * ONE_SHOTS_PER_ROUND)]
    yield Overhead(workload.name, *(statistics.median(column) for pairs in (loads, shots) for column in zip(*pairs)))


def add_index(setting: Setting, database: Path, action: str, *arguments: Argument) -> tuple[float, int]:
    """The seconds that it took, and the bytes by which the file grew."""
    size = database.stat().st_size
    return setting.programs.admin(action, database, *arguments), database.stat().st_size - size


@dataclass(frozen=True)
class OptionalCase:
    index: str
    query: str  # in the workload, or else in eval/queries/
    arguments: list[str]  # for saint-admin, after the database
    query_without: str | None = None  # where the same query cannot run without the index


def path_case(query: str, *predicates: str) -> OptionalCase:
    return OptionalCase("paths", query, ["add", "measured", *predicates])


DCT, PG = "http://purl.org/dc/terms/", "http://www.gutenberg.org/2009/pgterms/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
KEYWORD_CASE = OptionalCase("text", "keyword", [], "keyword-by-regex")
OPTIONAL_CASES = {
    "gutenberg": [KEYWORD_CASE,
                  path_case("G05", DCT + "isFormatOf", DCT + "type", RDF + "value"),
                  path_case("author-names", DCT + "creator", PG + "name"),
                  path_case("file-formats", DCT + "hasFormat", DCT + "format", RDF + "value"),
                  OptionalCase("vectors", "G19", [])],
    "lubm": [KEYWORD_CASE,
             path_case("course-names", UB + "takesCourse", UB + "name"),
             OptionalCase("vectors", "co-authors", [])],
}


def measure_optional(setting: Setting, workload: Workload) -> Iterator[OptionalRun]:
    queries = {query.stem: query for query in [*(OWN_QUERIES / workload.name).glob("*.rq"), *workload.queries]}
    database = setting.scratch / "optional.saint"
    for case in OPTIONAL_CASES.get(workload.name, []):
        if case.query not in queries:
            continue
        shutil.copyfile(default_database(setting, workload), database)
        cost = add_index(setting, database, "text-index" if case.index == "text" else case.index, *case.arguments)
        variants = [Variant(database, queries[case.query_without or case.query], ["--skip-index", case.index]),
                    Variant(database, queries[case.query])]
        without, indexed = compare(setting.programs, variants, setting.effort)
        if not without or not indexed:
            raise Failure(f"{case.query} on {workload.name} ran out of time")
        yield OptionalRun(workload.name, case.index, case.query, indexed.rows, without.ms, indexed.ms,
                          without.page_reads, indexed.page_reads, *cost)


def measure_lookups(setting: Setting, workload: Workload) -> Iterator[LookupRun]:
    """On generated universities, since only those come in several sizes."""
    database = setting.scratch / "lookups.saint"
    for scale in setting.lookup_scales if workload.name == "lubm" else []:
        setting.programs.build_generated(database, "lubm", "--universities", scale)
        cost = add_index(setting, database, "vectors")
        triples = setting.programs.info(database)["triples"]
        for pattern, *figures in csv.reader(output_of([setting.lookup_program, database]).decode().splitlines()):
            tree_time, tree_pages, vector_time, vector_pages, most_pages = map(float, figures)
            yield LookupRun(workload.name, triples, pattern, tree_time, tree_pages, vector_time, vector_pages,
                            int(most_pages), *cost)


# By the name of the table in Results.
EXPERIMENTS = {"overhead": measure_overhead, "queries": measure_queries, "indexes": measure_indexes,
               "optional": measure_optional, "lookups": measure_lookups}
