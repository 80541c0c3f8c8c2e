"""Straight lines, bars and name tags."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPalette, QPen, QTransform
from PySide6.QtWidgets import QApplication, QWidget

from omicsviewer.gui.plots.layer import Layer
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.model.arrays import Floats

_FAR = 1e5  # pixels; Qt's rasteriser overflows on points much further out
_WIDEST_TAG = 150  # pixels


def _pixels(corners: Floats, to_device: QTransform) -> list[list[float]]:
    scale, shift = [to_device.m11(), to_device.m22()] * 2, [to_device.dx(), to_device.dy()] * 2
    return np.clip(corners * scale + shift, -_FAR, _FAR).tolist()


class Lines(Layer):
    """Separate lines in one colour. They take no part in fitting the view."""

    def __init__(self, width: float = 1.2, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        super().__init__()
        self._width, self._style = width, style
        self.setZValue(5)
        self.set_lines(np.empty((0, 4)), "black")

    def set_lines(self, ends: Any, colour: QColor | str) -> None:
        """`ends` is (n, 4): x and y of one end, then of the other."""
        ends = np.reshape(ends, (-1, 4))
        self.ends, self._colour = ends[np.isfinite(ends).all(axis=1)], QColor(colour)
        self.update()

    def set_path(self, points: Floats, colour: QColor | str) -> None:
        """Join (n, 2) points in their order."""
        self.set_lines(np.hstack([points[:-1], points[1:]]), colour)

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[None, None]:
        return None, None

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        to_device = painter.transform()
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(self._colour, self._width * self.magnification(to_device), self._style))
        painter.drawLines([QLineF(*ends) for ends in _pixels(self.ends, to_device)])
        painter.restore()


class Bars(Layer):
    """Rectangles with a colour each."""

    def __init__(self) -> None:
        super().__init__()
        self.set_bars(np.empty((0, 4)), [])

    def set_bars(self, corners: Floats, colours: Any) -> None:
        """`corners` is (n, 4): left, bottom, right and top."""
        self.corners, self.colours = corners, rgba(colours)
        self.update()
        self.informViewBoundsChanged()

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[Any, Any]:
        values = self.corners[:, axis::2]
        return (float(values.min()), float(values.max())) if len(values) else (None, None)

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        boxes = _pixels(self.corners, painter.transform())
        painter.save()
        painter.resetTransform()
        for (left, bottom, right, top), colour in zip(boxes, self.colours.tolist(), strict=True):
            painter.fillRect(QRectF(left, top, right - left, bottom - top).normalized(), QColor(*colour))
        painter.restore()


@dataclass(frozen=True)
class Tag:
    text: str
    x: float
    y: float
    colour: QColor
    away: tuple[float, float] = (0.0, 1.0)  # the direction in which it stands off its point; up is positive


class Tags(Layer):
    """Names beside points. They keep within the view, and out of each other's way."""

    def __init__(self) -> None:
        super().__init__()
        self.tags: Sequence[Tag] = ()
        self.setZValue(30)

    def set_tags(self, tags: Sequence[Tag]) -> None:
        self.tags = tags
        self.update()

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[None, None]:
        return None, None

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        scale = self.magnification(painter.transform()) or 1.0
        to_screen = painter.transform() * QTransform.fromScale(1 / scale, 1 / scale)
        room = to_screen.mapRect(self.boundingRect()).adjusted(2, 2, -2, -2)
        font = QApplication.font()
        font.setWeight(QFont.Weight.DemiBold)
        palette, taken = QApplication.palette(), list[QRectF]()
        painter.save()
        painter.setTransform(QTransform.fromScale(scale, scale))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(font)
        metrics = painter.fontMetrics()
        for tag in self.tags:
            point = to_screen.map(QPointF(tag.x, tag.y))
            if not room.contains(point):
                continue
            text = metrics.elidedText(tag.text, Qt.TextElideMode.ElideRight, _WIDEST_TAG)
            box = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 4)
            taken.append(_placed(box, point, tag.away, room, taken))
            painter.setPen(QPen(tag.colour, 1.5))
            painter.setBrush(palette.color(QPalette.ColorRole.Base))
            painter.drawRoundedRect(taken[-1], box.height() / 2, box.height() / 2)
            painter.setPen(palette.color(QPalette.ColorRole.Text))
            painter.drawText(taken[-1], Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()


def _placed(
    box: QRectF, point: QPointF, away: tuple[float, float], room: QRectF, taken: list[QRectF]
) -> QRectF:
    """The first free place around the point, starting from the wanted direction."""
    places = []
    for turn in (0, 1, -1, 2, -2, 3, -3, 4):
        angle = np.arctan2(away[1], away[0]) + turn * np.pi / 4
        x, y = np.clip(1.4 * np.array([np.cos(angle), -np.sin(angle)]), -1, 1)
        box.moveCenter(point + QPointF(x * (box.width() / 2 + 11), y * (box.height() / 2 + 11)))
        places.append(QRectF(box))
    free = [place for place in places if room.contains(place) and not any(map(place.intersects, taken))]
    return (free or places)[0]
