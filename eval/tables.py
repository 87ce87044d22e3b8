"""Rows of results as CSV and as Markdown, and the arithmetic on them."""
import csv
import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

Row = TypeVar("Row")


def write_rows(path: Path, row_type: type[Any], rows: Iterable[object]) -> None:
    """`row_type` is a dataclass with fields of the types str, int and float."""
    names = [field.name for field in dataclasses.fields(row_type)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        for row in rows:
            cells = (getattr(row, name) for name in names)
            writer.writerow(f"{cell:.6g}" if isinstance(cell, float) else cell for cell in cells)


def read_rows(path: Path, row_type: type[Row]) -> list[Row]:
    """A missing file has no rows."""
    if not path.exists():
        return []
    types = row_type.__annotations__
    with path.open(newline="", encoding="utf-8") as file:
        return [row_type(**{name: types[name](cell) for name, cell in row.items()}) for row in csv.DictReader(file)]


def ratio(before: float, after: float) -> float:
    """How many times `after` is smaller. Nothing against nothing is a tie."""
    return before / after if after else math.inf if before else 1.0


def geometric_mean(ratios: Iterable[float]) -> float:
    """Leaves out the infinite ratios, as the SAINT-DB paper's figures need too. NaN if none is left."""
    finite = [value for value in ratios if math.isfinite(value)]
    if not finite:
        return math.nan
    return statistics.geometric_mean(finite) if all(finite) else 0.0


def show(cell: object) -> str:
    """Whole numbers in full, and others to three significant digits."""
    if cell is None or isinstance(cell, float) and math.isnan(cell):
        return "–"
    if isinstance(cell, float):
        return "∞" if math.isinf(cell) else f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


def megabytes(n_bytes: float) -> str:
    return show(n_bytes / 1e6)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A column with a number in it is set to the right. With no rows, a sentence says so."""
    body = list(rows)
    if not body:
        return "*This was not measured in the run.*"
    rule = ["--:" if any(isinstance(cell, (int, float)) for cell in column) else "---" for column in zip(*body)]
    return "\n".join("| " + " | ".join(show(cell).replace("|", "\\|") for cell in row) + " |"
                     for row in [header, rule, *body])
