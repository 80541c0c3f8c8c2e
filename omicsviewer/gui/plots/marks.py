"""Points with a colour each."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.plots.layer import Layer
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.model.arrays import Floats


class Marks(Layer):
    """For up to a few thousand points that are replaced often.

    pyqtgraph's scatter item renders a sprite for each new colour, which takes longer than a whole frame.
    """

    def __init__(self, name: str, symbol: str = "o", size: float = 7, *, hollow: bool = False) -> None:
        super().__init__()
        self.series, self.symbol, self.mark_size, self.hollow = name, symbol, size, hollow
        self.setZValue(10)
        self.set_points(np.empty(0), np.empty(0), "k")

    def set_points(self, x: Floats, y: Floats, colours: Any, names: Sequence[str] = ()) -> None:
        """`colours` is one colour or one for each point. Points with a NaN are left out."""
        self.xs, self.ys, self.names = x, y, names
        single = isinstance(colours, str | QColor)
        self.colours = np.broadcast_to(rgba([colours] if single else colours), (len(x), 4))
        self.shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        self.update()
        self.informViewBoundsChanged()

    def place(self, points: Floats, colours: Any) -> None:
        """`set_points` for (n, 2) points."""
        self.set_points(points[:, 0], points[:, 1], colours)

    def table_rows(self) -> Iterator[tuple[str, float, float]]:
        for point in self.shown.tolist():
            name = f"{self.names[point]}, {self.series}" if len(self.names) else self.series
            yield name, float(self.xs[point]), float(self.ys[point])

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[Any, Any]:
        values = (self.xs, self.ys)[axis][self.shown]
        return (float(values.min()), float(values.max())) if len(values) else (None, None)

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        to_device = painter.transform()
        scale = self.magnification(to_device)
        size = self.mark_size * scale
        shape = QTransform.fromScale(size, size).map(pg.graphicsItems.ScatterPlotItem.Symbols[self.symbol])
        xs = (self.xs[self.shown] * to_device.m11() + to_device.dx()).tolist()
        ys = (self.ys[self.shown] * to_device.m22() + to_device.dy()).tolist()
        dots = size <= 4 and self.symbol == "o" and not self.hollow  # too small to tell from squares
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for x, y, colour in zip(xs, ys, self.colours[self.shown].tolist(), strict=True):
            if dots:
                painter.fillRect(
                    QRectF(x - 0.4 * size, y - 0.4 * size, 0.8 * size, 0.8 * size), QColor(*colour)
                )
            elif self.hollow:
                painter.strokePath(shape.translated(x, y), QPen(QColor(*colour), 1.4 * scale))
            else:
                painter.fillPath(shape.translated(x, y), QColor(*colour))
        painter.restore()
