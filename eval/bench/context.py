"""What every part of the benchmark works with: the stores, the data and the effort."""
from dataclasses import dataclass
from pathlib import Path

from .measure import Command, Effort, Failure, run
from .saint import Saint
from .store import Store

UNIVERSITIES_PER_MILLION_TRIPLES = 7.5
OWN_QUERIES = Path(__file__).resolve().with_name("queries")
UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
STRUCTURAL_QUERIES = [f"L{number:02}" for number in range(8, 17)]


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

    def data(self, workload: str) -> Path:
        """Every store reads the same plain file."""
        name = f"{workload}.nt"
        for folder in (self.data_folder, self.scratch):
            if (folder / name).exists():
                return folder / name
        if not (self.data_folder / f"{name}.zst").exists():
            raise Failure(f"{self.data_folder} has no {name} or {name}.zst; name another folder with --data")
        run(["zstd", "--decompress", "--stdout", self.data_folder / f"{name}.zst"], stdout=self.scratch / name)
        return self.scratch / name

    def queries(self, workload: str) -> list[Path]:
        found = sorted((self.query_folder / workload).glob("*.rq"))
        if not found:
            raise Failure(f"{self.query_folder / workload} has no queries; name another folder with --queries")
        return found

    def generator(self, millions: float) -> Command:
        universities = max(1, round(millions * UNIVERSITIES_PER_MILLION_TRIPLES))
        return [self.saint.bin / "saint-gen", "lubm", "--universities", str(universities)]

    def generated(self, millions: float) -> Path:
        path = self.scratch / f"lubm-{millions:g}M.nt"
        if not path.exists():
            run(self.generator(millions), stdout=path)
        return path
