"""One run from above: m/z against time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Ramp
from omicsviewer.study.raw_views import IonMap

TIME_LABEL = "Raw time (s)"
_PIXELS_IN_A_BIN = 2


class TimeCursor(pg.InfiniteLine):
    def __init__(self) -> None:
        super().__init__(angle=90, movable=True)
        self.setZValue(30)
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.hide()

    def paint_in(self, colour: str) -> None:
        self.setPen(pg.mkPen(colour, width=1, style=Qt.PenStyle.DashLine))
        self.setHoverPen(pg.mkPen(colour, width=2))

    def place(self, time: float) -> None:
        if not self.moving:
            self.setValue(time)
        self.show()


class IonMapPlot(Heatmap):
    """Its values are log10 of the highest intensity in each bin."""

    def __init__(self) -> None:
        super().__init__("Ion map", TIME_LABEL, "m/z", "log10 intensity")
        self.cursor_line = TimeCursor()
        self.cursor_line.paint_in("#c8ccd4")
        self.addItem(self.cursor_line, ignoreBounds=True)
        self._ramp = pg.colormap.get("magma").getLookupTable(nPts=16)

    def restyle(self) -> None:
        self.view.setBackgroundColor(tuple(self._ramp[0]))

    def bins(self) -> tuple[int, int]:
        return (
            max(int(self.view.height()) // _PIXELS_IN_A_BIN, 60),
            max(int(self.view.width()) // _PIXELS_IN_A_BIN, 100),
        )

    def show_map(self, picture: IonMap) -> None:
        values = np.log10(np.where(picture.highest > 0, picture.highest, np.nan))
        known = values[np.isfinite(values)]
        low, high = (float(np.quantile(known, 0.02)) - 0.3, float(known.max())) if len(known) else (0.0, 1.0)
        self.set_values(values, picture.times, picture.mz, levels=(low, high))
        self.set_key(Ramp(self._ramp, short_number(10**low, 2), short_number(10**high, 2)))
        self.set_placeholder("")
        self.restyle()

    def describe(self, x: float, y: float) -> str:
        cell = self.cell_at(x, y)
        empty = cell is None or np.isnan(self.values[cell])
        return f"{x:.1f} s  ·  m/z {y:.2f}" + (
            "" if empty else f"  ·  {short_number(10 ** float(self.values[cell]), 3)}"
        )
