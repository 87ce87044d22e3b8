"""A part's results: Markdown on the screen and in a file, and the raw timings as CSV."""
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from eval.tables import markdown_table, show

from .measure import Sample, cores, memory_bytes


class Report:
    def __init__(self, folder: Path, part: str) -> None:
        self.folder = folder
        self.page = folder / f"{part}.md"
        self.timings = folder / f"{part}.csv"
        self.targets: list[tuple[str, str, str, str]] = []
        self.page.write_text("")
        self.timings.write_text("data,task,store,mode,runs,median_ms,lower_quartile_ms,upper_quartile_ms\n")
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["a processor"]
        self.text(f"# Benchmark: {part}\n\n{cores()} cores of {processor[0]}, {memory_bytes() / 2**30:.0f} GiB.")

    def text(self, paragraph: str) -> None:
        print(paragraph, end="\n\n", flush=True)
        with open(self.page, "a") as page:
            page.write(paragraph + "\n\n")

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        one_line_each = ([" ".join(cell.split()) for cell in row] for row in rows)
        self.text(f"## {title}\n\n{markdown_table(header, one_line_each)}")

    def record(self, data: str, task: str, store: str, mode: str, sample: Sample) -> None:
        times = (f"{seconds * 1000:.4f}" for seconds in (sample.median, *sample.quartiles))
        with open(self.timings, "a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow([data, task, store, mode, len(sample.values), *times])

    def target(self, name: str, value: float | None, unit: str, *, at_least: float = 0,
               at_most: float | None = None) -> None:
        """A `value` of None could not be measured, as when the peer is missing."""
        goal = f"at least {at_least:g}{unit}" if at_most is None else f"at most {at_most:g}{unit}"
        if value is None:
            self.targets.append((name, goal, "", "not measured"))
        else:
            met = value >= at_least and (at_most is None or value <= at_most)
            self.targets.append((name, goal, show(value) + unit, "met" if met else "MISSED"))

    def finish(self) -> None:
        if self.targets:
            self.table("Targets", ("Measure", "Target", "Found", "Verdict"), self.targets)
