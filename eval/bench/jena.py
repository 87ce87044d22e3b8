"""Apache Jena's TDB2 (Debian's libapache-jena-java), through its command-line tools and JenaSession.java."""
import select
import shutil
import subprocess
import zipfile
from pathlib import Path

from eval.answers import Answer, answer_of_csv
from eval.processes import MESSAGE_LENGTH, NOWHERE, Argument, Command, Failure, Usage, run, run_with_memory
from eval.timing import Effort, Sample

from .endpoint import START_SECONDS
from .store import ProgramStore

JARS = Path("/usr/share/java")
LIBRARIES = """
    jena-arq jena-base jena-cmds jena-core jena-dboe-base jena-dboe-index jena-dboe-storage jena-dboe-trans-data
    jena-dboe-transaction jena-iri jena-rdfconnection jena-shacl jena-shex jena-tdb jena-tdb2 commons-cli commons-codec
    commons-compress commons-csv commons-io commons-lang3 dexx.collection gson guava httpclient httpclient-cache
    httpcore jackson-core jackson-databind jakarta.json-api jsonld-java protobuf slf4j-api slf4j-nop thrift
    titanium-json-ld
""".split()
# Debian 12's jena-core.jar has Xerces' messages under this folder, but its classes look for them at the top, and
# Jena does not start. A copy on the class path mends that.
MISPLACED = "org/apache/jena/ext/"
SESSION_SOURCE = Path(__file__).with_name("JenaSession.java")
WARM_UP_SECONDS = 0.5


class Session:
    """A JVM that keeps the database open, and locked."""

    def __init__(self, command: Command, log: Path) -> None:
        self.log = log
        with open(log, "wb") as messages:
            self.process = subprocess.Popen([str(word) for word in command], bufsize=0, stdin=subprocess.PIPE,
                                            stdout=subprocess.PIPE, stderr=messages)

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()

    def read_line(self, limit: float) -> str:
        assert self.process.stdout
        if not select.select([self.process.stdout], [], [], limit)[0]:
            raise Failure(f"no answer within {limit:g} s")
        if not (line := self.process.stdout.readline()):
            raise Failure(f"the JVM ended: {self.log.read_text(errors='replace')[:MESSAGE_LENGTH]}")
        return line.decode()

    def ask(self, fields: list[Argument], limit: float) -> str:
        assert self.process.stdin
        try:
            self.process.stdin.write("\t".join(map(str, fields)).encode() + b"\n")
        except BrokenPipeError:
            pass  # reading tells why
        return self.read_line(limit)


class Jena(ProgramStore):
    name = "Jena"
    settings = ("TDB2 with its parallel bulk loader, and statistics for its optimiser as part of the first load. Warm "
                "runs share one JVM and use its clock, after every query has run once and a quick one for "
                f"{WARM_UP_SECONDS:g} s more. Debian has no server for it.")
    session: Session | None = None

    @staticmethod
    def is_installed() -> bool:
        return bool(shutil.which("javac")) and (JARS / "jena-cmds.jar").exists()

    def java(self, *arguments: Argument) -> Command:
        class_path = [*(JARS / f"{library}.jar" for library in LIBRARIES), self.folder / MISPLACED]
        return ["java", "-cp", ":".join(map(str, class_path)), *arguments]

    def tool(self, name: str, *arguments: Argument) -> Command:
        return self.java(f"tdb2.{name}", "--loc", self.data, *arguments)

    def load(self, triples: Path, limit: float | None) -> Usage:
        with zipfile.ZipFile(JARS / "jena-core.jar") as jar:
            jar.extractall(self.folder, [name for name in jar.namelist()
                                         if name.startswith(MISPLACED) and name.endswith(".properties")])
        usage = run_with_memory(self.tool("tdbloader", "--loader=parallel", triples), limit=limit)
        statistics = self.data / "Data-0001/stats.opt"
        if statistics.exists():
            return usage
        unfinished = self.folder / statistics.name  # tdbstats would read its own output
        seconds = run(self.tool("tdbstats"), stdout=unfinished, limit=limit).seconds
        unfinished.replace(statistics)
        return Usage(usage.seconds + seconds, usage.peak_bytes)

    def run_in_session(self, query: Path, result_format: str, output: Path, limit: float) -> float:
        """A failure ends the JVM, which may still be busy. The next query starts another."""
        try:
            if not self.session:
                self.session = Session(self.java(SESSION_SOURCE, self.data), self.folder / "session.log")
                self.session.read_line(START_SECONDS)
            return float(self.session.ask([query, result_format, output], limit))
        except Failure:
            self.cool_down()
            raise

    def answer(self, query: Path, time_limit: float) -> Answer:
        output = self.folder / "answer.csv"
        self.run_in_session(query, "csv", output, time_limit)
        return answer_of_csv(output.read_bytes())

    def command(self, query: Path) -> Command:
        return self.tool("tdbquery", "--query", query, "--results", "tsv")

    def warm(self, query: Path, effort: Effort) -> Sample:
        def run_once() -> float:
            return self.run_in_session(query, "tsv", NOWHERE, effort.time_limit)

        warming = Effort(1, WARM_UP_SECONDS, effort.time_limit).sample(run_once)
        return warming if warming.median > effort.most_seconds else effort.sample(run_once)

    def cool_down(self) -> None:
        if self.session:
            self.session.close()
        self.session = None

    def remove(self) -> None:
        self.cool_down()
        super().remove()
