"""What every part of the benchmark works with: the stores, the data and the effort."""
from dataclasses import dataclass
from pathlib import Path

from eval.programs import Failure, Programs
from eval.workloads import Workload, category_of, find_data, find_queries, prepare

from .measure import Command, Effort, run
from .saint import Saint
from .store import Store

UNIVERSITIES_PER_MILLION_TRIPLES = 7.5
OWN_QUERIES = Path(__file__).resolve().with_name("queries")
UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"


@dataclass(frozen=True)
class Context:
    saint: Saint
    peers: list[Store]
    effort: Effort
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
        found = prepare(name, data, self.query_folder, Programs(self.saint.bin), self.scratch, small=False)
        if not found.queries:
            raise Failure(f"{self.query_folder / name} has no queries; name another folder with --queries")
        return found

    def structural_queries(self) -> list[Path]:
        return [query for query in find_queries(self.query_folder, "lubm") if category_of(query) == "C3"]

    def generator(self, millions: float) -> Command:
        universities = max(1, round(millions * UNIVERSITIES_PER_MILLION_TRIPLES))
        return [self.saint.bin / "saint-gen", "lubm", "--universities", str(universities)]

    def generated(self, millions: float) -> Path:
        path = self.scratch / f"lubm-{millions:g}M.nt"
        if not path.exists():
            run(self.generator(millions), stdout=path)
        return path
