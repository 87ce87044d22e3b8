"""RDF-3X, from a folder that holds rdf3xload, rdf3xquery and rdf3xembedded."""
import re
from pathlib import Path

from eval.answers import Answer, answer_of_rows
from eval.processes import Command, Failure, Usage, output_of, run, run_with_memory
from eval.timing import Effort, Sample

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
    settings = ("It has no settings, no server and no program that appends. rdf3xquery is the whole process, and "
                "rdf3xembedded gives the checked answers and the warm runs. Queries lose their comments and `a`.")
    can_append = False

    def __init__(self, scratch: Path, programs: Path) -> None:
        super().__init__(scratch)
        self.programs = programs
        self.database = self.data / "bench.rdf3x"
        self.embedded = [programs / "rdf3xembedded", self.database]

    def load(self, triples: Path, limit: float | None) -> Usage:
        return run_with_memory([self.programs / "rdf3xload", self.database, triples], limit=limit)

    def requests(self, query: Path, count: int) -> Path:
        """The input that makes rdf3xembedded run `query` so many times."""
        path = self.folder / "requests"
        path.write_text((translate(query.read_text()).replace("\\", "\\\\") + "\n") * count)
        return path

    def answer(self, query: Path, time_limit: float) -> Answer:
        output = output_of(self.embedded, stdin=self.requests(query, 1), limit=time_limit).decode(errors="replace")
        _greeting, _, reply = output.partition("\n")
        status, _, table = reply.partition("\n")
        if status != "ok":
            raise Failure(f"refused: {status}")
        rows = ROW.findall(table.removesuffix(END_OF_ANSWER))[1:]
        return answer_of_rows([cell_text(cell) for cell in CELL.findall(row)] for row in rows)

    def command(self, query: Path) -> Command:
        translated = self.folder / query.name
        translated.write_text(translate(query.read_text()))
        return [self.programs / "rdf3xquery", self.database, translated]

    def warm(self, query: Path, effort: Effort) -> Sample:
        def run_times(count: int) -> float:
            return run(self.embedded, stdin=self.requests(query, count), limit=2 * effort.time_limit).seconds

        return time_per_repeat(run_times, effort)
