"""What changes cost, and how much they slow later queries."""
import sqlite3
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from eval.library import SAINT_OPEN_WRITE, Connection
from eval.processes import run
from eval.tables import geometric_mean, show
from eval.timing import Sample, stopwatch
from eval.verdicts import at_most
from eval.workloads import UB

from .context import Context
from .report import Report
from .saint import Saint

N_TRANSACTIONS, N_INSERTS = 200, 100_000
SAME_DURABILITY = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL"


def new_triple(number: int) -> tuple[str, str, str]:
    return f"<http://example.org/student{number}>", f"<{UB}name>", f'"Student {number}"'


def time_transactions(saint: Saint) -> tuple[Sample, Sample]:
    """One triple through libsaint and one row through SQLite, in turns, each on a connection that stays open."""
    ours, theirs = [], []
    with closing(Connection(saint.programs.library, saint.database, SAINT_OPEN_WRITE)) as connection, \
            closing(sqlite3.connect(saint.folder / "plain.sqlite", isolation_level=None)) as plain:
        plain.executescript(f"{SAME_DURABILITY}; CREATE TABLE triples (s, p, o)")
        for triple in map(new_triple, range(-N_TRANSACTIONS, 0)):
            ours.append(stopwatch(partial(connection.update, f"INSERT DATA {{ {' '.join(triple)} }}".encode())))
            theirs.append(stopwatch(partial(plain.execute, "INSERT INTO triples VALUES (?, ?, ?)", triple)))
    return Sample(ours), Sample(theirs)


def time_update(saint: Saint, text: str) -> float:
    request = saint.folder / "request.ru"
    request.write_text(text)
    return run(saint.programs.command("saint-update", saint.database, "-f", request)).seconds


def change_one_percent(saint: Saint, triples: Path) -> float:
    """Deletes every 200th triple, and gives its object to the next deleted subject with that predicate."""
    with open(triples) as lines:
        old = list(islice(lines, 0, None, 200))
    new = []
    waiting: dict[str, str] = {}
    for subject, predicate, rest in (line.split(" ", 2) for line in old):
        if predicate in waiting:
            new.append(f"{subject} {predicate} {waiting[predicate]}")
        waiting[predicate] = rest
    return time_update(saint, f"DELETE DATA {{ {''.join(old)} }} ; INSERT DATA {{ {''.join(new)} }}")


def compare_drift(context: Context, report: Report, name: str, triples: Path) -> None:
    saint = context.saint
    queries = context.structural_queries()
    saint.create(triples)
    change_seconds = change_one_percent(saint, triples)
    drifted = [saint.warm(query, context.effort) for query in queries]
    reindex_seconds = saint.programs.admin("reindex", saint.database)
    fresh = [saint.warm(query, context.effort) for query in queries]
    for query, before, after in zip(queries, drifted, fresh):
        report.record(name, query.stem, saint.name, "drifted", before)
        report.record(name, query.stem, saint.name, "reindexed", after)
    report.table(f"{name}: ms, warm, after changing 1% of the triples", ("Query", "Drifted", "After reindex"),
                 zip((query.stem for query in queries), drifted, fresh))
    report.text(f"The change took {show(change_seconds)} s and the reindex {show(reindex_seconds)} s.")
    slowdown = geometric_mean(before.median / after.median for before, after in zip(drifted, fresh))
    report.target(at_most(f"{name}, time of the structural queries, drifted to reindexed", [(slowdown, "")], 1.5, "×"))


def compare_writes(saint: Saint, report: Report, name: str) -> None:
    ours, theirs = time_transactions(saint)
    triples = "".join(" ".join(new_triple(number)) + " .\n" for number in range(N_INSERTS))
    many = Sample([time_update(saint, f"INSERT DATA {{ {triples} }}")])
    rows = [("one triple, committed", saint.name, ours), ("one row, committed", "SQLite", theirs),
            (f"{N_INSERTS:,} triples with saint-update", saint.name, many)]
    for task, store, sample in rows:
        report.record(name, task, store, "write", sample)
    report.table(f"{name}: writes", ("Task", "Store", "ms"), rows)
    report.target(at_most(f"{name}, a one-triple commit to SQLite's", [(ours.median / theirs.median, "")], 5, "×"))
    report.target(at_most(f"{name}, {N_INSERTS:,} inserts", [(many.median, "")], 2, " s"))


def run_part(context: Context, report: Report) -> None:
    for triples in map(context.generated, context.millions):
        compare_drift(context, report, triples.stem, triples)
        compare_writes(context.saint, report, triples.stem)
