"""Measures SAINT-DB beside every peer that it finds, and prints each target as met or missed."""
import argparse
import signal
import sys
import tempfile
from pathlib import Path

from eval.programs import Failure

from . import checklist, machine, rdf3x, scale, serving, updates, workloads
from .context import Context
from .jena import Jena
from .measure import Effort
from .report import Report
from .saint import Saint
from .store import Store
from .virtuoso import Virtuoso

PARTS = {"workloads": workloads.run_part, "machine": machine.run_part, "scale": scale.run_part,
         "updates": updates.run_part, "checklist": checklist.run_part, "serving": serving.run_part,
         "huge": scale.run_huge_part}
PEERS = ("rdf3x", "virtuoso", "jena")
THOROUGH = Effort(seconds=1, least_runs=5, time_limit=120)
QUICK = Effort(seconds=0.08, least_runs=3, time_limit=15)


def words(text: str) -> list[str]:
    return [word for word in text.split(",") if word]


def absolute(text: str) -> Path:
    return Path(text).resolve()


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 -m eval.bench", description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--parts", type=words, default="workloads,machine,scale,updates,checklist,serving",
        help="any of " + ",".join(PARTS))
    add("--quick", action="store_true", help="fewer runs of each measurement")
    add("--peers", type=words, default=",".join(PEERS), help="the peers to look for; may be empty")
    add("--rdf3x", type=absolute, help="the folder that holds " + ", ".join(rdf3x.PROGRAMS))
    add("--workloads", type=words, default="lubm,watdiv,gutenberg", help="names of data sets with queries")
    add("--data", type=absolute, default="../shared/data", help="holds NAME.nt or NAME.nt.zst")
    add("--queries", type=absolute, default="../shared/queries", help="holds NAME/*.rq")
    add("--millions", type=lambda text: sorted(map(float, words(text))), default="2,20",
        help="sizes of generated data, in millions of triples")
    add("--build", type=absolute, default="build", help="holds bin/ and lib/")
    add("--output", type=absolute, default="build/bench", help="receives tables, CSV, plots and scratch files")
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
        "jena": Jena(scratch) if Jena.is_installed() else "install libapache-jena-java and default-jre-headless",
    }
    peers = []
    for name in arguments.peers:
        if isinstance(candidate := candidates[name], Store):
            peers.append(candidate)
        else:
            print(f"Leaving out {name}: {candidate}.", file=sys.stderr)
    return peers


def main() -> int:
    arguments = read_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that servers and scratch files go away
    arguments.output.mkdir(parents=True, exist_ok=True)
    status = 0
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=arguments.output) as folder:
        scratch = Path(folder)
        context = Context(Saint(scratch, arguments.build), find_peers(arguments, scratch),
                          QUICK if arguments.quick else THOROUGH, scratch, arguments.data, arguments.queries,
                          arguments.workloads, arguments.millions)
        for part in arguments.parts:
            report = Report(arguments.output, part)
            try:
                PARTS[part](context, report)
            except Failure as failure:
                report.text(f"This part stopped early: {failure}")
                status = 1
            report.finish()
    print(f"The tables, timings and plots are in {arguments.output}.", file=sys.stderr)
    return status


sys.exit(main())
