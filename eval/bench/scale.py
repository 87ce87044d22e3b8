"""Loads of growing size under one memory budget."""
import json
import subprocess
from pathlib import Path
from typing import IO

from eval.programs import Failure
from eval.tables import show

from .context import Context
from .measure import Command, Sample, Usage, megabytes, run_with_memory
from .report import Report

BUDGET = "512M"
HUGE_MILLIONS = 100
HEADER = ("Triples", "Seconds", "Peak MiB", "Size MB")


def load(context: Context, report: Report, source: Path | IO[bytes]) -> tuple[Usage, tuple[str, ...]]:
    saint = context.saint
    saint.remove()
    saint.data.mkdir(parents=True)
    command: Command = [saint.bin / "sim-build", saint.database, "--memory", BUDGET]
    if isinstance(source, Path):
        usage = run_with_memory([*command, source])
    else:
        usage = run_with_memory([*command, "-"], source)
    info = subprocess.check_output([saint.bin / "saint-admin", "info", saint.database, "--json"])
    triples = json.loads(info)["triples"]
    report.record(f"lubm, {triples} triples", f"load within {BUDGET}", saint.name, "process", Sample([usage.seconds]))
    return usage, (f"{triples:,}", show(usage.seconds), show(usage.peak_bytes / 2**20), megabytes(saint.size()))


def run_part(context: Context, report: Report) -> None:
    usages, rows = zip(*(load(context, report, context.generated(millions)) for millions in context.millions))
    report.table(f"Generated lubm with --memory {BUDGET}", HEADER, rows)
    small, large = context.millions[0], context.millions[-1]
    report.target(f"peak memory at {large:g} million", usages[-1].peak_bytes / 2**20, " MiB", at_most=640)
    report.target(f"time for {large:g} million to that for {small:g}", usages[-1].seconds / usages[0].seconds, "×",
                  at_most=1.5 * large / small)


def run_huge_part(context: Context, report: Report) -> None:
    """The text would fill about 17 GB, so it comes through a pipe, and the generator shares the cores."""
    with subprocess.Popen(context.generator(HUGE_MILLIONS), stdout=subprocess.PIPE) as generator:
        assert generator.stdout
        usage, row = load(context, report, generator.stdout)
    if generator.returncode != 0:
        raise Failure("saint-gen failed")
    report.table(f"Generated lubm through a pipe with --memory {BUDGET}", HEADER, [row])
    report.target(f"peak memory at {HUGE_MILLIONS} million", usage.peak_bytes / 2**20, " MiB", at_most=640)
