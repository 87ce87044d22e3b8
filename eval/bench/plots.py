"""Pictures of a contest."""
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .contest import MODES, Contest

STYLES = {"SAINT-DB": ("#0072B2", "o"), "RDF-3X": ("#D55E00", "s"), "Virtuoso": ("#009E73", "D"),
          "Jena": ("#CC79A7", "^")}


def plot_queries(contest: Contest, path: Path) -> None:
    queries = list(contest.answers)
    figure = Figure(figsize=(15, 1.8 + 0.28 * len(queries)), layout="constrained")
    panels = figure.subplots(1, len(MODES), sharex=True, sharey=True)
    for panel, mode in zip(panels, MODES):
        panel.set(title=mode, xscale="log", xlabel="ms", yticks=range(len(queries)), yticklabels=queries,
                  ylim=(len(queries) - 0.5, -0.5))
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.grid(color="0.9")
        panel.set_axisbelow(True)
    for (mode, store, query), sample in contest.times.items():
        colour, marker = STYLES[store]
        panel, row = panels[list(MODES).index(mode)], queries.index(query)
        panel.plot([seconds * 1000 for seconds in sample.quartiles], [row, row], color=colour)
        panel.plot(sample.median * 1000, row, marker, color=colour, markersize=5)
    panels[-1].legend([Line2D([], [], color=STYLES[store][0], marker=STYLES[store][1]) for store in contest.loads],
                      list(contest.loads), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.suptitle(f"{contest.name}: median time and interquartile range (left is faster)")
    figure.savefig(path, dpi=100)


def plot_loads(contest: Contest, path: Path) -> None:
    figure = Figure(figsize=(11, 1.2 + 0.4 * len(contest.loads)), layout="constrained")
    loads = contest.loads.values()
    columns = {"seconds": [load.time.median for load in loads],
               "peak memory, MB": [load.peak_bytes / 1e6 for load in loads],
               "size, MB": [load.size / 1e6 for load in loads]}
    for panel, (label, values) in zip(figure.subplots(1, len(columns), sharey=True), columns.items()):
        bars = panel.barh(list(contest.loads), values, color=[STYLES[store][0] for store in contest.loads])
        panel.bar_label(bars, fmt="%.2f" if label == "seconds" else "%.1f", padding=3)
        panel.set(xlabel=label, xlim=(0, 1.25 * max(values)), ylim=(len(values) - 0.5, -0.5))
    figure.suptitle(f"{contest.name}: load (less is better)")
    figure.savefig(path, dpi=100)


def plot(contest: Contest, folder: Path) -> None:
    plot_loads(contest, folder / f"{contest.name}-load.png")
    plot_queries(contest, folder / f"{contest.name}-queries.png")
