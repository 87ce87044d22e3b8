"""Calls libsaint, for what its programs cannot show: the phases of a load, and a commit on an open connection."""
import ctypes
import itertools
import time
from collections import defaultdict
from pathlib import Path

from eval.processes import Failure

SAINT_OPEN_WRITE, SAINT_OPEN_CREATE = 1, 2
Progress = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_uint64, ctypes.c_uint64, ctypes.c_char_p)


class Connection:
    def __init__(self, library: Path, database: Path, mode: int) -> None:
        self.library, self.db = ctypes.CDLL(str(library)), ctypes.c_void_p()
        self.library.saint_error.restype = ctypes.c_char_p
        try:
            self.check(self.library.saint_open(bytes(database), mode, ctypes.byref(self.db)))
        except Failure:
            self.close()
            raise

    def close(self) -> None:
        self.library.saint_close(self.db)

    def check(self, status: int) -> None:
        if status != 0:
            raise Failure(self.library.saint_error(self.db).decode())

    def update(self, text: bytes) -> None:
        self.check(self.library.saint_update(self.db, text))


def time_load(library: Path, database: Path, data: Path) -> dict[str, float]:
    """Makes `database` anew with the default index. Gives the seconds of each phase, which add up to the whole."""
    database.unlink(missing_ok=True)
    marks = [("starting", time.perf_counter())]
    callback = Progress(lambda _, phase, *__: marks.append((phase.decode(), time.perf_counter())))
    connection = Connection(library, database, SAINT_OPEN_CREATE)
    try:
        connection.library.saint_on_progress(connection.db, callback, None)
        connection.check(connection.library.saint_load(connection.db, bytes(data)))
    finally:
        connection.close()
    seconds: dict[str, float] = defaultdict(float)
    for (phase, start), (_, end) in itertools.pairwise([*marks, ("", time.perf_counter())]):
        seconds[phase] += end - start
    return dict(seconds)
