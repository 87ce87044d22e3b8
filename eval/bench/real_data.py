"""The part "workloads": real data and its queries on every store."""
import math

from eval.verdicts import at_least, at_most

from .contest import Contest
from .context import Context
from .rdf3x import Rdf3x
from .report import Report
from .saint import Saint
from .standings import HTTP, PROCESS, WARM, Standings
from .virtuoso import Virtuoso


def judge_row_counts(standings: Standings, context: Context, report: Report) -> None:
    table = context.query_folder / standings.name / "expected.tsv"
    if table.exists():
        expected = {name: int(rows) for name, rows, *_ in map(str.split, table.read_text().splitlines())}
        wrong = sum(expected.get(name) != answer.n_rows for name, answer in standings.answers.items())
        report.target(at_most(f"{standings.name}, row counts that differ from expected.tsv", [(wrong, "")], 0))


def judge_load(standings: Standings, report: Report) -> None:
    ours, theirs = standings.loads.get(Saint.name), standings.loads.get(Rdf3x.name)
    speed = theirs.time.median / ours.time.median if ours and theirs else math.nan
    size = ours.size / theirs.size if ours and theirs else math.nan
    report.target(at_least(f"{standings.name}, speed of the load to RDF-3X's", [(speed, "")], 10, "×"))
    report.target(at_most(f"{standings.name}, file size to RDF-3X's", [(size, "")], 0.5, "×"))
    if ours and standings.name == "lubm":
        report.target(at_most("lubm, peak memory of the load", [(ours.peak_bytes / 1e6, "")], 1000, " MB"))


def judge_queries(standings: Standings, context: Context, report: Report) -> None:
    def judge_mean(aim: str, mode: str, peer: str, bound: float, only: list[str]) -> None:
        n_compared = len(standings.ratios(mode, peer).keys() & only)
        figure = standings.mean_ratio(mode, peer, only), f"{n_compared} of {len(only)} queries"
        report.target(at_least(f"{aim}, geometric mean of speed to {peer}'s", [figure], bound, "×"))

    if standings.name == "lubm":
        structural = [query.stem for query in context.structural_queries()]
        judge_mean("lubm's structural queries, whole process", PROCESS, Rdf3x.name, 5, structural)
    if standings.name == "watdiv":
        judge_mean("watdiv, warm", WARM, Rdf3x.name, 2, list(standings.answers))
    if standings.name == "gutenberg":
        judge_mean("gutenberg, over HTTP", HTTP, Virtuoso.name, 5, list(standings.answers))
        ours = [(sample.median, query) for (mode, store, query), sample in standings.times.items()
                if (mode, store) == (PROCESS, Saint.name)]
        report.target(at_most("gutenberg, slowest query", ours, 2, " s"))


def run_part(context: Context, report: Report) -> None:
    for workload in map(context.workload, context.workloads):
        contest = Contest(context, report, workload.name, workload.queries)
        with contest.reported():
            contest.hold(workload.data)
        judge_load(contest.standings, report)
        judge_queries(contest.standings, context, report)
        judge_row_counts(contest.standings, context, report)
