"""Hundreds of curves as one item."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPalette, QPen, QTransform
from PySide6.QtWidgets import QApplication, QWidget

from omicsviewer.gui.plots.layer import Layer
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.model.arrays import Bools, Floats, Ints

# By the number of visible line segments: what Qt can draw in about 10 ms.
_BOLD_LIMIT = 6_000
_SMOOTH_LIMIT = 10_000
_SETTLE_MS = 120
_FAR = 1e5  # pixels; Qt's rasteriser overflows on points much further out

Rows = Floats | Sequence[Floats]


def _padded(rows: Rows) -> Floats:
    if isinstance(rows, np.ndarray):
        return np.atleast_2d(rows).astype(np.float64, copy=False)
    table = np.full((len(rows), max(map(len, rows), default=0)), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def _by_shade(colours: Ints) -> tuple[Ints, Ints]:
    """An order of the curves that brings like colours together, and where in it each colour starts."""
    shades = np.ascontiguousarray(colours >> 3).view(np.uint32)[:, 0]
    _, first, shade = np.unique(shades, return_index=True, return_inverse=True)
    order = np.argsort(first[shade], kind="stable")
    return order, np.flatnonzero(np.diff(first[shade][order], prepend=-1))


def _segments(x: Floats, y: Floats, wanted: Bools) -> tuple[Floats, Ints]:
    """(n, 4) ends of the wanted steps, in pixels, and the row of each.

    A stretch that stays within half a pixel of height becomes one segment: most of a chromatogram is baseline.
    """
    level = np.rint(2 * y)
    flat = wanted & (level[:, 1:] == level[:, :-1])
    merged = flat[:, 1:] & flat[:, :-1]
    starts, ends = np.zeros((2, *x.shape), bool)
    starts[:, :-1] = ends[:, 1:] = wanted
    starts[:, 1:-1] &= ~merged
    ends[:, 1:-1] &= ~merged
    first, last = np.flatnonzero(starts), np.flatnonzero(ends)
    return np.column_stack([x.take(first), y.take(first), x.take(last), y.take(last)]), first // x.shape[1]


class CurveBundle(Layer):
    """Curves are drawn in batches of one colour into an image, which serves until view or data change.

    While a large bundle is panned or zoomed that image is stretched; it is drawn anew once the view rests.
    """

    first_column = "Curve"

    def __init__(self, width: float = 1.5) -> None:
        super().__init__()
        self.line_width = width
        self.highlighted: int | None = None
        self._image: QImage | None = None
        self._image_transform = QTransform()  # from data to the image's pixels
        self._load = 0
        self._lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._redraw)
        self.set_curves([], [], [])

    def set_curves(self, x: Rows, y: Rows, colours: Any, names: Sequence[str] = ()) -> None:
        """`x` and `y` are (curves, points), or lists of unequal rows; one row of `x` may serve all.

        `x` rises along each row. NaN leaves a gap. There is a colour, and maybe a name, for each curve.
        """
        self.prepareGeometryChange()
        self.ys = _padded(y)
        self.xs = np.broadcast_to(_padded(x), self.ys.shape)
        self.colours, self.names = rgba(colours), names
        known = np.isfinite(self.xs) & np.isfinite(self.ys)
        self._joined = known[:, 1:] & known[:, :-1]
        self._known = known
        self._bounds = [
            (float(values.min()), float(values.max())) if len(values) else (None, None)
            for values in (self.xs[known], self.ys[known])
        ]
        if self.highlighted is not None and self.highlighted >= len(self.ys):
            self.highlighted = None
        self._redraw()
        self.informViewBoundsChanged()

    def highlight(self, curve: int | None) -> None:
        """Draw one curve bold, and fade the others."""
        if curve != self.highlighted:
            self.highlighted = curve
            self.update()

    def nearest(self, x: float, y: float, reach: float = 12.0) -> int | None:
        """The curve that passes closest to a point in data coordinates, if it is within `reach` pixels."""
        if self.getViewBox() is None:
            return None
        x_size, y_size = self.getViewBox().viewPixelSize()
        close = (self.xs[:, 1:] >= x - reach * x_size) & (self.xs[:, :-1] <= x + reach * x_size)
        rows, points = np.nonzero(close & self._joined)
        if not len(rows):
            return None
        start, end = (
            (self.xs[rows, p] - x) / x_size + 1j * (self.ys[rows, p] - y) / y_size
            for p in (points, points + 1)
        )
        step = end - start
        along = np.clip(-(start * step.conj()).real / np.maximum(abs(step) ** 2, 1e-12), 0, 1)
        distances = abs(start + along * step)
        return int(rows[distances.argmin()]) if distances.min() <= reach else None

    def table_rows(self) -> Iterator[tuple[Any, float, float]]:
        for row, known in enumerate(self._known):
            name = self.names[row] if len(self.names) else row + 1
            for x, y in zip(self.xs[row, known].tolist(), self.ys[row, known].tolist(), strict=True):
                yield name, x, y

    # What pyqtgraph asks of an item

    def dataBounds(self, axis: int, frac: float = 1.0, orthoRange: Any = None) -> tuple[Any, Any]:
        if axis == 0 or orthoRange is None:
            return self._bounds[axis]
        seen = self.ys[self._known & (self.xs >= orthoRange[0]) & (self.xs <= orthoRange[1])]
        return (float(seen.min()), float(seen.max())) if len(seen) else (None, None)

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        if not self._joined.any():
            return
        to_device = painter.transform()
        area = to_device.mapRect(self.boundingRect()).toAlignedRect()
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if widget is None:  # an export, which is never stretched or faded
            self._draw_paths(painter, to_device, self.magnification(to_device))
        else:
            painter.setOpacity(1.0 if self.highlighted is None else 0.4)
            self._show_image(painter, to_device, area, widget.devicePixelRatioF())
            painter.setOpacity(1.0)
            self._draw_highlight(painter, to_device)
        painter.restore()

    # Drawing

    def _redraw(self) -> None:
        self._image = None
        self.update()

    def _show_image(self, painter: QPainter, to_device: QTransform, area: QRect, ratio: float) -> None:
        shift = QTransform.fromTranslate(-area.left(), -area.top())
        to_image = to_device * shift * QTransform.fromScale(ratio, ratio)
        moved = to_image != self._image_transform
        if self._image is None or (moved and self._load <= _BOLD_LIMIT):
            self._image = QImage(area.size() * ratio, QImage.Format.Format_ARGB32_Premultiplied)
            self._image_transform = to_image
            self._fill_image(self._image, ratio)
        elif moved:
            self._settle.start()
        was = self._image_transform
        x_scale, y_scale = to_device.m11() / was.m11(), to_device.m22() / was.m22()
        left, top = to_device.dx() - was.dx() * x_scale, to_device.dy() - was.dy() * y_scale
        target = QRectF(left, top, self._image.width() * x_scale, self._image.height() * y_scale)
        painter.drawImage(target, self._image)

    def _pixels(self, transform: QTransform, rows: Any = slice(None)) -> tuple[Floats, Floats]:
        return (
            np.clip(self.xs[rows] * transform.m11() + transform.dx(), -_FAR, _FAR),
            np.clip(self.ys[rows] * transform.m22() + transform.dy(), -_FAR, _FAR),
        )

    def _fill_image(self, image: QImage, ratio: float) -> None:
        if image.isNull():
            return
        order, firsts = _by_shade(self.colours)
        x, y = self._pixels(self._image_transform, order)
        visible = self._joined[order] & (x[:, 1:] >= 0) & (x[:, :-1] <= image.width())
        segments, rows = _segments(x, y, visible)
        self._load = len(segments)
        width = self.line_width * ratio if self._load <= _BOLD_LIMIT else 0.0  # 0 is one pixel, and fast
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._load <= _SMOOTH_LIMIT)
            batches = np.split(segments, np.searchsorted(rows, firsts[1:]))
            for colour, batch in zip(self.colours[order[firsts]].tolist(), batches, strict=True):
                painter.setPen(QPen(QColor(*colour), width))
                self._draw_segments(painter, batch)

    def _draw_segments(self, painter: QPainter, segments: Floats) -> None:
        """Separate lines, as Qt draws those many times faster than a thick path."""
        if len(segments):
            self._lines.resize(len(segments))
            self._lines.ndarray()[:] = segments
            painter.drawLines(*self._lines.drawargs())

    def _draw_highlight(self, painter: QPainter, to_device: QTransform) -> None:
        if self.highlighted is None:
            return
        rows = [self.highlighted]
        segments, _ = _segments(*self._pixels(to_device, rows), self._joined[rows])
        halo = QApplication.palette().color(QPalette.ColorRole.Base)
        for colour, width in ((halo, 5.0), (QColor(*self.colours[rows[0], :3].tolist()), 2.6)):
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
            self._draw_segments(painter, segments)

    def _draw_paths(self, painter: QPainter, to_device: QTransform, scale: float) -> None:
        x, y = self._pixels(to_device)
        width = scale * self.line_width if self._load <= _BOLD_LIMIT else 1.0
        for row in np.flatnonzero(self._joined.any(axis=1)):
            painter.setPen(QPen(QColor(*self.colours[row].tolist()), width, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPath(pg.arrayToQPath(x[row], y[row], connect="finite"))
