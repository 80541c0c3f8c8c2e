"""Pictures of tests and panels."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from omicsviewer.methods.statistics.differences import Differences
from omicsviewer.methods.statistics.panel.results import HeldOut, Panel
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.report import drawing
from omicsviewer.study.comparison.comparisons import SideBySide


def _points(plot: Axes, x: Floats, y: Floats, marked: Bools, warned: Bools) -> None:
    layers = (
        (~marked & ~warned, drawing.QUIET),
        (marked & ~warned, drawing.ACCENT),
        (warned, drawing.WARNING),
    )
    for shown, colour in layers:
        plot.plot(x[shown], y[shown], ".", color=colour, markersize=4)


def volcano(found: Differences, hits: Bools, doubtful: Bools) -> str:
    figure, (points, histogram) = drawing.new_figure(2, 3.2)
    _points(points, found.log2_fold_change, -np.log10(np.maximum(found.p_value, 1e-300)), hits, doubtful)
    drawing.label(points, "Features", "Fold change, cases over controls (log2)", "−log10 p")
    histogram.hist(found.p_value[np.isfinite(found.p_value)], bins=20, range=(0, 1), color=drawing.QUIET)
    drawing.label(histogram, "p-values", "p", "Features")
    return drawing.as_png(figure)


def panel_curves(panel: Panel, alone: Mapping[str, HeldOut]) -> str:
    figure, (curves, sizes) = drawing.new_figure(2, 3.2)
    joined = panel.held_out.roc
    curves.fill_between(joined.grid, joined.low, joined.high, color=drawing.ACCENT, alpha=0.15, linewidth=0)
    curves.plot([0, 1], [0, 1], color=drawing.QUIET, linewidth=0.8)
    named = [("Joined", panel.held_out), *alone.items()]
    lines = [
        curves.plot(held_out.roc.false_positive, held_out.roc.true_positive, color=colour)[0]
        for (_, held_out), colour in zip(named, drawing.category_colours(len(named)), strict=True)
    ]
    if alone:
        names = [drawing.shortened(name, 30) for name, _ in named]
        for text in curves.legend(lines, names, loc="lower right", fontsize=8, frameon=False).get_texts():
            text.set_parse_math(False)
    drawing.label(curves, "ROC", "False positive rate", "True positive rate")
    curve = panel.curve
    sizes.errorbar(curve.sizes, 100 * curve.error, 100 * curve.error_spread, marker=".", color=drawing.ACCENT)
    sizes.set_ylim(bottom=0)
    drawing.label(sizes, "Error against panel size", "Features", "Held-out error (%)")
    return drawing.as_png(figure)


def fold_changes(pair: SideBySide) -> str:
    figure, (changes, evidence) = drawing.new_figure(2, 3.2)
    first, second = (drawing.shortened(part.label, 36) for part in pair.parts)
    one_only = pair.added | pair.removed
    _points(changes, pair.first.log2_fold_change, pair.second.log2_fold_change, pair.kept, one_only)
    x, y = (-np.log10(np.maximum(side.p_value, 1e-300)) for side in (pair.first, pair.second))
    _points(evidence, x, y, pair.kept, one_only)
    for plot, title in ((changes, "Fold change (log2)"), (evidence, "−log10 p")):
        plot.axline((0, 0), slope=1, color=drawing.QUIET, linewidth=0.8)
        drawing.label(plot, title, first, second)
    return drawing.as_png(figure)
