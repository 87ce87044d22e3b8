"""The report of a run. It is saved after every addition, so a run that ends early keeps what it has measured."""
import csv
import datetime
import string
from collections.abc import Iterable, Sequence
from pathlib import Path

from eval import host
from eval.tables import markdown_table, show
from eval.timing import Sample
from eval.verdicts import Figure, Target, at_least

from .context import Context

METHOD = Path(__file__).with_name("method.md")
LEAST_SPEED = 0.8
SLOW_PEER_SECONDS = 1  # a query that takes a peer longer is not run in the slower modes


def table_of(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A cell may quote a message of several lines."""
    return markdown_table(header, ([" ".join(show(cell).split()) for cell in row] for row in rows))


def describe_method(context: Context) -> str:
    machine = (f"{context.saint.programs.version()} on {datetime.date.today()}, with {host.cores()} cores of "
               f"{host.processor()} and {host.memory_gib():.0f} GiB of memory.")
    return string.Template(METHOD.read_text(encoding="utf-8")).substitute(
        vars(context.effort), load_limit=show(context.load_limit), slow_peer=SLOW_PEER_SECONDS,
        machine=machine + (" **It was a quick run, with hardly any repeats.**" if context.is_quick else ""),
        stores=table_of(("Store", "Settings"), [(store.name, store.settings) for store in context.stores])).strip()


class Report:
    def __init__(self, folder: Path, context: Context) -> None:
        self.folder = folder
        self.page, self.timings = folder / "report.md", folder / "timings.csv"
        self.method = describe_method(context)
        self.paragraphs: list[str] = []
        self.targets: list[Target] = []
        self.parts: dict[str, tuple[float | None, str]] = {}  # minutes and outcome
        self.speeds: dict[str, list[Figure]] = {"warm": [], "cold": []}  # ours to the best peer's, for every query
        self.timings.write_text("data,task,store,mode,runs,median_ms,lower_quartile_ms,upper_quartile_ms\n")

    def start_part(self, part: str) -> None:
        self.parts[part] = None, "**not finished**"
        self.text(f"## Part: {part}")

    def end_part(self, part: str, seconds: float, outcome: str) -> None:
        self.parts[part] = seconds / 60, outcome
        self.save()

    def text(self, paragraph: str) -> None:
        self.paragraphs.append(paragraph)
        self.save()
        print(paragraph, end="\n\n", flush=True)

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.text(f"### {title}\n\n{table_of(header, rows)}")

    def target(self, target: Target) -> None:
        self.targets.append(target)
        self.save()

    def record(self, data: str, task: str, store: str, mode: str, sample: Sample) -> None:
        times = (f"{seconds * 1000:.4f}" for seconds in (sample.median, *sample.quartiles))
        with open(self.timings, "a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow([data, task, store, mode, len(sample.values), *times])

    def summary(self) -> str:
        any_query = [at_least(f"Any single query to the best peer, {state} ({len(speeds)} comparisons)", speeds,
                              LEAST_SPEED, "×") for state, speeds in self.speeds.items()]
        verdicts = [(target.aim, target.figure, "**missed**" if target.verdict == "missed" else target.verdict)
                    for target in any_query + self.targets]
        losses = [(place, f"{show(speed)}×") for speed, place in sorted(sum(self.speeds.values(), [])) if speed < 1]
        return "\n\n".join([
            "## Targets", table_of(("Aim", "Measured", "Verdict"), verdicts),
            *(["## Every query that we lose", table_of(("Query", "Our speed"), losses)] if losses else []),
            "## Parts", table_of(("Part", "Minutes", "Outcome"), [(part, *end) for part, end in self.parts.items()])])

    def save(self) -> None:
        unfinished = self.page.with_suffix(".part")
        unfinished.write_text("\n\n".join(["# Benchmark", self.summary(), self.method, *self.paragraphs]) + "\n",
                              encoding="utf-8")
        unfinished.replace(self.page)
