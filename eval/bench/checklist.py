"""Each kind of query, write and deletion that a store should be tried on, over generated LUBM data."""
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from eval.programs import Failure
from eval.tables import show

from .contest import SPEED_UP, Contest, speed_up
from .context import OWN_QUERIES, UB, Context
from .endpoint import Client, Endpoint
from .measure import Sample, stopwatch
from .plots import plot
from .report import Report
from .saint import Saint
from .store import ServerStore, Store

TIME_LIMIT_SECONDS = 600
N_WRITES, N_WRITERS, N_READERS, N_QUERIES = 200, 4, 2, 320
GRAPH_TRIPLES, TRIPLES_PER_REQUEST = 20_000, 500
NEW_GRAPH = "<urn:bench:new>"


class ServerTrials:
    """Each trial returns its seconds, and checks its effect."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.query = (OWN_QUERIES / "selective-join.rq").read_text()
        self.n_written = 0

    def client(self) -> "closing[Client]":
        return closing(Client(self.endpoint, TIME_LIMIT_SECONDS))

    def in_parallel(self, n_clients: int, n_requests: int, request: Callable[[Client, int], object]) -> float:
        def work(first: int) -> None:
            with self.client() as client:
                for number in range(first, n_requests, n_clients):
                    request(client, number)

        with ThreadPoolExecutor(n_clients) as pool:
            return stopwatch(lambda: list(pool.map(work, range(n_clients))))

    def expect(self, count: int, pattern: str, dataset: str = "") -> None:
        with self.client() as client:
            found = int(client.query(f"SELECT (COUNT(*) AS ?n) {dataset} {{ {pattern} }}").split()[-1].strip(b'"'))
        if found != count:
            raise Failure(f"left {found} triples in place of {count}")

    def queries(self, n_clients: int) -> float:
        return self.in_parallel(n_clients, N_QUERIES, lambda client, _: client.query(self.query))

    def writes(self, n_clients: int, n_requests: int = N_WRITES, n_triples: int = 1) -> float:
        def insert(client: Client, number: int) -> None:
            first = self.n_written + number * n_triples
            triples = (f'<urn:bench:s{i}> <urn:bench:p> "value {i}" .' for i in range(first, first + n_triples))
            client.update(f"INSERT DATA {{ GRAPH {NEW_GRAPH} {{ {' '.join(triples)} }} }}")

        seconds = self.in_parallel(n_clients, n_requests, insert)
        self.n_written += n_requests * n_triples
        self.expect(self.n_written, f"GRAPH {NEW_GRAPH} {{ ?s ?p ?o }}", f"FROM NAMED {NEW_GRAPH}")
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

    def delete(self, update: str, pattern: str, dataset: str = "") -> float:
        seconds = self.in_parallel(1, 1, lambda client, _: client.update(update))
        self.expect(0, pattern, dataset)
        return seconds

    def all(self) -> dict[str, Callable[[], float]]:
        interests = f"?s <{UB}researchInterest> ?o"
        return {
            **{f"{N_QUERIES} queries, {n} at a time": partial(self.queries, n) for n in (1, 4, 16)},
            f"{N_WRITES} one-triple writes": partial(self.writes, 1),
            f"the same from {N_WRITERS} writers at once": partial(self.writes, N_WRITERS),
            f"the same beside {N_READERS} busy readers": self.writes_under_load,
            f"{GRAPH_TRIPLES:,} triples, {TRIPLES_PER_REQUEST} a request":
                partial(self.writes, 1, GRAPH_TRIPLES // TRIPLES_PER_REQUEST, TRIPLES_PER_REQUEST),
            "delete the graph of those writes":
                partial(self.delete, f"CLEAR GRAPH {NEW_GRAPH}", f"GRAPH {NEW_GRAPH} {{ ?s ?p ?o }}",
                        f"FROM NAMED {NEW_GRAPH}"),
            "delete all research interests": partial(self.delete, f"DELETE WHERE {{ {interests} }}", interests),
        }


def write_addition(triples: Path, addition: Path) -> None:
    """A tenth as much data again, about other universities."""
    with open(triples, "rb") as source, open(addition, "wb") as target:
        while target.tell() < triples.stat().st_size / 10:
            target.write(b"".join(islice(source, 1000)).replace(b".edu", b".example"))


def run_size(context: Context, report: Report, millions: float) -> None:
    def attempt(task: str, store: Store, trial: Callable[[], float]) -> None:
        try:
            results.setdefault(task, {})[store.name] = seconds = trial()
            report.record(contest.name, task, store.name, "once", Sample([seconds]))
        except Failure as failure:
            contest.faults[store.name, task] = str(failure)

    def change(store: Store) -> None:
        if store.can_append:
            attempt("append a tenth as much again", store, lambda: store.load(addition).seconds)
        if isinstance(store, ServerStore):
            with store.serve() as endpoint:
                for task, trial in ServerTrials(endpoint).all().items():
                    attempt(task, store, trial)

    results: dict[str, dict[str, float]] = {}
    triples, addition = context.generated(millions), context.scratch / "addition.nt"
    write_addition(triples, addition)
    contest = Contest(triples.stem, triples, sorted(OWN_QUERIES.glob("*.rq")), context.effort)
    contest.enter_all(context, change)
    contest.write(report)
    plot(contest, report.folder)
    write_changes(report, contest, results)


def write_changes(report: Report, contest: Contest, results: dict[str, dict[str, float]]) -> None:
    rows = []
    for task, times in results.items():
        peers = [seconds for store, seconds in times.items() if store != Saint.name]
        rows.append((task, *(show(times[store] * 1000) if store in times else "-" for store in contest.loads),
                     speed_up(min(peers) / times[Saint.name] if peers and Saint.name in times else None)))
    report.table(f"{contest.name}: ms, concurrency and changes", ("Task", *contest.loads, SPEED_UP), rows)
    report.text("All but the append go over HTTP. Each store has its default durability; SAINT-DB syncs every commit.")


def run_part(context: Context, report: Report) -> None:
    for millions in context.millions:
        run_size(context, report, millions)
