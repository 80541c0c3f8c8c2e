"""Up to a hundred thousand dots as one item."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.plots.layer import Layer
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.model.arrays import Floats, Ints

_ROUND_LIMIT = 1500  # visible dots that Qt can draw smoothly in about 10 ms


class Cloud(Layer):
    """Many dots are stamped into an image, which is more opaque where they pile up. Later dots lie on top."""

    first_column = "Name"

    def __init__(self) -> None:
        super().__init__()
        self._image: QImage | None = None
        self._drawn_for: object = None
        self.set_points(np.empty((0, 2)), [])

    def set_points(self, points: Floats, colours: Any, names: Sequence[str] = (), size: float = 3.0) -> None:
        """`points` is (n, 2), with a colour each. Those with a NaN are left out. `size` is in pixels."""
        self.points, self.colours, self.names, self.dot_size = points, rgba(colours), names, size
        self.shown = np.flatnonzero(np.isfinite(points).all(axis=1))
        self._drawn_for = None
        self.update()
        self.informViewBoundsChanged()

    def table_rows(self) -> Iterator[tuple[Any, float, float]]:
        for row, (x, y) in zip(self.shown.tolist(), self.points[self.shown].tolist(), strict=True):
            yield self.names[row] if len(self.names) else row + 1, x, y

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[Any, Any]:
        values = self.points[self.shown, axis]
        return (float(values.min()), float(values.max())) if len(values) else (None, None)

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        to_device = painter.transform()
        area = to_device.mapRect(self.boundingRect()).toAlignedRect()
        if not len(self.shown) or area.isEmpty():
            return
        painter.save()
        painter.resetTransform()
        if widget is None:  # an export
            size = self.dot_size * self.magnification(to_device)
            _draw_round(painter, *self._visible(to_device, area), size)
        else:
            if self._image is None or self._drawn_for != (to_device, area):
                self._drawn_for = to_device, area
                self._image = self._render(to_device, area, widget.devicePixelRatioF())
            painter.drawImage(QRectF(area), self._image)
        painter.restore()

    def _visible(self, to_device: QTransform, area: QRect) -> tuple[Floats, Floats, Ints]:
        x = self.points[:, 0] * to_device.m11() + to_device.dx()
        y = self.points[:, 1] * to_device.m22() + to_device.dy()
        inside = (x >= area.left()) & (x < area.right()) & (y >= area.top()) & (y < area.bottom())
        return x[inside], y[inside], self.colours[inside]

    def _render(self, to_device: QTransform, area: QRect, ratio: float) -> QImage:
        x, y, colours = self._visible(to_device, area)
        x, y, size = (x - area.left()) * ratio, (y - area.top()) * ratio, area.size() * ratio
        if len(x) > _ROUND_LIMIT:
            return _stamp(x, y, colours, self.dot_size * ratio, size.width(), size.height())
        image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        with QPainter(image) as painter:
            _draw_round(painter, x, y, colours, max(self.dot_size, 4.0) * ratio)
        return image


def _draw_round(painter: QPainter, x: Floats, y: Floats, colours: Ints, size: float) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    last = None
    for across, down, colour in zip(x.tolist(), y.tolist(), colours.tolist(), strict=True):
        if colour != last:
            painter.setPen(QPen(QColor(*colour), size, c=Qt.PenCapStyle.RoundCap))
            last = colour
        painter.drawPoint(QPointF(across, down))


def _stamp(x: Floats, y: Floats, colours: Ints, size: float, width: int, height: int) -> QImage:
    reach = int(size / 2 + 0.49)
    stride, rows = width + 2 * reach + 1, height + 2 * reach + 1
    places = (y.astype(np.intp) + reach) * stride + x.astype(np.intp) + reach
    down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    cover = np.clip(size / 2 + 0.5 - np.hypot(down, across), 0, 1)
    order = np.argsort(cover)[np.sort(cover) > 0]  # a dot's middle is stamped after its neighbours' rims

    pixels, depth = np.zeros(stride * rows, np.uint32), np.zeros(stride * rows, np.float32)
    packed = np.ascontiguousarray(colours).view(np.uint32)[:, 0]
    opaque = colours[:, 3] > 200  # these stand out, however many faint ones lie beside them
    offsets = (down * stride + across)[order].tolist()
    for layer in (~opaque, opaque):
        where, what = places[layer], packed[layer]
        for offset in offsets:
            pixels[where + offset] = what
    piles = np.bincount(places, -np.log1p(colours[:, 3] / -260), len(depth)).astype(np.float32)
    first, last = reach * (stride + 1), len(depth) - reach * (stride + 1)
    for offset, share in zip(offsets, (cover[order] ** 2).tolist(), strict=True):
        depth[first + offset : last + offset] += share * piles[first:last]
    channels = pixels.view(np.uint8).reshape(-1, 4)
    channels[:, 3] = 255 * (1 - np.exp(-depth))
    whole = QImage(channels.data, stride, rows, QImage.Format.Format_RGBA8888)
    return whole.copy(reach, reach, width, height).convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
