"""The sources' shares in each sample."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QColor

from omicsviewer.gui.deconvolve.shares import MOST_SEPARATE_BARS, SharesPlot
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.study.deconvolution.exploring import Arrangement, View


class ProportionsPlot(SharesPlot):
    def __init__(self) -> None:
        super().__init__("Proportions")
        self.shown: View | None = None
        self.whiskers = Lines(1.0)
        self.addItem(self.whiskers)

    def show_view(
        self, view: View, colours: Sequence[QColor], arrangement: Arrangement, stack: Sequence[int] = ()
    ) -> None:
        """`stack` names the sources that lie lowest, from the bottom up."""
        self.shown, solution, order = view, view.solution, arrangement.order
        sources = np.array(list(dict.fromkeys([*stack, *range(len(colours))])))
        cells = np.ix_(order, sources)
        feet = self.stack(100 * solution.result.proportions[cells], rgba(colours)[sources], arrangement)
        whiskers = np.empty((0, 4))
        if intervals := solution.intervals:
            apart = self.half_width * np.linspace(-0.5, 0.5, len(colours))  # so that two never run together
            beside = np.arange(1.0, len(order) + 1)[:, None] + apart
            low, high = feet + 100 * intervals.low[cells], feet + 100 * intervals.high[cells]
            whiskers = np.stack([beside, low, beside, np.minimum(high, 100)], axis=-1)
        ink = self.ink()
        ink.setAlpha(255 if len(order) <= MOST_SEPARATE_BARS else 90)  # or they would hide the bars
        self.whiskers.set_lines(whiskers, ink)
        self.set_key(
            Swatches([Swatch(name, colour) for name, colour in zip(solution.names, colours, strict=True)])
        )

    def describe(self, x: float, y: float) -> str:
        if self.shown is None or not 1 <= round(x) <= len(self.order):
            return ""
        solution, sample = self.shown.solution, self.order[round(x) - 1]
        parts, intervals = [solution.samples[sample]], solution.intervals
        for k, name in enumerate(solution.names):
            span = (
                f" ({percent(intervals.low[sample, k], 1)} to {percent(intervals.high[sample, k], 1)})"
                if intervals
                else ""
            )
            parts.append(f"{name} {percent(solution.result.proportions[sample, k], 1)}{span}")
        return "  ·  ".join(parts)

    def table(self) -> export.Table:
        assert self.shown
        solution = self.shown.solution
        rows = ([solution.samples[i], *solution.result.proportions[i].tolist()] for i in self.order)
        return ["Sample", *solution.names], rows
