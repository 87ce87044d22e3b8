"""Virtuoso 7 (Debian's virtuoso-opensource-7-bin), on loopback in the scratch folder."""
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eval.programs import Failure

from .endpoint import LOOPBACK, Endpoint, free_ports, peak_bytes, running_server
from .measure import Usage, cores, memory_bytes, stopwatch
from .store import ServerStore

GRAPH = "urn:bench:data"
BUFFERS_PER_GIB = 85_000  # the rule in Virtuoso's sample settings
MOST_GIB = 2  # holds the largest data here; more would only add to its start and its peak memory

SETTINGS = """\
[Database]
DatabaseFile = data/virtuoso.db
TransactionFile = data/virtuoso.trx
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
xa_persistent_file = virtuoso.pxa
MaxCheckpointRemap = {buffers}
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temporary.db
TransactionFile = temporary.trx
[Parameters]
ServerPort = {host}:{sql_port}
DisableUnixSocket = 1
CheckpointInterval = 0
DirsAllowed = .
NumberOfBuffers = {buffers}
MaxDirtyBuffers = {dirty_buffers}
MaxQueryMem = 2G
ThreadsPerQuery = {cores}
AsyncQueueMaxThreads = 10
MaxClientConnections = 100
[HTTPServer]
ServerPort = {host}:{http_port}
MaxClientConnections = 100
ServerThreads = 100
MaxKeepAlives = 100
KeepAliveTimeout = 600
[SPARQL]
ResultSetMaxRows = 100000000
MaxQueryExecutionTime = 0
"""


class Virtuoso(ServerStore):
    name = "Virtuoso"
    sql_port = http_port = 0

    @staticmethod
    def is_installed() -> bool:
        return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))

    @contextmanager
    def started(self) -> Iterator["subprocess.Popen[bytes]"]:
        self.sql_port, self.http_port = free_ports(2)
        buffers = BUFFERS_PER_GIB * min(MOST_GIB, max(1, memory_bytes() // 2 >> 30))
        (self.folder / "virtuoso.ini").write_text(SETTINGS.format(
            host=LOOPBACK, sql_port=self.sql_port, http_port=self.http_port, buffers=buffers,
            dirty_buffers=buffers * 3 // 4, cores=cores()))
        with running_server(["virtuoso-t", "+foreground"], self.folder / "server.log", "Server online") as process:
            yield process

    def sql(self, statements: str) -> None:
        """A database that has just been made has the account dba, with that password."""
        done = subprocess.run(["isql-vt", f"{LOOPBACK}:{self.sql_port}", "dba", "dba", f"exec={statements}"],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if done.returncode != 0 or "*** Error" in done.stdout:
            raise Failure(done.stdout[-300:])

    def load(self, triples: Path) -> Usage:
        """Uses the bulk loader. The server's start is not counted."""
        n_earlier = len(list(self.folder.glob("input-*")))
        link = self.folder / f"input-{n_earlier}.nt"
        link.symlink_to(triples)
        with self.started() as process:
            if n_earlier == 0:
                self.sql('GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET(\'nobody\', 7);')
            seconds = stopwatch(lambda: self.sql(f"ld_add('./{link.name}', '{GRAPH}'); rdf_loader_run(); checkpoint;"))
            return Usage(seconds, peak_bytes(process))

    @contextmanager
    def serve(self) -> Iterator[Endpoint]:
        with self.started():
            yield Endpoint(self.http_port, {"default-graph-uri": GRAPH})
