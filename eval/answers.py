"""Compares answers as multisets of rows: exactly among SAINT-DB's own, and loosely across stores."""
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

BLANK_IN_TSV = re.compile(rb"(?<=[\t\n])_:[^\t\n]*")
BLANK_IN_CSV = re.compile(r"_:|nodeID://|b\d+$")  # the last two are how Virtuoso and Jena write them
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
DATE_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)[.\d]*(Z|[-+]\d\d:\d\d)?")

csv.field_size_limit(1 << 30)


@dataclass(frozen=True)
class Answer:
    """Equal for the same rows in any order, blank node labels aside. Good within one process."""
    n_rows: int
    digest: int


def answer_of_tsv(data: bytes) -> Answer:
    """Exact: the header and the spelling of each term count."""
    if b"_:" in data:
        data = BLANK_IN_TSV.sub(b"_:", data)
    header, *rows = data.removesuffix(b"\n").split(b"\n")
    return Answer(len(rows), hash((header, sum(map(hash, rows)))))


@lru_cache(maxsize=1 << 18)
def plain_value(text: str) -> str:
    """Takes out the ways in which stores respell a value."""
    if BLANK_IN_CSV.match(text):
        return "_:"
    if NUMBER.fullmatch(text):
        number = float(text)
        return f"{number:.0f}" if number.is_integer() else f"{number:.4g}"  # Virtuoso writes few digits
    if moment := DATE_TIME.fullmatch(text):
        return f"{moment[1]}T{moment[2]}"
    return {"true": "1", "false": "0"}.get(text, text)


def answer_of_rows(rows: Iterable[Sequence[str]]) -> Answer:
    """Loose: each cell is a term's text, without its datatype or language, and the order of columns does not count."""
    hashes = [hash(tuple(sorted(plain_value(cell) for cell in row if cell))) for row in rows]
    return Answer(len(hashes), sum(hashes))


def rows_of_csv(data: bytes) -> Iterator[list[str]]:
    """Leaves out the header."""
    rows = csv.reader(io.StringIO(data.decode(errors="replace"), newline=""))
    next(rows, None)
    return rows


def answer_of_csv(data: bytes) -> Answer:
    return answer_of_rows(rows_of_csv(data))
