"""How well SAINT-DB uses the machine: a second thread, the distance from plain reading and copying, and streaming."""
from functools import partial

from eval.tables import show

from .context import OWN_QUERIES, Context
from .measure import Command, Sample, megabytes, run, run_with_memory
from .report import Report

EVERYTHING = "SELECT * { ?s ?p ?o }"
HEAVY_QUERIES = {
    "scan, all written": EVERYTHING,
    "scan with a filter": 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o FILTER (CONTAINS(STR(?o), "7")) }',
    "join, all written": (OWN_QUERIES / "big-join.rq").read_text(),
    "join, counted": "SELECT (COUNT(*) AS ?n) { ?a ?p ?b . ?b ?q ?c . ?c ?r ?d }",
}


def timed(context: Context, command: Command) -> Sample:
    return context.effort.sample(partial(run, command))


def query_command(context: Context, text: str, *options: str) -> Command:
    return [context.saint.bin / "saint-query", context.saint.database, text, *options]


def compare_threads(context: Context, report: Report) -> None:
    rows = []
    for name, text in HEAVY_QUERIES.items():
        one, two = (timed(context, query_command(context, text, "--threads", count)) for count in "12")
        report.record("lubm", name, context.saint.name, "1 thread", one)
        report.record("lubm", name, context.saint.name, "2 threads", two)
        rows.append((name, str(one), str(two)))
        report.target(f"two threads to one: {name}", one.median / two.median, "×", at_least=1.6)
    report.table("Generated lubm: ms, whole process", ("Query", "1 thread", "2 threads"), rows)


def compare_floors(context: Context, report: Report, workload: str) -> list[tuple[str, ...]]:
    triples, answer = context.workload(workload).data, context.scratch / "answer.tsv"
    load = context.effort.sample(lambda: context.saint.create(triples).seconds)
    run(query_command(context, EVERYTHING), stdout=answer)
    pairs = (("load, beside wc -l", load, timed(context, ["wc", "-l", triples])),
             ("all triples as TSV, beside cat", timed(context, query_command(context, EVERYTHING)),
              timed(context, ["cat", answer])))
    answer.unlink()
    for task, ours, floor in pairs:
        report.record(workload, task, context.saint.name, "process", ours)
        report.record(workload, task, "floor", "process", floor)
    return [(workload, task, str(ours), str(floor), show(ours.median / floor.median) + "×")
            for task, ours, floor in pairs]


def check_streaming(context: Context, report: Report) -> None:
    """Both queries read the same pages, so that only the size of the answer differs."""
    peaks = {}
    for copies in (2, 16):
        text = "SELECT * { " + " UNION ".join(["{ ?s ?p ?o }"] * copies) + " }"
        peaks[copies] = run_with_memory(query_command(context, text)).peak_bytes
    report.table(f"{context.workloads[-1]}: memory of a streamed answer", ("Answer", "Peak MB"),
                 [(f"every triple {copies} times", megabytes(peak)) for copies, peak in peaks.items()])
    report.target("peak memory for an answer 8 times as long", peaks[16] / peaks[2], "×", at_most=1.25)


def run_part(context: Context, report: Report) -> None:
    context.saint.create(context.generated(context.millions[-1]))
    compare_threads(context, report)
    rows = [row for workload in context.workloads for row in compare_floors(context, report, workload)]
    report.table("Distance from the floor: ms", ("Data", "Task", "SAINT-DB", "Floor", "Times as long"), rows)
    check_streaming(context, report)
