"""The text for each $name in template.md."""
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from eval.results import DEFAULT, DONE, PAPER, STRATEGIES, IndexBuild, Results
from eval.tables import geometric_mean, markdown_table, ratio, read_rows, show
from eval.targets import LEAST_SPEED, all_targets, gain, speeds

MISSING = "[not measured]"
KILOBYTE, MEGABYTE = 1e3, 1e6
SHORT_CHAINS = ["C04", "C05", "C06", "C07"]
PUBLISHED_INDEXES = [("chain", "full", "about 1 million", 1316), ("lubm", "2", "about 2 million", 222),
                     ("southampton", "2", "about 4 million", 380)]


@dataclass(frozen=True)
class Published:
    """A column of Table 1 or 2 in the SAINT-DB paper."""

    workload: str
    query: str
    category: str
    indexed_pages: int
    baseline_pages: int

    @property
    def gain(self) -> float:
        return ratio(self.baseline_pages, self.indexed_pages)


PUBLISHED = read_rows(Path(__file__).with_name("published.csv"), Published)


def span(values: Iterable[float], unit: str = "") -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys([show(ordered[0]), show(ordered[-1])])) + unit if ordered else MISSING


def picture(name: str, description: str, is_drawn: bool) -> str:
    return f"![{description}]({name}.png)" if is_drawn else ""


def exact_index(results: Results, workload: str, depth: str) -> IndexBuild | None:
    return next((row for row in results.indexes
                 if (row.workload, row.index, row.depth, row.status) == (workload, PAPER, depth, DONE)), None)


def machine(results: Results) -> str:
    facts = {fact.name: fact.value for fact in results.machine}
    warning = " **It was a quick run, with no repeats.**" if facts["effort"] == "quick" else ""
    return "{version} on {date}, with {cores} cores of {processor} and {memory} of memory.".format(**facts) + warning


def index_sections(results: Results) -> dict[str, str]:
    ours = {workload: exact_index(results, workload, depth) for workload, depth, _, _ in PUBLISHED_INDEXES}
    return {
        "published_indexes": markdown_table(
            ["Data", "Depth", "Published triples", "Our triples", "Published blocks", "Our blocks"],
            [(workload, depth, triples, row.triples if row else None, blocks, row.blocks if row else None)
             for (workload, depth, triples, blocks), row in zip(PUBLISHED_INDEXES, ours.values())]),
        "indexes": markdown_table(
            ["Data", "Index", "Depth", "Blocks", "Edges", "Load, s", "Index, kB", "File, MB"],
            [(f"{row.workload} ({row.origin})", row.index, row.depth,
              *((row.blocks, row.edges, row.load_seconds, row.index_bytes / KILOBYTE, row.file_bytes / MEGABYTE)
                if row.status == DONE else ("too many", None, None, None, None))) for row in results.indexes]),
        "indexes_plot": picture("indexes", "Blocks, edges, load time and size against depth", bool(results.indexes)),
        "overhead": markdown_table(
            ["Data", "Indexing, s", "Whole load, s", "Index's share, %", "Added to a one-shot query, ms"],
            [(row.workload, row.index_seconds, row.load_seconds, 100 * row.share_of_load, row.added_ms)
             for row in results.overhead]),
        **{f"{workload}_blocks": show(row.blocks) if row else MISSING for workload, row in ours.items()},
        **{f"{workload}_triples": show(row.triples) if row else MISSING for workload, row in ours.items()},
    }


def chain_sections(results: Results) -> dict[str, str]:
    pairs = results.pairs("chain", PAPER)
    published = {row.query: (row.baseline_pages, row.indexed_pages, row.gain)
                 for row in PUBLISHED if row.workload == "chain"}
    gains = {plain.query: ratio(plain.page_reads, run.page_reads) for plain, run in pairs}
    short = [run for _, run in pairs if run.query in SHORT_CHAINS]
    index = exact_index(results, "chain", "full")
    return {
        "chain": markdown_table(
            ["Query", "Rows", "Published baseline", "Published index", "Published gain", "Our baseline", "Our index",
             "Our gain"],
            [(run.query, run.rows, *published.get(run.query, (None, None, None)), plain.page_reads, run.page_reads,
              gains[run.query]) for plain, run in pairs]),
        "short_chain_gains": span((gains[run.query] for run in short), "×"),
        "short_chain_rows": span(run.rows for run in short),
        "short_chain_shares": span((100 * run.rows / index.triples for run in short), "%") if index else MISSING,
        "long_chain_gain": show(gains["C50"]) + "×" if "C50" in gains else MISSING,
    }


