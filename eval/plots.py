"""Draws the results as PNG files."""
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from eval.results import DEFAULT, DONE, PAPER, STRATEGIES, Results
from eval.tables import ratio, show

# Safe for the colour-blind.
COLOURS = ["#999999", "#E69F00", "#56B4E9", "#0072B2", "#009E73", "#CC79A7", "#D55E00"]
BLUE, GREEN, PURPLE, RED = COLOURS[3:]
MEASURES = {"page_reads": "page reads", "quads_read": "quads read", "ms": "milliseconds"}
INDEX_TITLES = {PAPER: "the paper's index", DEFAULT: "the default index"}
BAR_SPACE = 0.8
LOG_MARGIN = 2


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    figure.savefig(path, dpi=100)


def draw_bars(axes: Any, results: Results, workload: str, index: str, measure: str) -> None:
    queries = list(dict.fromkeys(run.query for run in results.queries if run.workload == workload))
    width = BAR_SPACE / len(STRATEGIES)
    for number, strategy in enumerate(STRATEGIES):
        runs = results.runs(workload, index, strategy)
        places = [place + (number + 0.5) * width - BAR_SPACE / 2 for place in range(len(queries))]
        heights = [getattr(runs[query], measure) if query in runs else 0 for query in queries]
        axes.bar(places, heights, width, color=COLOURS[number], label=strategy)
        for place, query, height in zip(places, queries, heights):
            if not height:
                axes.text(place, 0.01, "0" if query in runs else "×", ha="center", va="bottom", fontsize=7,
                          transform=axes.get_xaxis_transform())
    axes.set_xticks(range(len(queries)), queries, rotation=90)
    axes.grid(axis="y", alpha=0.3)


def plot_queries(results: Results, workload: str, path: Path) -> None:
    figure = Figure(figsize=(13, 8), layout="constrained")
    grid = figure.subplots(len(MEASURES), len(INDEX_TITLES), sharex=True, sharey="row")
    for row, (measure, label) in zip(grid, MEASURES.items()):
        row[0].set_ylabel(label)
        for axes, index in zip(row, INDEX_TITLES):
            draw_bars(axes, results, workload, index, measure)
        values = [getattr(run, measure) for run in results.queries if run.workload == workload]
        positive = [value for value in values if value] or [1]
        row[0].set(yscale="log", ylim=(min(positive) / LOG_MARGIN, max(positive) * LOG_MARGIN))
    for axes, title in zip(grid[0], INDEX_TITLES.values()):
        axes.set_title(f"{workload} with {title}")
    figure.suptitle("Cost of each query by strategy; lower is better, and × ran out of time", x=0.01, ha="left")
    figure.legend(*grid[0][0].get_legend_handles_labels(), loc="upper right", ncol=len(STRATEGIES), frameon=False)
    save(figure, path)


def plot_indexes(results: Results, path: Path) -> None:
    labels = {"blocks": "blocks", "edges": "edges", "load_seconds": "seconds for the whole load",
              "index_bytes": "bytes of the block graph"}
    built = [row for row in results.indexes if row.status == DONE]
    depths = sorted({row.depth for row in built if row.index == PAPER}, key=lambda depth: (len(depth), depth))
    figure = Figure(figsize=(11, 7), layout="constrained")
    for axes, (measure, label) in zip(figure.subplots(2, 2).flat, labels.items()):
        for colour, workload in zip(COLOURS, dict.fromkeys(row.workload for row in built)):
            exact = [row for row in built if (row.workload, row.index) == (workload, PAPER)]
            axes.plot([depths.index(row.depth) for row in exact], [getattr(row, measure) for row in exact], "o-",
                      color=colour, label=workload)
            default = [getattr(row, measure) for row in built if (row.workload, row.index) == (workload, DEFAULT)]
            axes.plot([len(depths)] * len(default), default, "D", color=colour)
        axes.set_xticks(range(len(depths) + 1), [*depths, "default\nindex"])
        axes.set(xlabel="depth of the paper's index",
                 ylabel=label, yscale="linear" if measure == "load_seconds" else "log")
        axes.grid(alpha=0.3)
    figure.axes[1].legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    save(figure, path)


def plot_optional(results: Results, path: Path) -> None:
    speed_ups = {f"{run.index}: {run.workload} {run.query}": ratio(run.ms_without, run.ms_with)
                 for run in sorted(results.optional, key=lambda run: run.index)}
    speed_ups |= {f"vectors: {run.pattern} in {show(run.triples)} triples":
                  ratio(run.tree_nanoseconds, run.vector_nanoseconds) for run in results.lookups}
    figure = Figure(figsize=(9, 1.2 + 0.3 * len(speed_ups)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(list(speed_ups), [value - 1 for value in speed_ups.values()], left=1,
                     color=[BLUE if value >= 1 else RED for value in speed_ups.values()])
    axes.bar_label(bars, [f"{show(value)}×" for value in speed_ups.values()], padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="times as fast as without the index",
             xlim=(min(1, *speed_ups.values()) / LOG_MARGIN, max(1, *speed_ups.values()) * LOG_MARGIN))
    axes.invert_yaxis()
    save(figure, path)


def plot_all(results: Results, folder: Path) -> None:
    """Writes WORKLOAD.png, indexes.png and optional.png, as far as there are results for them."""
    for workload in results.workloads():
        plot_queries(results, workload, folder / f"{workload}.png")
    if results.indexes:
        plot_indexes(results, folder / "indexes.png")
    if results.optional or results.lookups:
        plot_optional(results, folder / "optional.png")
