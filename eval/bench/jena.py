"""Apache Jena's TDB2 (Debian's libapache-jena-java), through its command-line tools."""
import re
import shutil
import zipfile
from pathlib import Path

from .answers import Answer, answer_of_csv
from .measure import Command, Effort, Sample, Usage, run, run_with_memory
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
MOST_REPEATS = 500


class Jena(ProgramStore):
    name = "Jena"

    @staticmethod
    def is_installed() -> bool:
        return bool(shutil.which("java")) and (JARS / "jena-cmds.jar").exists()

    def tool(self, name: str, *arguments: str | Path) -> Command:
        class_path = [*(JARS / f"{library}.jar" for library in LIBRARIES), self.folder / MISPLACED]
        return ["java", "-cp", ":".join(map(str, class_path)), f"tdb2.{name}", "--loc", self.data, *arguments]

    def load(self, triples: Path) -> Usage:
        """Uses the parallel loader, then gives the optimiser its statistics."""
        with zipfile.ZipFile(JARS / "jena-core.jar") as jar:
            jar.extractall(self.folder, [name for name in jar.namelist()
                                         if name.startswith(MISPLACED) and name.endswith(".properties")])
        usage = run_with_memory(self.tool("tdbloader", "--loader=parallel", triples))
        statistics = self.folder / "stats.opt"
        seconds = run(self.tool("tdbstats"), stdout=statistics)
        statistics.replace(self.data / "Data-0001/stats.opt")
        return Usage(usage.seconds + seconds, usage.peak_bytes)

    def answer(self, query: Path, time_limit: float) -> Answer:
        output = self.folder / "answer.csv"
        run(self.tool("tdbquery", "--query", query, "--results", "csv"), stdout=output, limit=time_limit)
        return answer_of_csv(output.read_bytes())

    def command(self, query: Path) -> Command:
        return self.tool("tdbquery", "--query", query, "--results", "tsv")

    def own_times(self, query: Path, count: int) -> list[float]:
        log = self.folder / "times"
        run([*self.command(query), "--time", f"--repeat={count}"], stderr=log)
        return [float(seconds.replace(",", ".")) for seconds in re.findall(r"(?m)^Time: (\S+) sec", log.read_text())]

    def warm(self, query: Path, effort: Effort) -> Sample:
        """The JVM's start varies too much to subtract, so this is Jena's own clock, after half the runs warm it up."""
        times = self.own_times(query, 2)
        repeats = min(MOST_REPEATS, int(max(1, 2 * effort.seconds) / max(times[-1], 1e-3)))
        if repeats > 2:
            times = self.own_times(query, repeats)
        later = times[len(times) // 2:]
        return Sample([max(sum(later), 1e-3) / len(later)])  # a mean, since that clock counts whole milliseconds