def categories(results: Results) -> str:
    rows = []
    for name, category in sorted({(row.workload, row.category) for row in PUBLISHED if row.workload != "chain"}):
        published = geometric_mean(row.gain for row in PUBLISHED if (row.workload, row.category) == (name, category))
        ours = [gain([pair for pair in results.pairs(name, index) if pair[0].category == category], "page_reads")
                for index in (PAPER, DEFAULT)]
        rows.append((name, category, published, *ours))
    return markdown_table(["Data", "Category", "Published gain", "Ours, the paper's index", "Ours, the default"], rows)


def strategy_sections(results: Results) -> dict[str, str]:
    pages = []
    for workload in results.workloads():
        runs = [results.runs(workload, PAPER, strategy) for strategy in STRATEGIES[1:]]
        pages += [[run[query].page_reads for run in runs] for query in runs[0] if all(query in run for run in runs)]
    measures = ["page_reads", "quads_read", "ms"]
    return {
        "strategies": markdown_table(
            ["Data", "Index", "Strategy", "Page reads", "Quads read", "Time", "Slower"],
            [(workload, index, strategy.upper(),
              *(gain(results.pairs(workload, index, strategy), measure) for measure in measures),
              sum(speed < LEAST_SPEED for speed, _ in speeds(results, workload, index, strategy)))
             for workload in results.workloads() for index in (PAPER, DEFAULT) for strategy in STRATEGIES[1:]]),
        "strict_order": f"{sum(m1 > m2 > m3 for m1, m2, m3 in pages)} of {len(pages)}",
        "loose_order": str(sum(m1 >= m2 >= m3 for m1, m2, m3 in pages)),
    }


def workload_section(results: Results, workload: str) -> str:
    table = markdown_table(
        ["Query", "Rows", "Pages, none", "Pages, M3", "Quads, none", "Quads, M3", "ms, none", "ms, M3"],
        [(f"{run.query} ({run.category})" if run.category else run.query, run.rows, plain.page_reads, run.page_reads,
          plain.quads_read, run.quads_read, plain.ms, run.ms) for plain, run in results.pairs(workload, DEFAULT)])
    plot = picture(workload, f"Page reads, quads read and time on {workload}", True)
    return f"#### {workload}\n\n{plot}\n\nWith the default index:\n\n{table}"


def optional_sections(results: Results) -> dict[str, str]:
    is_drawn = bool(results.optional or results.lookups)
    return {
        "optional": markdown_table(
            ["Index", "Query", "Rows", "ms without", "ms with", "Gain", "Pages without", "Pages with", "Build, s",
             "MB"],
            [(run.index, f"{run.workload} {run.query}", run.rows, run.ms_without, run.ms_with,
              ratio(run.ms_without, run.ms_with), run.pages_without, run.pages_with, run.build_seconds,
              run.added_bytes / MEGABYTE) for run in results.optional]),
        "lookups": markdown_table(
            ["Triples", "Lookup", "B-tree, ns", "Vectors, ns", "Gain", "B-tree pages", "Vector pages", "At most",
             "Build, s", "MB"],
            [(run.triples, run.pattern, run.tree_nanoseconds, run.vector_nanoseconds,
              ratio(run.tree_nanoseconds, run.vector_nanoseconds), run.tree_pages, run.vector_pages,
              run.most_vector_pages, run.build_seconds, run.added_bytes / MEGABYTE) for run in results.lookups]),
        "optional_plot": picture("optional", "Gains from the optional indexes", is_drawn),
    }


def all_sections(results: Results) -> dict[str, str]:
    return {
        "machine": machine(results),
        "targets": markdown_table(["Aim", "Measured", "Verdict"],
                                  [(target.aim, target.figure, target.verdict) for target in all_targets(results)]),
        "categories": categories(results),
        "workloads": "\n\n".join(workload_section(results, workload) for workload in results.workloads()),
    } | index_sections(results) | chain_sections(results) | strategy_sections(results) | optional_sections(results)
