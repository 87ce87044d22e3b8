"""Pictures of a contest."""
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eval.plots import BLUE, GREEN, PURPLE, RED, save
from eval.tables import show

from .report import Report
from .standings import MODES, Standings

STYLES = {"SAINT-DB": (BLUE, "o"), "RDF-3X": (RED, "s"), "Virtuoso": (GREEN, "D"), "Jena": (PURPLE, "^")}


def plot_queries(standings: Standings, path: Path) -> None:
    queries = list(standings.answers)
    figure = Figure(figsize=(15, 1.8 + 0.28 * len(queries)), layout="constrained")
    panels = figure.subplots(1, len(MODES), sharex=True, sharey=True)
    for panel, mode in zip(panels, MODES):
        panel.set(title=mode, xscale="log", xlabel="ms", yticks=range(len(queries)), yticklabels=queries,
                  ylim=(len(queries) - 0.5, -0.5))
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.grid(color="0.9")
    for (mode, store, query), sample in standings.times.items():
        colour, marker = STYLES[store]
        panel, row = panels[list(MODES).index(mode)], queries.index(query)
        panel.plot([seconds * 1000 for seconds in sample.quartiles], [row, row], color=colour)
        panel.plot(sample.median * 1000, row, marker, color=colour, markersize=5)
    keys = [Line2D([], [], color=STYLES[store][0], marker=STYLES[store][1]) for store in standings.loads]
    panels[-1].legend(keys, list(standings.loads), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.suptitle(f"{standings.name}: median time and interquartile range (left is faster)")
    save(figure, path)


def plot_loads(standings: Standings, path: Path) -> None:
    figure = Figure(figsize=(11, 1.2 + 0.4 * len(standings.loads)), layout="constrained")
    loads = standings.loads.values()
    columns = {"seconds": [load.time.median for load in loads],
               "peak memory, MB": [load.peak_bytes / 1e6 for load in loads],
               "size, MB": [load.size / 1e6 for load in loads]}
    for panel, (label, values) in zip(figure.subplots(1, len(columns), sharey=True), columns.items()):
        bars = panel.barh(list(standings.loads), values, color=[STYLES[store][0] for store in standings.loads])
        panel.bar_label(bars, [show(value) for value in values], padding=3)
        panel.set(xlabel=label, xlim=(0, 1.25 * max(values)), ylim=(len(values) - 0.5, -0.5))
    figure.suptitle(f"{standings.name}: load (less is better)")
    save(figure, path)


def plot(standings: Standings, report: Report) -> None:
    for kind, draw, figures in (("load", plot_loads, standings.loads), ("queries", plot_queries, standings.times)):
        if figures:
            name = f"{standings.name}-{kind}.png"
            draw(standings, report.folder / name)
            report.text(f"![{standings.name}: {kind}]({name})")
