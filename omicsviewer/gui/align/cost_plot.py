"""What smoothness costs: the curve of Wu (2021), section 2.2.4."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.model.arrays import Floats

_NAMES = ("misfit", "spread")


class CostPlot(Plot):
    """As smoothness rises the runs fit each other worse, and neighbouring warps differ less."""

    def __init__(self) -> None:
        super().__init__("Cost", "Smoothness", "% of highest")
        self.solves: Floats = np.empty((0, 3))
        self.x_axis.setLogMode(True)
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("100") + 22)
        self.view.setMouseEnabled(y=False)
        self.lines = [self.plot(symbol="o", symbolSize=5, symbolPen=None, antialias=True) for _ in _NAMES]
        self.present = pg.InfiniteLine()
        self.addItem(self.present)

    def draw(self, solves: Floats, smoothness: float | None) -> None:
        """`solves` is (n, 3): smoothness, fit cost and distance between neighbouring warps."""
        solves = solves[solves[:, 0] > 0]
        self.solves = solves[np.unique(solves[:, 0], return_index=True)[1]]
        self.set_placeholder("" if len(self.solves) else "Appears once the feature is realigned.")
        colours = theme.category_colours(len(_NAMES))
        for line, values, colour in zip(self.lines, self.solves.T[1:], colours, strict=True):
            share = 100 * values / (values.max(initial=0) or 1)
            line.setData(
                np.log10(self.solves[:, 0]), share, pen=pg.mkPen(colour, width=1.6), symbolBrush=colour
            )
        self.set_key(Swatches([Swatch(*entry, "o") for entry in zip(_NAMES, colours, strict=True)]))
        self.mark(smoothness)

    def mark(self, smoothness: float | None) -> None:
        self.present.setVisible(bool(smoothness))
        self.present.setPen(self.ink(0.8), style=Qt.PenStyle.DashLine)
        places = np.log10(np.append(self.solves[:, 0], [smoothness] if smoothness else []))
        if smoothness:
            self.present.setValue(places[-1])
        if len(places):
            margin = max(0.2, 1.1 - np.ptp(places) / 2)
            self.set_home((places.min() - margin, places.max() + margin), (-6, 108))

    def describe(self, x: float, y: float) -> str:
        smoothness, fit, spread = self.solves[np.abs(np.log10(self.solves[:, 0]) - x).argmin()]
        return (
            f"At {short_number(smoothness, 2)}: misfit of the runs {short_number(fit, 3)},\n"
            f"spread of their warps {short_number(spread, 3)}"
        )

    def table(self) -> export.Table:
        return ["Smoothness", "Misfit of the runs", "Spread of neighbouring warps"], self.solves.tolist()
