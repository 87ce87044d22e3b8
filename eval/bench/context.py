"""What every part of the benchmark works with: the stores, the data and the effort."""
from dataclasses import dataclass
from pathlib import Path

from eval.processes import Argument, Failure, run
from eval.timing import Effort
from eval.workloads import Workload, category_of, find_data, find_queries, prepare

from .saint import Saint
from .store import Store

UNIVERSITIES_PER_MILLION_TRIPLES = 7.5
OWN_QUERIES = Path(__file__).resolve().with_name("queries")


def lubm_of_size(millions: float) -> list[Argument]:
    """The arguments for saint-gen."""
    return ["lubm", "--universities", max(1, round(millions * UNIVERSITIES_PER_MILLION_TRIPLES))]


@dataclass(frozen=True)
class Context:
    saint: Saint
    peers: list[Store]
    effort: Effort
    is_quick: bool
    load_limit: float  # in seconds
    scratch: Path
    data_folder: Path
    query_folder: Path
    workloads: list[str]
    millions: list[float]  # the sizes of generated data, in triples

    @property
    def stores(self) -> list[Store]:
        return [self.saint, *self.peers]

    def workload(self, name: str) -> Workload:
        """Every store reads the same plain file, which is unpacked or generated once."""
        data = find_data(self.scratch, name) or find_data(self.data_folder, name)
        found = prepare(name, data, self.query_folder, self.saint.programs, self.scratch, small=False)
        if not found.queries:
            raise Failure(f"{self.query_folder / name} has no queries; name another folder with --queries")
        return found

    def structural_queries(self) -> list[Path]:
        return [query for query in find_queries(self.query_folder, "lubm") if category_of(query) == "C3"]

    def generated(self, millions: float) -> Path:
        path = self.scratch / f"lubm-{millions:g}M.nt"
        if not path.exists():
            unfinished = path.with_suffix(".part")
            run(self.saint.programs.command("saint-gen", *lubm_of_size(millions)), stdout=unfinished)
            unfinished.rename(path)
        return path
