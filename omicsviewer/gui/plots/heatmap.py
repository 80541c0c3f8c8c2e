"""A table of numbers as colours."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QGraphicsRectItem, QWidget

from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import Ramp
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.model.arrays import Floats


class Heatmap(Plot):
    """Row 0 is at the bottom; call `view.invertY()` to have it at the top. NaN shows the background."""

    def __init__(
        self, title: str, x_label: str, y_label: str, value_label: str, parent: QWidget | None = None
    ) -> None:
        super().__init__(title, x_label, y_label, parent)
        self.value_label = value_label
        self.values: Floats = np.empty((0, 0))
        self.names: Sequence[str] = ()
        self.highlighted: int | None = None
        self._area = QRectF(0, 0, 1, 1)
        self._colours = pg.colormap.get("magma").getLookupTable(nPts=256)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.image.setLookupTable(self._colours)
        self._outline = QGraphicsRectItem()
        self._outline.setPen(pg.mkPen("#5ee6ff", width=1.5))  # no colour of the map comes near it
        self._outline.setZValue(20)
        self._outline.hide()
        self.addItem(self.image)
        self.view.addItem(self._outline, ignoreBounds=True)

    def set_values(
        self,
        values: Floats,
        x: Range,
        y: Range | None = None,
        *,
        levels: Range | None = None,
        names: Sequence[str] = (),
    ) -> None:
        """`values` is (rows, columns); `x` and `y` are its outer edges. By default rows lie at 1, 2, 3…"""
        self.values, self.names = values, names
        self.y_axis.whole_numbers = y is None
        y = y or (0.5, len(values) + 0.5)
        self._area = QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0])
        self.highlight(None)
        if not np.isfinite(values).any():
            self.image.clear()
            return
        low, high = levels or (float(np.nanmin(values)), float(np.nanmax(values)))
        self.image.setImage(values, levels=(low, high if high > low else low + 1))
        self.image.setRect(self._area)
        self.set_key(Ramp(self._colours, short_number(low, 2), short_number(high, 2)))

    def cell_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The row and column at a point in data coordinates."""
        if not (self.values.size and self._area.contains(x, y)):
            return None
        rows, columns = self.values.shape
        row = int((y - self._area.top()) / self._area.height() * rows)
        column = int((x - self._area.left()) / self._area.width() * columns)
        return min(row, rows - 1), min(column, columns - 1)

    def highlight(self, row: int | None) -> None:
        self.highlighted = row
        self._outline.setVisible(row is not None)
        if row is not None:
            area, height = self._area, self._area.height() / len(self.values)
            self._outline.setRect(area.left(), area.top() + row * height, area.width(), height)

    def describe(self, x: float, y: float) -> str:
        cell = self.cell_at(x, y)
        if cell is None:
            return ""
        row = self.names[cell[0]] if len(self.names) else f"{self.y_label} {short_number(y, 6)}"
        value = "none" if np.isnan(self.values[cell]) else short_number(self.values[cell], 3)
        return f"{row}  ·  {self.x_label} {short_number(x, 5)}  ·  {self.value_label} {value}"

    def table(self) -> export.Table:
        return [self.y_label, self.x_label, self.value_label], self._cells()

    def _cells(self) -> Iterator[tuple[Any, float, float]]:
        area, (rows, columns) = self._area, self.values.shape
        xs = (area.left() + (np.arange(columns) + 0.5) * area.width() / max(columns, 1)).tolist()
        for row, values in enumerate(self.values.tolist()):
            name = self.names[row] if len(self.names) else area.top() + (row + 0.5) * area.height() / rows
            yield from ((name, x, value) for x, value in zip(xs, values, strict=True))
