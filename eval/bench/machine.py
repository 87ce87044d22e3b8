"""How well SAINT-DB uses the machine: a second thread, the distance from plain reading and copying, and streaming."""
import os
import statistics
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from eval.processes import Command, run, run_with_memory
from eval.tables import megabytes, show
from eval.timing import Effort, Measure, Sample, stopwatch
from eval.verdicts import at_least, at_most
from eval.workloads import UB

from .context import OWN_QUERIES, Context
from .report import Report

THREAD_ROUNDS, FLOOR_ROUNDS = 11, 5
EVERYTHING = "SELECT * { ?s ?p ?o }"
HEAVY_QUERIES = {
    "scan, all written": EVERYTHING,
    "scan with a filter": 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o FILTER (CONTAINS(STR(?o), "7")) }',
    "join, all written": (OWN_QUERIES / "big-join.rq").read_text(),
    "join, counted": "SELECT (COUNT(*) AS ?n) { ?a ?p ?b . ?b ?q ?c . ?c ?r ?d }",
    "join with GROUP BY": f"PREFIX ub: <{UB}> SELECT ?department (COUNT(*) AS ?n) "
                          "{ ?x ub:memberOf ?department . ?x ub:takesCourse ?course . ?teacher ub:teacherOf ?course } "
                          "GROUP BY ?department",
    "join with DISTINCT": f"PREFIX ub: <{UB}> SELECT DISTINCT ?department ?teacher "
                          "{ ?x ub:memberOf ?department . ?x ub:takesCourse ?course . ?teacher ub:teacherOf ?course }",
}


def query_command(context: Context, text: str, *options: str) -> Command:
    return context.saint.programs.command("saint-query", context.saint.database, text, *options)


def timer(command: Command) -> Measure:
    return lambda: run(command).seconds


def in_turns(context: Context, n_rounds: int, measures: Mapping[str, Measure]) -> dict[str, Sample]:
    """Gives each the same number of runs, however slow it is."""
    return Effort(1 if context.is_quick else n_rounds, 0, context.effort.time_limit).take_turns(measures)


def timer_of_two(command: Command) -> Measure:
    def run_both() -> float:
        with ThreadPoolExecutor(2) as pool:
            return stopwatch(lambda: list(pool.map(run, [command, command])))

    return run_both


def median_ratio(slow: Sample, fast: Sample) -> float:
    return statistics.median(a / b for a, b in zip(slow.values, fast.values))


def compare_threads(context: Context, report: Report, data: str) -> None:
    rows = []
    for name, text in HEAVY_QUERIES.items():
        alone, paired = (query_command(context, text, "--threads", n) for n in ("1", "2"))
        samples = in_turns(context, THREAD_ROUNDS,
                           {"1 thread": timer(alone), "2 threads": timer(paired), "2 processes": timer_of_two(alone)})
        for mode, sample in samples.items():
            report.record(data, name, context.saint.name, mode, sample)
        one, two, side_by_side = samples.values()
        gain = median_ratio(one, two)
        rows.append((name, one, two, f"{show(gain)}×", f"{show(2 * median_ratio(one, side_by_side))}×"))
        report.target(at_least(f"{data}, two threads to one, {name}", [(gain, "")], 1.6, "×"))
    report.table(f"{data}: ms, whole process", ("Query", "1 thread", "2 threads", "Gain", "Two processes"), rows)
    report.text("The runs take turns, and a gain is the median of the ratios within each turn. The last column is what "
                "this machine's second core gives to two one-thread processes, which share nothing.")


def compare_floors(context: Context, report: Report, workload: str) -> list[tuple[object, ...]]:
    def compare(task: str, ours: Measure, floor: Command) -> tuple[object, ...]:
        samples = in_turns(context, FLOOR_ROUNDS, {context.saint.name: ours, "floor": timer(floor)})
        for store, sample in samples.items():
            report.record(workload, task, store, "process", sample)
        our_time, floor_time = samples.values()
        return workload, task, our_time, floor_time, f"{show(our_time.median / floor_time.median)}×"

    triples, answer = context.workload(workload).data, context.scratch / "answer.tsv"
    load = compare("load, beside wc -l", lambda: context.saint.create(triples).seconds, ["wc", "-l", triples])
    run(query_command(context, EVERYTHING), stdout=answer)
    output = compare("all triples as TSV, beside cat", timer(query_command(context, EVERYTHING)), ["cat", answer])
    answer.unlink()
    return [load, output]


def check_streaming(context: Context, report: Report) -> None:
    """Both queries read the same pages, so that only the size of the answer differs."""
    peaks = {}
    for copies in (2, 16):
        text = "SELECT * { " + " UNION ".join(["{ ?s ?p ?o }"] * copies) + " }"
        peaks[copies] = run_with_memory(query_command(context, text)).peak_bytes
    report.table(f"{context.workloads[-1]}: memory of a streamed answer", ("Answer", "Peak MB"),
                 [(f"every triple {copies} times", megabytes(peak)) for copies, peak in peaks.items()])
    report.target(at_most("Peak memory for an answer 8 times as long", [(peaks[16] / peaks[2], "")], 1.25, "×"))


def run_part(context: Context, report: Report) -> None:
    triples = context.generated(context.millions[-1])
    context.saint.create(triples)
    os.sync()  # or the writing of the generated file would go on behind the measurements
    compare_threads(context, report, triples.stem)
    rows = [row for workload in context.workloads for row in compare_floors(context, report, workload)]
    report.table("Distance from the floor: ms", ("Data", "Task", "SAINT-DB", "Floor", "Times as long"), rows)
    check_streaming(context, report)
