"""Repeats the experiment of the SAINT-DB paper, measures the optional indexes, and writes CSV files and plots."""
import argparse
import datetime
import sys
import tempfile
from pathlib import Path

from eval import host, workloads
from eval.experiments import EXPERIMENTS, Setting
from eval.plots import plot_all
from eval.processes import Failure
from eval.programs import Programs
from eval.results import Fact, Results
from eval.tables import write_rows
from eval.targets import all_targets
from eval.timing import Effort
from eval.verdicts import Target

FULL_EFFORT = Effort(least_runs=9, least_seconds=0.015, time_limit=20)
QUICK_EFFORT = Effort(least_runs=1, least_seconds=0, time_limit=60)
FULL_LOOKUP_SCALES, QUICK_LOOKUP_SCALES = [15, 150], [1]


def read_command_line() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m eval", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="where the programs were built")
    parser.add_argument("--results", type=Path, default=Path("build/eval"), help="where to write (default: build/eval)")
    parser.add_argument("--data", type=Path, help="a folder of NAME.nt or NAME.nq, plain or .zst")
    parser.add_argument("--queries", type=Path, help="a folder of NAME/*.rq")
    parser.add_argument("--workloads", nargs="+", choices=workloads.NAMES, metavar="NAME",
                        help=f"some of: {', '.join(workloads.NAMES)} (default: all that have data)")
    parser.add_argument("--parts", nargs="+", choices=list(EXPERIMENTS), default=list(EXPERIMENTS), metavar="PART",
                        help=f"some of: {', '.join(EXPERIMENTS)}; earlier results of the others are kept")
    parser.add_argument("--quick", action="store_true", help="generate little data and repeat nothing")
    options = parser.parse_args()
    for folder in (options.data, options.queries):
        if folder and not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    return options


def describe_machine(programs: Programs, quick: bool) -> list[Fact]:
    return [Fact("date", datetime.date.today().isoformat()),
            Fact("version", programs.version()),
            Fact("processor", host.processor()),
            Fact("cores", str(host.cores())),
            Fact("memory", f"{host.memory_gib():.0f} GiB"),
            Fact("effort", "quick" if quick else "full")]


def measure(options: argparse.Namespace, name: str, programs: Programs, results: Results) -> None:
    """Replaces this workload's rows in the chosen tables, and writes each table as soon as it is done."""
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=options.results) as scratch:
        workload = workloads.prepare(name, workloads.find_data(options.data, name), options.queries, programs,
                                     Path(scratch), options.quick)
        setting = Setting(programs, options.build / "eval-bin/lookups", Path(scratch),
                          QUICK_EFFORT if options.quick else FULL_EFFORT,
                          QUICK_LOOKUP_SCALES if options.quick else FULL_LOOKUP_SCALES)
        for part in options.parts:
            print(f"{name}: {part}", file=sys.stderr)
            rows = [row for row in getattr(results, part) if row.workload != name]
            rows += EXPERIMENTS[part](setting, workload)
            setattr(results, part, sorted(rows, key=lambda row: workloads.NAMES.index(row.workload)))
            results.write(options.results)


def evaluate(options: argparse.Namespace) -> None:
    programs = Programs(options.build / "bin")
    names = options.workloads or [name for name in workloads.NAMES
                                  if name in workloads.GENERATED or workloads.find_data(options.data, name)]
    if not options.workloads and names != workloads.NAMES:
        print("No data for", ", ".join(name for name in workloads.NAMES if name not in names), file=sys.stderr)
    options.results.mkdir(parents=True, exist_ok=True)
    is_partial = options.workloads or set(options.parts) != set(EXPERIMENTS)
    machine = describe_machine(programs, options.quick)
    results = Results.read(options.results)
    # The report describes one machine and one effort, so other results cannot stay.
    if not is_partial or any(fact.name != "date" for fact in set(machine) - set(results.machine)):
        results = Results()
    results.machine = machine
    for name in names:
        measure(options, name, programs, results)

    plot_all(results, options.results)
    targets = all_targets(results)
    write_rows(options.results / "targets.csv", Target, targets)
    for target in targets:
        print(f"{target.verdict:<12}  {target.aim}" + (f". Measured: {target.figure}" if target.figure else ""))
    print(f"Tables and plots are in {options.results}/", file=sys.stderr)


if __name__ == "__main__":
    try:
        evaluate(read_command_line())
    except (Failure, OSError) as failure:
        sys.exit(f"eval: {failure}")
