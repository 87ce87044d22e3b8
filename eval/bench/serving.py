"""The server on gutenberg: one faceted browser, many of them beside a writer, and a flood of small queries."""
import itertools
import math
import random
import re
import resource
import shutil
import statistics
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field

from eval.answers import Answer, answer_of_csv
from eval.processes import Failure, run
from eval.tables import megabytes, show
from eval.timing import Sample
from eval.verdicts import at_least, at_most

from .context import Context
from .endpoint import LOOPBACK, Client, Endpoint, memory_of
from .report import Report
from .store import ServerStore
from .virtuoso import Virtuoso
from .visits import CREATOR, NAME, TITLE, Catalogue, Step

SEED = 1
N_VISITS = 30
N_CLIENTS = 64
WRITER_PAUSE_SECONDS = 0.02
MEMORY_SAMPLES = 40
N_SMALL_QUERIES = 300
FLOOD_CONNECTIONS = 16
CROWD_SECONDS, FLOOD_SECONDS, QUICK_SECONDS = 60, 10, 2

FLOOD_SCRIPT = """\
local requests, sent = {}, 0
function init(arguments)
  for target in io.lines(arguments[1]) do requests[#requests + 1] = wrk.format("GET", target) end
end
function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end
"""


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)  # of each step or update
    errors: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)

    def percentile_95(self) -> float:
        return sorted(self.seconds)[len(self.seconds) * 95 // 100]

    def row(self, name: str) -> tuple[str, ...]:
        if not self.seconds:
            raise Failure(f"{name}: nothing succeeded: {self.errors[:1]}")
        return (name, str(len(self.seconds)), show(statistics.median(self.seconds) * 1000),
                show(self.percentile_95() * 1000), str(len(self.errors)), str(len(self.wrong)))


def take_step(client: Client, step: Step, tally: Tally) -> None:
    """A browser would send these side by side. One after the other is no faster."""
    start = time.perf_counter()
    try:
        answers = [client.query(question.text) for question in step]
    except Failure as failure:
        tally.errors.append(str(failure))
        return
    tally.seconds.append(time.perf_counter() - start)
    tally.wrong.extend([asked.text for asked, answer in zip(step, answers) if not asked.is_answered_by(answer)])


def browse_until(deadline: float, client: Client, steps: list[Step], tally: Tally) -> None:
    with closing(client):
        for step in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.cycle(steps)):
            take_step(client, step, tally)


def write_until(deadline: float, client: Client, triples: str, tally: Tally) -> None:
    with closing(client):
        while time.monotonic() < deadline:
            for verb in ("INSERT", "DELETE"):
                start = time.perf_counter()
                try:
                    client.update(f"{verb} DATA {{ {triples} }}")
                    tally.seconds.append(time.perf_counter() - start)
                except Failure as failure:
                    tally.errors.append(str(failure))
                time.sleep(WRITER_PAUSE_SECONDS)


