"""Loads of growing size under one memory budget."""
from pathlib import Path

from eval.processes import Stream, Usage, run_with_memory
from eval.tables import megabytes
from eval.timing import Sample
from eval.verdicts import at_most

from .context import Context, lubm_of_size
from .report import Report

BUDGET = "512M"
MOST_MIB = 640
HUGE_MILLIONS = 100
HEADER = ("Triples", "Seconds", "Peak MiB", "Size MB")


def load(context: Context, report: Report, source: Stream) -> tuple[Usage, tuple[object, ...]]:
    saint = context.saint
    saint.remove()
    saint.data.mkdir(parents=True)
    command = saint.programs.command("sim-build", saint.database, "--memory", BUDGET)
    if isinstance(source, Path):
        usage = run_with_memory([*command, source])
    else:
        usage = run_with_memory([*command, "-", "--format", "ntriples"], stdin=source)
    triples = saint.programs.info(saint.database)["triples"]
    report.record(f"lubm, {triples} triples", f"load within {BUDGET}", saint.name, "process", Sample([usage.seconds]))
    return usage, (triples, usage.seconds, usage.peak_bytes / 2**20, megabytes(saint.size()))


def judge_memory(report: Report, millions: float, usage: Usage) -> None:
    report.target(at_most(f"Peak memory for {millions:g} million triples with --memory {BUDGET}",
                          [(usage.peak_bytes / 2**20, "")], MOST_MIB, " MiB"))


def run_part(context: Context, report: Report) -> None:
    usages, rows = zip(*(load(context, report, context.generated(millions)) for millions in context.millions))
    report.table(f"Generated lubm with --memory {BUDGET}", HEADER, rows)
    small, large = context.millions[0], context.millions[-1]
    judge_memory(report, large, usages[-1])
    report.target(at_most(f"Time to load {large:g} million triples to that for {small:g}",
                          [(usages[-1].seconds / usages[0].seconds, "")], 1.5 * large / small, "×"))


def run_huge_part(context: Context, report: Report) -> None:
    """The text would fill about 17 GB, so it comes through a pipe, and the generator shares the cores."""
    with context.saint.programs.generating(*lubm_of_size(HUGE_MILLIONS)) as triples:
        usage, row = load(context, report, triples)
    report.table(f"Generated lubm through a pipe with --memory {BUDGET}", HEADER, [row])
    judge_memory(report, HUGE_MILLIONS, usage)
