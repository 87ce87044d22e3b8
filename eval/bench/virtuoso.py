"""Virtuoso 7 (Debian's virtuoso-opensource-7-bin), on loopback in the scratch folder."""
import math
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eval import host
from eval.processes import MESSAGE_LENGTH, Failure, Usage, output_of
from eval.timing import stopwatch

from .endpoint import LOOPBACK, Endpoint, free_ports, memory_of, running_server
from .store import ServerStore

GRAPH = "urn:bench:data"
BUFFERS_PER_GIB = 85_000  # the rule in Virtuoso's sample settings
LEAST_GIB = 2
ERROR_MARK = "*** Error"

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
    settings = (f"Its bulk loader and a checkpoint, with the server's start not counted. It has its recommended "
                f"{BUFFERS_PER_GIB:,} buffers a GiB, for as many GiB as the input has and at least {LEAST_GIB}, which "
                "hold the whole database. It has no program for one query. Commits have its default durability.")
    sql_port = 0

    @staticmethod
    def is_installed() -> bool:
        return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))

    def inputs(self) -> list[Path]:
        """Links to the loaded files, since the server may read only in its own folder."""
        return list(self.folder.glob("input-*"))

    def buffers(self) -> int:
        """More than the data needs would only add to its start and its peak memory."""
        wanted_gib = max(LEAST_GIB, math.ceil(sum(path.stat().st_size for path in self.inputs()) / 2**30))
        return int(BUFFERS_PER_GIB * min(wanted_gib, host.memory_gib() / 2))

    @contextmanager
    def serve(self) -> Iterator[Endpoint]:
        self.sql_port, http_port = free_ports(2)
        (self.folder / "virtuoso.ini").write_text(SETTINGS.format(
            host=LOOPBACK, sql_port=self.sql_port, http_port=http_port, buffers=self.buffers(),
            dirty_buffers=self.buffers() * 3 // 4, cores=host.cores()))
        with running_server(["virtuoso-t", "+foreground"], self.folder / "server.log", "Server online") as pid:
            yield Endpoint(http_port, pid, {"default-graph-uri": GRAPH})

    def sql(self, statements: str, limit: float | None) -> None:
        """A database that has just been made has the account dba, with that password."""
        output = output_of(["isql-vt", f"{LOOPBACK}:{self.sql_port}", "dba", "dba", "errors=stdout",
                            f"exec={statements}"], limit=limit).decode(errors="replace")
        if ERROR_MARK in output:
            raise Failure(output[output.index(ERROR_MARK):][:MESSAGE_LENGTH])

    def load(self, triples: Path, limit: float | None) -> Usage:
        n_earlier = len(self.inputs())
        link = self.folder / f"input-{n_earlier}.nt"
        link.symlink_to(triples)
        with self.serve() as endpoint:
            if n_earlier == 0:
                self.sql("GRANT SPARQL_UPDATE TO \"SPARQL\"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);", limit)
            statements = f"ld_add('./{link.name}', '{GRAPH}'); rdf_loader_run(); checkpoint;"
            usage = Usage(stopwatch(lambda: self.sql(statements, limit)), memory_of(endpoint.pid, "VmHWM"))
            # The loader only notes its failures in a table.
            self.sql(f"SELECT concat('{ERROR_MARK} ', ll_error) FROM DB.DBA.load_list WHERE ll_error IS NOT NULL;",
                     limit)
            return usage
