"""What changes cost, and how much they slow later queries."""
import ctypes
import sqlite3
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import geometric_mean

from eval.programs import Failure
from eval.tables import show

from .context import UB, Context
from .measure import Sample, run, stopwatch
from .report import Report
from .saint import Saint

N_TRANSACTIONS, N_INSERTS = 200, 100_000
SAINT_OPEN_WRITE = 1
SAME_DURABILITY = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL"


def new_triple(number: int) -> tuple[str, str, str]:
    return f"<http://example.org/student{number}>", f"<{UB}name>", f'"Student {number}"'


def time_transactions(saint: Saint) -> tuple[Sample, Sample]:
    """One triple through libsaint and one row through SQLite, in turns, each on a connection that stays open."""
    library, db = ctypes.CDLL(str(saint.library)), ctypes.c_void_p()
    library.saint_error.restype = ctypes.c_char_p

    def check(status: int) -> None:
        if status != 0:
            raise Failure(library.saint_error(db).decode())

    ours, theirs = [], []
    try:
        check(library.saint_open(bytes(saint.database), SAINT_OPEN_WRITE, ctypes.byref(db)))
        with closing(sqlite3.connect(saint.folder / "plain.sqlite", isolation_level=None)) as plain:
            plain.executescript(f"{SAME_DURABILITY}; CREATE TABLE triples (s, p, o)")
            for triple in map(new_triple, range(-N_TRANSACTIONS, 0)):
                update = f"INSERT DATA {{ {' '.join(triple)} }}".encode()
                ours.append(stopwatch(lambda: check(library.saint_update(db, update))))
                theirs.append(stopwatch(partial(plain.execute, "INSERT INTO triples VALUES (?, ?, ?)", triple)))
    finally:
        library.saint_close(db)
    return Sample(ours), Sample(theirs)


def time_update(saint: Saint, text: str) -> float:
    request = saint.folder / "request.ru"
    request.write_text(text)
    return run([saint.bin / "saint-update", saint.database, "-f", request])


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
    reindex_seconds = run([saint.bin / "saint-admin", "reindex", saint.database])
    fresh = [saint.warm(query, context.effort) for query in queries]
    for query, before, after in zip(queries, drifted, fresh):
        report.record(name, query.stem, saint.name, "drifted", before)
        report.record(name, query.stem, saint.name, "reindexed", after)
    report.table(f"{name}: ms, warm, after changing 1% of the triples", ("Query", "Drifted", "After reindex"),
                 zip((query.stem for query in queries), map(str, drifted), map(str, fresh)))
    report.text(f"The change took {show(change_seconds)} s and the reindex {show(reindex_seconds)} s.")
    report.target(f"{name}: L08-L16 drifted to reindexed, geometric mean",
                  geometric_mean(before.median / after.median for before, after in zip(drifted, fresh)), "×",
                  at_most=1.5)


def compare_writes(saint: Saint, report: Report, name: str) -> None:
    ours, theirs = time_transactions(saint)
    triples = "".join(" ".join(new_triple(number)) + " .\n" for number in range(N_INSERTS))
    many = Sample([time_update(saint, f"INSERT DATA {{ {triples} }}")])
    rows = [("one triple, committed", saint.name, ours), ("one row, committed", "SQLite", theirs),
            (f"{N_INSERTS:,} triples with saint-update", saint.name, many)]
    for task, store, sample in rows:
        report.record(name, task, store, "write", sample)
    report.table(f"{name}: writes", ("Task", "Store", "ms"), [tuple(map(str, row)) for row in rows])
    report.target(f"{name}: a one-triple transaction to SQLite's", ours.median / theirs.median, "×", at_most=5)
    report.target(f"{name}: {N_INSERTS:,} inserts", many.median, " s", at_most=2)


def run_part(context: Context, report: Report) -> None:
    for triples in map(context.generated, context.millions):
        compare_drift(context, report, triples.stem, triples)
        compare_writes(context.saint, report, triples.stem)
