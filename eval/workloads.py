"""Finds the data sets and their queries."""
import re
from dataclasses import dataclass
from pathlib import Path

from eval.processes import Argument, Failure, run
from eval.programs import Programs

ROOT = Path(__file__).resolve().parents[1]
NAMES = ["chain", "lubm", "southampton", "gutenberg", "watdiv", "nomisma", "vocabularies"]
GENERATED = ["chain", "lubm"]
UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
SMALL_SCALE: dict[str, list[Argument]] = {"chain": ["--copies", 10], "lubm": ["--universities", 1]}


@dataclass(frozen=True)
class Workload:
    name: str
    data: Path  # not compressed, so that load times are those of loading
    queries: list[Path]
    origin: str  # "generated" or "given"


def category_of(query: Path) -> str:
    """C1, C2 or C3 where the query's first comment starts so."""
    match = re.match(r"# (C[123])\.", query.read_text(encoding="utf-8"))
    return match[1] if match else ""


def find_data(folder: Path | None, name: str) -> Path | None:
    candidates = [folder / f"{name}.{suffix}" for suffix in ("nt", "nq", "nt.zst", "nq.zst")] if folder else []
    return next((path for path in candidates if path.exists()), None)


def find_queries(folder: Path | None, name: str) -> list[Path]:
    given = sorted((folder / name).glob("*.rq")) if folder else []
    return given or sorted((ROOT / "datasets/queries" / name).glob("*.rq"))


def prepare(name: str, data: Path | None, queries: Path | None, programs: Programs, scratch: Path,
            small: bool) -> Workload:
    """Unpacks `data` into `scratch`, or generates it there if it is None."""
    if data is None and name not in GENERATED:
        raise Failure(f"found no {name}.nt or {name}.nt.zst; name its folder with --data")
    if data and data.suffix != ".zst":
        return Workload(name, data, find_queries(queries, name), "given")
    plain = scratch / (data.stem if data else f"{name}.nt")
    if data:
        run(["zstd", "--decompress", "--stdout", data], stdout=plain)
    else:
        run(programs.command("saint-gen", name, *(SMALL_SCALE[name] if small else [])), stdout=plain)
    return Workload(name, plain, find_queries(queries, name), "given" if data else "generated")
