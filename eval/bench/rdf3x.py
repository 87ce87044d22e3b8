"""RDF-3X, from a folder that holds rdf3xload, rdf3xquery and rdf3xembedded."""
import re
from pathlib import Path

from eval.programs import Failure

from .answers import Answer, answer_of_rows
from .measure import Command, Effort, Sample, Usage, run, run_with_memory
from .store import ProgramStore, time_per_repeat

PROGRAMS = ("rdf3xload", "rdf3xquery", "rdf3xembedded")
TOKEN = re.compile(r'<[^<>\s]*>|"(?:[^"\\]|\\.)*"|#.*|[\w:?$-]+')
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"

# rdf3xembedded parts cells with a space and rows with a newline, and escapes both within terms.
ROW = re.compile(r"((?:[^\\\n]+|\\.)*+)\n", re.S)
CELL = re.compile(r"(?:[^\\ ]+|\\.)+", re.S)
END_OF_ANSWER = "\\.\n"


def translate(query: str) -> str:
    """RDF-3X reads neither comments nor `a`."""
    text = TOKEN.sub(lambda token: "" if token[0][0] == "#" else RDF_TYPE if token[0] == "a" else token[0], query)
    return text.replace("\n", " ").strip()


def cell_text(cell: str) -> str:
    text = re.sub(r"(?s)\\(.)", r"\1", cell) if "\\" in cell else cell
    return text[1:text.rindex('"')] if text[0] == '"' else "" if text == "NULL" else text[1:-1]


class Rdf3x(ProgramStore):
    name = "RDF-3X"
    can_append = False

    def __init__(self, scratch: Path, programs: Path) -> None:
        super().__init__(scratch)
        self.programs = programs
        self.database = self.data / "bench.rdf3x"

    def load(self, triples: Path) -> Usage:
        return run_with_memory([self.programs / "rdf3xload", self.database, triples])

    def run_embedded(self, query: Path, count: int, output: Path | None = None, limit: float | None = None) -> float:
        requests = self.folder / "requests"
        requests.write_text((translate(query.read_text()).replace("\\", "\\\\") + "\n") * count)
        return run([self.programs / "rdf3xembedded", self.database], requests, output or Path("/dev/null"), limit)

    def answer(self, query: Path, time_limit: float) -> Answer:
        output = self.folder / "answer"
        self.run_embedded(query, 1, output, time_limit)
        _greeting, status, rest = output.read_bytes().decode(errors="replace").split("\n", 2)
        if status != "ok":
            raise Failure("cannot run it")
        rows = ROW.findall(rest.removesuffix(END_OF_ANSWER))[1:]
        return answer_of_rows([cell_text(cell) for cell in CELL.findall(row)] for row in rows)

    def command(self, query: Path) -> Command:
        translated = self.folder / query.name
        translated.write_text(translate(query.read_text()))
        return [self.programs / "rdf3xquery", self.database, translated]

    def warm(self, query: Path, effort: Effort) -> Sample:
        return time_per_repeat(lambda count: self.run_embedded(query, count), effort)
