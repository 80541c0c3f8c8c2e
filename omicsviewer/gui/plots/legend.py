"""Keys to a plot's colours. A key is painted into a plot's title row, or stands alone in a `Legend`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QLinearGradient, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from omicsviewer.model.arrays import Ints

_GAP, _MARK, _RAMP = 10, 9, 64
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def rgba(colours: Any) -> Ints:
    """(n, 4) bytes from a sequence of anything that pyqtgraph takes for a colour."""
    if isinstance(colours, np.ndarray) and colours.ndim == 2:
        opaque = np.full((len(colours), 4 - colours.shape[1]), 255)
        return np.hstack([colours, opaque]).astype(np.uint8)
    return np.array([pg.mkColor(colour).getRgb() for colour in colours], np.uint8).reshape(-1, 4)


@dataclass(frozen=True)
class Swatch:
    name: str
    colour: Any = None  # None takes the colour of the text
    symbol: str = "s"  # one of pyqtgraph's
    hollow: bool = False


@dataclass(frozen=True)
class Swatches:
    """A mark and a name for each category. Those that do not fit are counted."""

    entries: Sequence[Swatch]

    def width(self, metrics: QFontMetrics) -> int:
        return sum(self._width(entry, metrics) for entry in self.entries)

    @staticmethod
    def _width(entry: Swatch, metrics: QFontMetrics) -> int:
        return _MARK + 4 + metrics.horizontalAdvance(entry.name) + _GAP

    def paint(self, painter: QPainter, box: QRectF) -> None:
        metrics, left = painter.fontMetrics(), box.left()
        spare = 0 if self.width(metrics) <= box.width() else metrics.horizontalAdvance("+000")
        for index, entry in enumerate(self.entries):
            width = self._width(entry, metrics)
            if left + width + spare > box.right() + 1:
                rest = QRectF(left, box.top(), spare, box.height())
                painter.drawText(rest, _LEFT, f"+{len(self.entries) - index}")
                return
            self._mark(painter, entry, QPointF(left + _MARK / 2, box.center().y()))
            painter.drawText(QRectF(left + _MARK + 4, box.top(), width, box.height()), _LEFT, entry.name)
            left += width

    @staticmethod
    def _mark(painter: QPainter, entry: Swatch, centre: QPointF) -> None:
        colour = painter.pen().color() if entry.colour is None else pg.mkColor(entry.colour)
        shape = QTransform().translate(centre.x(), centre.y()).scale(_MARK - 1, _MARK - 1)
        path = shape.map(pg.graphicsItems.ScatterPlotItem.Symbols[entry.symbol])
        if entry.hollow:
            painter.strokePath(path, QPen(colour, 1.2))
        else:
            painter.fillPath(path, colour)


@dataclass(frozen=True)
class Ramp:
    """A bar of colours between the names of its two ends."""

    colours: Any
    low: str
    high: str

    def width(self, metrics: QFontMetrics) -> int:
        return metrics.horizontalAdvance(self.low + self.high) + _RAMP + 2 * 5 + 2

    def paint(self, painter: QPainter, box: QRectF) -> None:
        words = painter.fontMetrics().horizontalAdvance(self.low)
        length = max(16.0, _RAMP + min(0.0, box.width() - self.width(painter.fontMetrics())))
        bar = QRectF(box.left() + words + 5, box.center().y() - 4, length, 8)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        colours = rgba(self.colours)
        for share in np.linspace(0, 1, 16 if len(colours) else 0):
            gradient.setColorAt(share, QColor(*colours[round(share * (len(colours) - 1))].tolist()))
        painter.fillRect(bar, gradient)
        painter.drawText(box, _LEFT, self.low)
        painter.drawText(box.adjusted(words + length + 10, 0, 0, 0), _LEFT, self.high)


Key = Swatches | Ramp


class Legend(QWidget):
    """One key for several plots."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.key: Key = Swatches(())
        self.setAccessibleName("Legend")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def set_key(self, key: Key) -> None:
        self.key = key
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(self.key.width(self.fontMetrics()), self.fontMetrics().height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.key.paint(painter, QRectF(self.rect()))
