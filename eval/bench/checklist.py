"""Each kind of query, write and deletion that a store should be tried on, over generated LUBM data."""
import math
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from eval.answers import rows_of_csv
from eval.processes import Failure
from eval.timing import Measure, Sample, stopwatch
from eval.workloads import UB

from .contest import Contest
from .context import OWN_QUERIES, Context
from .endpoint import Client, Endpoint, NoAnswer
from .report import Report
from .saint import Saint
from .standings import SPEED_UP, speed_up
from .store import ServerStore, Store

REQUEST_LIMIT_SECONDS = 60
MOST_ROUNDS = 3
N_WRITES, N_WRITERS, N_READERS, N_QUERIES = 200, 4, 2, 320
GRAPH_TRIPLES, TRIPLES_PER_REQUEST = 20_000, 500
NEW_GRAPH = "<urn:bench:new>"
IN_NEW_GRAPH = f"FROM NAMED {NEW_GRAPH} {{ GRAPH {NEW_GRAPH} {{ ?s ?p ?o }} }}"
INTERESTS = f"{{ ?s <{UB}researchInterest> ?o }}"

Times = dict[str, dict[str, list[float]]]  # by task and store


class ServerTrials:
    """Each trial returns its seconds, and checks its effect."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.query = (OWN_QUERIES / "selective-join.rq").read_text()
        self.n_written = 0

    def client(self) -> "closing[Client]":
        return closing(Client(self.endpoint, REQUEST_LIMIT_SECONDS))

    def in_parallel(self, n_clients: int, n_requests: int, request: Callable[[Client, int], object]) -> float:
        def work(first: int) -> None:
            with self.client() as client:
                for number in range(first, n_requests, n_clients):
                    request(client, number)

        with ThreadPoolExecutor(n_clients) as pool:
            return stopwatch(lambda: list(pool.map(work, range(n_clients))))

    def count(self, where: str) -> int:
        with self.client() as client:
            return sum(int(row[0]) for row in rows_of_csv(client.query(f"SELECT (COUNT(*) AS ?n) {where}")))

    def expect(self, count: int, where: str) -> None:
        if (found := self.count(where)) != count:
            raise Failure(f"left {found:,} triples in place of {count:,}")

    def queries(self, n_clients: int) -> float:
        return self.in_parallel(n_clients, N_QUERIES, lambda client, _: client.query(self.query))

    def writes(self, n_clients: int, n_requests: int = N_WRITES, n_triples: int = 1) -> float:
        def insert(client: Client, number: int) -> None:
            first = n_earlier + number * n_triples
            triples = (f'<urn:bench:s{i}> <urn:bench:p> "value {i}" .' for i in range(first, first + n_triples))
            client.update(f"INSERT DATA {{ GRAPH {NEW_GRAPH} {{ {' '.join(triples)} }} }}")

        n_stored, n_earlier = self.count(IN_NEW_GRAPH), self.n_written
        self.n_written += n_requests * n_triples
        seconds = self.in_parallel(n_clients, n_requests, insert)
        self.expect(n_stored + n_requests * n_triples, IN_NEW_GRAPH)
        return seconds

    def writes_under_load(self) -> float:
        done = threading.Event()

        def keep_asking(client: Client, _: int) -> None:
            while not done.is_set():
                client.query(self.query)

        with ThreadPoolExecutor(1) as pool:
            readers = pool.submit(self.in_parallel, N_READERS, N_READERS, keep_asking)
            try:
                return self.writes(1)
            finally:
                done.set()
                readers.result()

    def delete(self, update: str, where: str) -> float:
        seconds = self.in_parallel(1, 1, lambda client, _: client.update(update))
        self.expect(0, where)
        return seconds

    def repeatable(self) -> dict[str, Measure]:
        """Together they leave the data as it was."""
        return {
            **{f"{N_QUERIES} queries, {n} at a time": partial(self.queries, n) for n in (1, 4, 16)},
            f"{N_WRITES} one-triple writes": partial(self.writes, 1),
            f"the same from {N_WRITERS} writers at once": partial(self.writes, N_WRITERS),
            f"the same beside {N_READERS} busy readers": self.writes_under_load,
            f"{GRAPH_TRIPLES:,} triples, {TRIPLES_PER_REQUEST} a request":
                partial(self.writes, 1, GRAPH_TRIPLES // TRIPLES_PER_REQUEST, TRIPLES_PER_REQUEST),
            "delete the graph of those writes": partial(self.delete, f"CLEAR GRAPH {NEW_GRAPH}", IN_NEW_GRAPH),
        }

    def in_order(self, n_rounds: int) -> list[tuple[str, Measure]]:
        last = "delete all research interests", partial(self.delete, f"DELETE WHERE {INTERESTS}", INTERESTS)
        return [*list(self.repeatable().items()) * n_rounds, last]


def write_addition(triples: Path, addition: Path) -> None:
    """A tenth as much data again, about other universities."""
    with open(triples, "rb") as source, open(addition, "wb") as target:
        while target.tell() < triples.stat().st_size / 10:
            target.write(b"".join(islice(source, 1000)).replace(b".edu", b".example"))


def time_changes(contest: Contest, store: Store, addition: Path, times: Times) -> None:
    def attempt(task: str, trial: Measure) -> None:
        try:
            if (store.name, task) not in contest.standings.faults:
                seconds = trial()
                times[task].setdefault(store.name, []).append(seconds)
        except Failure as failure:
            contest.standings.faults[store.name, task] = str(failure)
            if isinstance(failure, NoAnswer):
                raise Failure(f"left out, since the server gave no answer to '{task}'") from failure

    contest.announce(f"{store.name} changes its data")
    if store.can_append:
        attempt("append a tenth as much again", lambda: store.load(addition, contest.context.load_limit).seconds)
    if isinstance(store, ServerStore):
        with contest.noting_failure(store, "the remaining changes"), store.serve() as endpoint:
            for task, trial in ServerTrials(endpoint).in_order(min(MOST_ROUNDS, contest.effort.least_runs)):
                attempt(task, trial)


def write_changes(report: Report, name: str, stores: list[str], times: Times) -> None:
    rows = []
    for task, runs in times.items():
        samples = {store: Sample(values) for store, values in runs.items()}
        for store, sample in samples.items():
            report.record(name, task, store, "change", sample)
        best = min((sample.median for store, sample in samples.items() if store != Saint.name), default=math.nan)
        rows.append((task, *map(samples.get, stores),
                     speed_up(best / samples[Saint.name].median) if Saint.name in samples else ""))
    report.table(f"{name}: ms, concurrency and changes", ("Task", *stores, SPEED_UP), rows)
    report.text("All but the append go over HTTP, so only the stores with a server take part in them.")


def run_size(context: Context, report: Report, millions: float) -> None:
    triples, addition = context.generated(millions), context.scratch / "addition.nt"
    write_addition(triples, addition)
    contest = Contest(context, report, triples.stem, sorted(OWN_QUERIES.glob("*.rq")))
    times: Times = defaultdict(dict)
    try:
        with contest.reported():
            contest.hold(triples)
            for store in contest.loaded:
                time_changes(contest, store, addition, times)
    finally:
        write_changes(report, triples.stem, [store.name for store in contest.loaded if store.can_append], times)


def run_part(context: Context, report: Report) -> None:
    for millions in context.millions:
        run_size(context, report, millions)