def browse_in_crowd(context: Context, endpoint: Endpoint, steps: list[Step],
                    triples: str) -> tuple[Tally, Tally, list[int]]:
    """Returns what the browsers and the writer saw, and the server's memory over time."""
    seconds = QUICK_SECONDS if context.is_quick else CROWD_SECONDS
    deadline = time.monotonic() + seconds
    browsers, writer, memory = Tally(), Tally(), []
    with ThreadPoolExecutor(N_CLIENTS + 1) as threads:
        jobs = [threads.submit(write_until, deadline, Client(endpoint, context.effort.time_limit), triples, writer)]
        for start in (number * len(steps) // N_CLIENTS for number in range(N_CLIENTS)):
            jobs.append(threads.submit(browse_until, deadline, Client(endpoint, context.effort.time_limit),
                                       steps[start:] + steps[:start], browsers))
        for _ in range(MEMORY_SAMPLES):
            time.sleep(seconds / MEMORY_SAMPLES)
            memory.append(memory_of(endpoint.pid, "RssAnon"))  # mapped files are the operating system's cache
        for job in jobs:
            job.result()
    return browsers, writer, memory


def measure_browsing(context: Context, report: Report, catalogue: Catalogue) -> None:
    chance = random.Random(SEED)
    steps = [step for _ in range(N_VISITS) for step in catalogue.visit(chance)]
    saint, alone = context.saint, Tally()
    with saint.serve() as endpoint:
        with closing(Client(endpoint, context.effort.time_limit)) as client:
            for step in steps:
                take_step(client, step, alone)
        crowd, writer, memory = browse_in_crowd(context, endpoint, steps, catalogue.extra_triples)

    tallies = {"one client": alone, f"{N_CLIENTS} clients": crowd, "the writer beside them": writer}
    report.table(f"Faceted browsing: a step is {len(steps[0])} queries",
                 ("Who", "Steps or updates", "Median ms", "95th percentile ms", "Errors", "Wrong answers"),
                 [tally.row(name) for name, tally in tallies.items()])
    for name, tally in tallies.items():
        report.record("gutenberg", name, saint.name, "HTTP", Sample(tally.seconds))
        for fault in tally.errors[:1] + tally.wrong[:1]:
            report.text(f"The first fault of {name}: `{fault}`")
    quarter = MEMORY_SAMPLES // 4
    peaks = [max(memory[start:start + quarter]) for start in range(0, MEMORY_SAMPLES, quarter)]
    report.table("The server's memory under the crowd", ("Quarter of the run", "Peak MB"),
                 [(str(number), megabytes(peak)) for number, peak in enumerate(peaks, 1)])
    n_faults = sum(len(tally.errors) + len(tally.wrong) for tally in tallies.values())
    report.target(at_most("One client's step, 95th percentile", [(alone.percentile_95() * 1000, "")], 100, " ms"))
    report.target(at_most("Errors and wrong answers while browsing", [(n_faults, "")], 0))
    report.target(at_most("The server's memory, last quarter to second", [(peaks[3] / peaks[1], "")], 1.1, "×"))


def small_queries(catalogue: Catalogue) -> list[str]:
    """One fact, a short join and a listing, each about other books."""
    forms = itertools.cycle((f"SELECT ?title {{ BOOK {TITLE} ?title }}",
                             f"SELECT ?name {{ BOOK {CREATOR[0]} ?person . ?person {NAME} ?name }}",
                             "SELECT ?property ?value { BOOK ?property ?value }"))
    books = random.Random(SEED).sample(sorted(catalogue.stored), N_SMALL_QUERIES)
    return [form.replace("BOOK", book) for form, book in zip(forms, books)]


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def flood(context: Context, endpoint: Endpoint, queries: list[str]) -> tuple[float, float]:
    """Returns answers a second, and the share of a core that wrk needed. Well under 1, it was not the bottleneck."""
    script, targets, output = (context.scratch / name for name in ("flood.lua", "targets.txt", "flood.txt"))
    script.write_text(FLOOD_SCRIPT)
    targets.write_text("".join(f"/sparql?{urllib.parse.urlencode({'query': text} | endpoint.parameters)}\n"
                               for text in queries))
    duration = QUICK_SECONDS if context.is_quick else FLOOD_SECONDS
    cpu_before = children_cpu_seconds()
    seconds = run(["wrk", "--threads=1", f"--connections={FLOOD_CONNECTIONS}", f"--duration={duration}s",
                   "--header=Accept: application/sparql-results+json", f"--script={script}",
                   f"http://{LOOPBACK}:{endpoint.port}", "--", targets], stdout=output, limit=duration + 60).seconds
    summary = output.read_text()
    if "Non-2xx" in summary:
        raise Failure(f"some small queries failed: {summary}")
    return float(re.findall(r"Requests/sec:\s*(\S+)", summary)[0]), (children_cpu_seconds() - cpu_before) / seconds


def measure_throughput(context: Context, report: Report, queries: list[str]) -> None:
    def measure(store: ServerStore) -> tuple[object, ...]:
        if store is not context.saint:
            store.create(context.workload("gutenberg").data, context.load_limit)
        with store.serve() as endpoint:
            with closing(Client(endpoint, context.effort.time_limit)) as client:
                answers.append([answer_of_csv(client.query(text)) for text in queries])
            rates[store.name], share = flood(context, endpoint, queries)
        return rates[store.name], f"{share:.0%}", sum(ours != theirs for ours, theirs in zip(answers[0], answers[-1]))

    if not shutil.which("wrk"):
        raise Failure("install wrk to measure the throughput")
    answers: list[list[Answer]] = []
    rates: dict[str, float] = {}
    rows = [(context.saint.name, *measure(context.saint))]
    for peer in (peer for peer in context.peers if isinstance(peer, ServerStore)):
        try:
            rows.append((peer.name, *measure(peer)))
        except Failure as failure:
            rows.append((peer.name, f"failed: {failure}", None, None))
        peer.remove()
    report.table(f"{len(queries)} small queries in turn, on {FLOOD_CONNECTIONS} connections",
                 ("Store", "Answers a second", "wrk's share of a core", "Answers unlike ours"), rows)
    speed = rates[context.saint.name] / (rates.get(Virtuoso.name) or math.nan)
    report.target(at_least("Small queries a second, to Virtuoso's", [(speed, "")], 2, "×"))


def run_part(context: Context, report: Report) -> None:
    catalogue = Catalogue(context.workload("gutenberg").data)
    context.saint.create(context.workload("gutenberg").data)
    measure_browsing(context, report, catalogue)
    measure_throughput(context, report, small_queries(catalogue))
