"""Times the phases of a load, from the progress reports of the library."""
import ctypes
import itertools
import time
from collections import defaultdict
from pathlib import Path

from eval.programs import Failure

SAINT_OPEN_CREATE = 2
Progress = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_uint64, ctypes.c_uint64, ctypes.c_char_p)


def time_load(library_file: Path, database: Path, data: Path) -> dict[str, float]:
    """Makes `database` anew with the default index. Gives the seconds of each phase, which add up to the whole."""
    library, db = ctypes.CDLL(str(library_file)), ctypes.c_void_p()
    library.saint_error.restype = ctypes.c_char_p
    database.unlink(missing_ok=True)
    marks = [("starting", time.perf_counter())]
    callback = Progress(lambda _, phase, *__: marks.append((phase.decode(), time.perf_counter())))
    try:
        status = library.saint_open(bytes(database), SAINT_OPEN_CREATE, ctypes.byref(db))
        library.saint_on_progress(db, callback, None)
        if status or library.saint_load(db, bytes(data)):
            raise Failure(library.saint_error(db).decode())
    finally:
        library.saint_close(db)
    seconds: dict[str, float] = defaultdict(float)
    for (phase, start), (_, end) in itertools.pairwise([*marks, ("", time.perf_counter())]):
        seconds[phase] += end - start
    return dict(seconds)
