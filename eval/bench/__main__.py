"""Measures SAINT-DB beside every peer that it finds, and prints each target as met or missed."""
import argparse
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from eval.processes import Failure
from eval.programs import Programs
from eval.timing import Effort

from . import checklist, machine, rdf3x, real_data, scale, serving, updates
from .context import Context
from .jena import Jena
from .report import Report
from .saint import Saint
from .store import Store
from .virtuoso import Virtuoso

# The checklist takes longest, so it comes after the parts that have targets of their own.
PARTS = {"workloads": real_data.run_part, "machine": machine.run_part, "scale": scale.run_part,
         "updates": updates.run_part, "serving": serving.run_part, "checklist": checklist.run_part,
         "huge": scale.run_huge_part}
PEERS = ("rdf3x", "virtuoso", "jena")
FULL_EFFORT = Effort(least_runs=5, least_seconds=0.15, most_seconds=0.75, time_limit=15)
QUICK_EFFORT = Effort(least_runs=1, least_seconds=0.02, most_seconds=0.1, time_limit=15)


def words(text: str) -> list[str]:
    return [word for word in text.split(",") if word]


def absolute(text: str) -> Path:
    return Path(text).resolve()


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 -m eval.bench", description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--parts", type=words, default=",".join(part for part in PARTS if part != "huge"),
        help="any of " + ",".join(PARTS))
    add("--quick", action="store_true", help="hardly any repeats: shows that all works, but times little")
    add("--load-limit", type=float, default=900, metavar="SECONDS", help="a store that loads for longer is left out")
    add("--peers", type=words, default=",".join(PEERS), help="the peers to look for; may be empty")
    add("--rdf3x", type=absolute, help="the folder that holds " + ", ".join(rdf3x.PROGRAMS))
    add("--workloads", type=words, default="lubm,watdiv,gutenberg", help="names of data sets with queries")
    add("--data", type=absolute, default="../shared/data", help="holds NAME.nt or NAME.nt.zst")
    add("--queries", type=absolute, default="../shared/queries", help="holds NAME/*.rq")
    add("--millions", type=lambda text: sorted(map(float, words(text))), default="2,20",
        help="sizes of generated data, in millions of triples")
    add("--build", type=absolute, default="build", help="holds bin/ and lib/")
    add("--output", type=absolute, default="build/bench", help="receives the report and scratch files")
    arguments = parser.parse_args()
    for unknown in (set(arguments.parts) - set(PARTS)) | (set(arguments.peers) - set(PEERS)):
        parser.error(f"there is no part or peer '{unknown}'")
    if not (arguments.workloads and arguments.millions):
        parser.error("name at least one workload and one size")
    if arguments.rdf3x and not all((arguments.rdf3x / name).exists() for name in rdf3x.PROGRAMS):
        parser.error(f"{arguments.rdf3x} must hold {', '.join(rdf3x.PROGRAMS)}")
    return arguments


def find_peers(arguments: argparse.Namespace, scratch: Path) -> list[Store]:
    candidates: dict[str, Store | str] = {
        "rdf3x": rdf3x.Rdf3x(scratch, arguments.rdf3x) if arguments.rdf3x else "name its folder with --rdf3x",
        "virtuoso": Virtuoso(scratch) if Virtuoso.is_installed() else "install virtuoso-opensource-7-bin",
        "jena": Jena(scratch) if Jena.is_installed() else "install libapache-jena-java and default-jdk-headless",
    }
    peers = []
    for name in arguments.peers:
        if isinstance(candidate := candidates[name], Store):
            peers.append(candidate)
        else:
            print(f"Leaving out {name}: {candidate}.", file=sys.stderr)
    return peers


def interrupt_once(*_: object) -> None:
    """A second signal must not stop the report from being written, or servers and scratch files from going away."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


def run_parts(parts: list[str], context: Context, report: Report) -> bool:
    """A part that fails is reported, and the next one still runs. Tells whether all came to their end."""
    all_ended = True
    for part in parts:
        start = time.monotonic()
        report.start_part(part)
        try:
            PARTS[part](context, report)
            outcome = "complete"
        except KeyboardInterrupt:
            report.end_part(part, time.monotonic() - start, "**interrupted**")
            return False
        except Exception as error:
            if not isinstance(error, Failure):
                traceback.print_exc()
            outcome, all_ended = f"**stopped early**: {error}", False
        report.end_part(part, time.monotonic() - start, outcome)
    return all_ended


def main() -> int:
    arguments = read_arguments()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt_once)
    arguments.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=arguments.output) as folder:
        scratch = Path(folder)
        context = Context(saint=Saint(scratch, Programs(arguments.build / "bin")), peers=find_peers(arguments, scratch),
                          effort=QUICK_EFFORT if arguments.quick else FULL_EFFORT, is_quick=arguments.quick,
                          load_limit=arguments.load_limit, scratch=scratch, data_folder=arguments.data,
                          query_folder=arguments.queries, workloads=arguments.workloads, millions=arguments.millions)
        report = Report(arguments.output, context)
        all_ended = run_parts(arguments.parts, context, report)
    print(report.summary())
    print(f"The whole report is {report.page}.", file=sys.stderr)
    return 0 if all_ended else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, OSError) as failure:
        sys.exit(f"bench: {failure}")
