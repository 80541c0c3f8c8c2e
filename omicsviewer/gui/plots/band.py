"""A fitted line with its uncertainty."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.plots.layer import Layer
from omicsviewer.model.arrays import Floats

_FAR = 1e5  # pixels; Qt's rasteriser overflows on points much further out


class Band(Layer):
    """It takes no part in fitting the view."""

    def __init__(self) -> None:
        super().__init__()
        self.set_pieces([], "black")

    def set_pieces(self, pieces: Sequence[Floats], colour: QColor | str) -> None:
        """Each piece is (n, 4): x, which rises, then the line, the lower and the upper edge."""
        known = (piece[np.isfinite(piece).all(axis=1)] for piece in pieces)
        self.pieces, self._colour = [piece for piece in known if len(piece)], QColor(colour)
        self.update()

    def table_rows(self) -> Iterator[tuple[str, float, float]]:
        for place, name in enumerate(("fit", "lower edge", "upper edge"), start=1):
            yield from ((name, point[0], point[place]) for piece in self.pieces for point in piece.tolist())

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[None, None]:
        return None, None

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        to_device, fill = painter.transform(), QColor(self._colour)
        fill.setAlpha(42)

        def path(x: Floats, y: Floats) -> QPainterPath:
            x, y = x * to_device.m11() + to_device.dx(), y * to_device.m22() + to_device.dy()
            return pg.arrayToQPath(np.clip(x, -_FAR, _FAR), np.clip(y, -_FAR, _FAR))

        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pen = QPen(self._colour, 1.3 * self.magnification(to_device))
        for x, line, low, high in (piece.T for piece in self.pieces):
            painter.fillPath(path(np.r_[x, x[::-1]], np.r_[low, high[::-1]]), fill)
            painter.strokePath(path(x, line), pen)
        painter.restore()
