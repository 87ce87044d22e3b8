"""Loads one data set into every store, checks the answers and times the queries."""
import dataclasses
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from eval.answers import Answer, answer_of_csv
from eval.processes import Failure, Usage, run
from eval.timing import Sample, stopwatch

from .contest_plots import plot
from .context import Context
from .endpoint import Client, NoAnswer
from .report import SLOW_PEER_SECONDS, Report
from .standings import COLD_HTTP, COLD_PROCESS, HTTP, PROCESS, WARM, Load, Standings
from .store import ProgramStore, ServerStore, Store

MOST_SECONDS_OF_LOADS = 4  # for their repeats
ANY_ROWS = "# Any rows will do."  # marks a query whose answer is not determined, as with a LIMIT and no order

Jobs = deque[tuple[Callable[[Client, Path], None], Path]]


class Contest:
    """SAINT-DB goes first, and its answers are the ones that the peers must match to be timed.
    A store's failure is noted in the standings, and the contest goes on."""

    def __init__(self, context: Context, report: Report, name: str, queries: list[Path]) -> None:
        self.context, self.effort, self.report, self.queries = context, context.effort, report, queries
        self.standings = Standings(name)

    @property
    def loaded(self) -> list[Store]:
        return [store for store in self.context.stores if store.name in self.standings.loads]

    @contextmanager
    def reported(self) -> Iterator[None]:
        """However the block ends, writes what was found and removes the databases."""
        try:
            yield
        finally:
            for store in self.context.stores:
                store.remove()
            self.standings.write(self.report)
            plot(self.standings, self.report)

    @contextmanager
    def noting_failure(self, store: Store, task: str) -> Iterator[None]:
        try:
            yield
        except Failure as failure:
            self.standings.faults[store.name, task] = str(failure)

    def announce(self, step: str) -> None:
        print(f"({self.standings.name}: {step})", file=sys.stderr, flush=True)

    def note(self, mode: str, store: Store, query: Path, sample: Sample) -> None:
        self.standings.times[mode, store.name, query.stem] = sample
        self.report.record(self.standings.name, query.stem, store.name, mode, sample)

    def has_failed(self, store: Store, query: Path) -> bool:
        return (store.name, query.stem) in self.standings.faults

    def hold(self, triples: Path) -> None:
        """Leaves the stores loaded."""
        for store in self.context.stores:
            with self.noting_failure(store, "load"):
                self.load(store, triples)
        programs = [store for store in self.loaded if isinstance(store, ProgramStore)]
        for program in programs:
            self.check_and_time_warm(program)
        self.time_processes(programs)
        for store in self.loaded:
            if isinstance(store, ServerStore):
                with self.noting_failure(store, "serving"):
                    self.time_server(store)

    def load(self, store: Store, triples: Path) -> None:
        usages: list[Usage] = []

        def load_once() -> float:
            usages.append(store.create(triples, self.context.load_limit))
            return usages[-1].seconds

        self.announce(f"{store.name} loads")
        time = dataclasses.replace(self.effort, most_seconds=MOST_SECONDS_OF_LOADS).sample(load_once)
        os.sync()  # or the writing would go on behind the next measurement
        self.standings.loads[store.name] = Load(time, max(usage.peak_bytes for usage in usages), store.size())
        self.report.record(self.standings.name, "load", store.name, PROCESS, time)

    def check(self, query: Path, answer: Answer) -> None:
        expected = self.standings.answers.setdefault(query.stem, answer)
        if answer.n_rows != expected.n_rows:
            raise Failure(f"wrong answer: {answer.n_rows:,} rows in place of {expected.n_rows:,}")
        if answer != expected and ANY_ROWS not in query.read_text():
            raise Failure("wrong answer: as many rows, but other terms")

    def check_and_time_warm(self, store: ProgramStore) -> None:
        self.announce(f"{store.name} answers")
        for query in self.queries:
            with self.noting_failure(store, query.stem):
                self.check(query, store.answer(query, self.effort.time_limit))
        for query in self.queries:
            if not self.has_failed(store, query):
                with self.noting_failure(store, query.stem):
                    self.note(WARM, store, query, store.warm(query, self.effort))
        store.cool_down()

    def time_processes(self, stores: list[ProgramStore]) -> None:
        def goes_on(store: Store, query: Path, last_mode: str) -> bool:
            sample = self.standings.times.get((last_mode, store.name, query.stem))
            return sample is not None and (store is self.context.saint or sample.median <= SLOW_PEER_SECONDS)

        self.announce("whole processes")
        for last_mode, mode in ((WARM, PROCESS), (PROCESS, COLD_PROCESS)):
            for query in self.queries:
                self.time_in_turns(mode, query, [store for store in stores if goes_on(store, query, last_mode)])

    def time_in_turns(self, mode: str, query: Path, stores: list[ProgramStore]) -> None:
        def run_once(store: ProgramStore) -> float:
            if mode == COLD_PROCESS:
                store.evict()
            return run(commands[store], limit=self.effort.time_limit).seconds

        def note_failure(store: ProgramStore, failure: Failure) -> None:
            self.standings.faults[store.name, query.stem] = f"{mode}: {failure}"

        commands = {store: store.command(query) for store in stores}
        samples = self.effort.take_turns({store: partial(run_once, store) for store in stores}, note_failure)
        for store, sample in samples.items():
            self.note(mode, store, query, sample)

    def time_server(self, store: ServerStore) -> None:
        def first_pass(client: Client, query: Path) -> None:
            text, bodies = query.read_text(), []
            seconds = stopwatch(lambda: bodies.append(client.query(text)))
            self.check(query, answer_of_csv(bodies[0]))
            self.note(COLD_HTTP, store, query, Sample([seconds]))

        def later_passes(client: Client, query: Path) -> None:
            request = partial(client.query, query.read_text())
            self.note(HTTP, store, query, self.effort.sample(partial(stopwatch, request)))

        self.announce(f"{store.name} serves")
        jobs: Jobs = deque((job, query) for job in (first_pass, later_passes) for query in self.queries)
        store.evict()
        while jobs:
            with store.serve() as endpoint, closing(Client(endpoint, self.effort.time_limit)) as client:
                self.work_while_served(store, client, jobs)

    def work_while_served(self, store: Store, client: Client, jobs: Jobs) -> None:
        """Returns early if the server has died or is stuck, and so must be started again."""
        while jobs:
            job, query = jobs.popleft()
            try:
                if not self.has_failed(store, query):
                    job(client, query)
            except Failure as failure:
                self.standings.faults[store.name, query.stem] = str(failure)
                if isinstance(failure, NoAnswer):
                    return
