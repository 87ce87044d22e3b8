"""Compares answers as multisets of rows, across stores that spell terms differently."""
import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
DATE_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)[.\d]*(Z|[-+]\d\d:\d\d)?")
BLANK = re.compile(r"_:|nodeID://|b\d+$")  # the last two are how Virtuoso and Jena write them in CSV

csv.field_size_limit(1 << 30)


@dataclass(frozen=True)
class Answer:
    n_rows: int
    digest: int


@lru_cache(maxsize=1 << 18)
def plain_value(text: str) -> str:
    if BLANK.match(text):
        return "_:"
    if NUMBER.fullmatch(text):
        number = float(text)
        return f"{number:.0f}" if number.is_integer() else f"{number:.4g}"  # Virtuoso writes few digits
    if moment := DATE_TIME.fullmatch(text):
        return f"{moment[1]}T{moment[2]}"
    return {"true": "1", "false": "0"}.get(text, text)


def answer_of_rows(rows: Iterable[Sequence[str]]) -> Answer:
    """Each cell is a term's text, without its datatype or language. The order of columns does not count."""
    hashes = [hash(tuple(sorted(plain_value(cell) for cell in row if cell))) for row in rows]
    return Answer(len(hashes), sum(hashes))


def answer_of_csv(data: bytes) -> Answer:
    rows = csv.reader(io.StringIO(data.decode(errors="replace"), newline=""))
    next(rows, None)
    return answer_of_rows(rows)
