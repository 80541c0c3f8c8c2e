"""Pictures of peptides and glycans."""

import numpy as np
from matplotlib.axes import Axes

from omicsviewer.model.arrays import Floats
from omicsviewer.report import drawing
from omicsviewer.report.drawing import ACCENT, QUIET, WARNING
from omicsviewer.study.annotation.glycan_views import Cluster
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.peptide_views import SpectrumView

MOST_IONS = 8  # in one plot, as there are so many colours
MOST_COMPOSITIONS = 12
_RESIDUAL = "#333333"


def peptide_overview(rows: list[MoleculeRow], threshold: float) -> str:
    figure, (places, probabilities) = drawing.new_figure(2, 3.0)
    _places(places, rows)
    edges = np.linspace(0, 1, 21)
    values = [[row.molecule.probability for row in rows if row.counts == counts] for counts in (True, False)]
    probabilities.hist(values, edges.tolist(), stacked=True, color=[ACCENT, QUIET], rwidth=0.9)
    probabilities.axvline(threshold, color=WARNING, linewidth=1)
    drawing.label(probabilities, "Probabilities, and the threshold", "probability", "candidates")
    return drawing.as_png(figure)


def glycan_overview(rows: list[MoleculeRow]) -> str:
    figure, (places, shares) = drawing.new_figure(2, 3.0)
    _places(places, rows)
    totals: dict[str, float] = {}
    for row in rows:
        if row.counts:
            name = "".join(row.molecule.compositions[:1]) or f"{row.molecule.mass:.2f} Da"
            totals[name] = totals.get(name, 0.0) + row.molecule.abundance
    names = sorted(totals, key=lambda name: -totals[name])[:MOST_COMPOSITIONS]
    percents = [100 * totals[name] / sum(totals.values()) for name in names]
    shares.bar_label(shares.barh(range(len(names)), percents, color=ACCENT), names, padding=3, fontsize=7.5)
    shares.set(yticks=[], ylim=(max(len(names), 6) - 0.4, -0.6), xlim=(0, 1.6 * max(percents, default=1)))
    drawing.label(shares, "The most abundant compositions", "share of all glycans (%)", "")
    return drawing.as_png(figure)


def _places(plot: Axes, rows: list[MoleculeRow]) -> None:
    timed = len({row.molecule.rt for row in rows if np.isfinite(row.molecule.rt)}) > len(
        {r.run for r in rows}
    )
    for counts, colour in ((False, QUIET), (True, ACCENT)):
        chosen = [row.molecule for row in rows if row.counts == counts]
        points = [(m.rt, m.mass) if timed else (m.mass, m.abundance) for m in chosen]
        size = 4 if len(rows) < 500 else 2
        plot.plot(*np.reshape(points, (-1, 2)).T, "o", color=colour, markersize=size, markeredgewidth=0)
    if not timed:
        plot.set_yscale("log")
    axes = ("time (s)", "mass (Da)") if timed else ("mass (Da)", "abundance")
    drawing.label(plot, "Counted in blue, left out in grey", *axes)


def whole_spectrum(view: SpectrumView, run: str) -> str:
    figure, (plot,) = drawing.new_figure(1, 2.8)
    _signal(plot, view, view.mz, view.observed, QUIET, 2.0)
    _signal(plot, view, view.mz, view.baseline + view.model, ACCENT, 0.7)
    drawing.label(plot, f"{drawing.shortened(run, 60)}: observed in grey, fitted in blue", "m/z", "intensity")
    drawing.abbreviate_y(plot)
    return drawing.as_png(figure)


def spectra(views: list[tuple[MoleculeRow, SpectrumView]], columns: int) -> str:
    figure, plots = drawing.new_figure(columns, 3.0)
    for plot, (row, view) in zip(plots, views, strict=False):
        above = view.observed - view.baseline
        _signal(plot, view, view.mz, above, QUIET, 3.5)
        for envelope in sorted(view.envelopes, key=lambda envelope: envelope.index == row.index):
            own = envelope.index == row.index
            heights = envelope.intensities * (1 if own else envelope.molecule.probability)
            _signal(plot, view, envelope.mz, heights, ACCENT if own else WARNING, 1.1)
        level = -0.08 * above.max(initial=0) - view.residual.max(initial=0)
        plot.axhline(level, color=QUIET, linewidth=0.5)
        _signal(plot, view, view.mz, view.residual, _RESIDUAL, 0.8, level)
        mass = f"{row.molecule.mass:.{1 if row.molecule.is_average else 4}f} Da"
        drawing.label(plot, f"{mass}, {row.molecule.ions[0].label}", "m/z", "intensity")
        plot.set_yticks([tick for tick in plot.get_yticks() if 0 <= tick <= plot.get_ylim()[1]])
        plot.ticklabel_format(axis="x", useOffset=False)
        drawing.abbreviate_y(plot)
    for plot in plots[len(views) :]:
        plot.set_visible(False)
    return drawing.as_png(figure)


def _signal(
    plot: Axes, view: SpectrumView, mz: Floats, heights: Floats, colour: str, width: float, level: float = 0.0
) -> None:
    if view.profile:
        plot.plot(mz, level + heights, color=colour, linewidth=width)
    else:
        plot.vlines(mz, level, level + heights, color=colour, linewidth=width)


def ion_chromatograms(clusters: list[tuple[MoleculeRow, Cluster]], columns: int) -> str:
    figure, plots = drawing.new_figure(columns, 3.0)
    for plot, (row, cluster) in zip(plots, clusters, strict=False):
        own = [ion for ion in cluster.ions if ion.place is not None][:MOST_IONS]
        for ion, colour in zip(own, drawing.category_colours(len(own)), strict=True):
            plot.plot(ion.times, ion.intensities, color=colour, linewidth=1.1, label=ion.ion.label)
        if own:
            plot.legend(fontsize=6.5, frameon=False, handlelength=1, loc="upper right", borderaxespad=0)
        title = "".join(row.molecule.compositions[:1]) or f"{row.molecule.mass:.4f} Da"
        drawing.label(plot, title, "time (s)", "intensity")
        drawing.abbreviate_y(plot)
    for plot in plots[len(clusters) :]:
        plot.set_visible(False)
    return drawing.as_png(figure)
