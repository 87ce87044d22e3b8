"""Real data and its queries on every store."""
from .contest import Contest
from .context import Context
from .plots import plot
from .rdf3x import Rdf3x
from .report import Report
from .saint import Saint
from .virtuoso import Virtuoso


def note_row_counts(contest: Contest, context: Context, report: Report) -> None:
    table = context.query_folder / contest.name / "expected.tsv"
    if table.exists():
        expected = {name: int(rows) for name, rows, *_ in map(str.split, table.read_text().splitlines())}
        wrong = sum(expected[name] != answer.n_rows for name, answer in contest.answers.items())
        report.target(f"{contest.name}: row counts that differ from expected.tsv", wrong, "", at_most=0)


def note_load(contest: Contest, report: Report) -> None:
    ours, theirs = contest.loads[Saint.name], contest.loads.get(Rdf3x.name)
    report.target(f"{contest.name}: speed of load to RDF-3X's",
                  theirs.time.median / ours.time.median if theirs else None, "×", at_least=10)
    report.target(f"{contest.name}: size to RDF-3X's", ours.size / theirs.size if theirs else None, "×", at_most=0.5)
    if contest.name == "lubm":
        report.target("lubm: peak memory of the load", ours.peak_bytes / 1e6, " MB", at_most=1000)


def note_queries(contest: Contest, context: Context, report: Report) -> None:
    if contest.name == "lubm":
        structural = [query.stem for query in context.structural_queries()]
        report.target("lubm L08-L16: speed to RDF-3X's, whole process",
                      contest.mean_ratio("process", Rdf3x.name, structural), "×", at_least=5)
    if contest.name == "watdiv":
        report.target("watdiv: speed to RDF-3X's, warm", contest.mean_ratio("warm", Rdf3x.name), "×", at_least=2)
    if contest.name == "gutenberg":
        report.target("gutenberg: speed to Virtuoso's, HTTP", contest.mean_ratio("HTTP", Virtuoso.name), "×",
                      at_least=5)
        seconds, slowest = max((sample.median, query) for (mode, store, query), sample in contest.times.items()
                               if (mode, store) == ("process", Saint.name))
        report.target(f"gutenberg: slowest query ({slowest})", seconds, " s", at_most=2)


def run_part(context: Context, report: Report) -> None:
    for workload in map(context.workload, context.workloads):
        contest = Contest(workload.name, workload.data, workload.queries, context.effort)
        contest.enter_all(context, lambda store: None)
        contest.write(report)
        plot(contest, report.folder)
        note_row_counts(contest, context, report)
        note_load(contest, report)
        note_queries(contest, context, report)
