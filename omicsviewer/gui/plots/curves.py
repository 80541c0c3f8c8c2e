"""Hundreds of curves as one item."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPalette, QPen, QTransform
from PySide6.QtWidgets import QApplication, QWidget

from omicsviewer.gui.plots.legend import rgba
from omicsviewer.model.arrays import Floats, Ints

# By the number of visible line segments: what Qt can draw in about 15 ms.
_BOLD_LIMIT = 6_000
_SMOOTH_LIMIT = 50_000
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


class CurveBundle(pg.GraphicsObject):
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
        self._segments = 0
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

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        if not self._joined.any():
            return
        to_device = painter.transform()
        area = to_device.mapRect(self.boundingRect()).toAlignedRect()
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if widget is None:  # an export, which is never stretched or faded
            self._draw_paths(painter, to_device, area.width() / max(self.getViewBox().width(), 1))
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
        if self._image is None or (moved and self._segments <= _SMOOTH_LIMIT):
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

    def _batches(self) -> Iterator[tuple[QColor, Ints]]:
        """Curves whose colours the eye cannot tell apart, in the order of their first."""
        shades = np.ascontiguousarray(self.colours >> 3).view(np.uint32)[:, 0]
        for first in np.sort(np.unique(shades, return_index=True)[1]):
            yield QColor(*self.colours[first].tolist()), np.flatnonzero(shades == shades[first])

    def _fill_image(self, image: QImage, ratio: float) -> None:
        if image.isNull():
            return
        x, y = self._pixels(self._image_transform)
        visible = self._joined & (x[:, 1:] >= 0) & (x[:, :-1] <= image.width())
        self._segments = int(visible.sum())
        width = self.line_width * ratio if self._segments <= _BOLD_LIMIT else 1.0
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._segments <= _SMOOTH_LIMIT)
            for colour, rows in self._batches():
                painter.setPen(QPen(colour, width if width > 1 else 0, c=Qt.PenCapStyle.SquareCap))
                self._draw_segments(painter, x[rows], y[rows], visible[rows])

    def _draw_segments(self, painter: QPainter, x: Floats, y: Floats, wanted: Any) -> None:
        """Separate lines, as Qt draws those many times faster than a thick path."""
        self._lines.resize(int(wanted.sum()))
        if len(self._lines):
            ends = self._lines.ndarray()
            for column, values in enumerate((x[:, :-1], y[:, :-1], x[:, 1:], y[:, 1:])):
                ends[:, column] = values[wanted]
            painter.drawLines(*self._lines.drawargs())

    def _draw_highlight(self, painter: QPainter, to_device: QTransform) -> None:
        if self.highlighted is None:
            return
        rows = [self.highlighted]
        halo = QApplication.palette().color(QPalette.ColorRole.Base)
        for colour, width in ((halo, 5.0), (QColor(*self.colours[rows[0], :3].tolist()), 2.6)):
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
            self._draw_segments(painter, *self._pixels(to_device, rows), self._joined[rows])

    def _draw_paths(self, painter: QPainter, to_device: QTransform, scale: float) -> None:
        x, y = self._pixels(to_device)
        width = scale * self.line_width if self._joined.sum() <= _SMOOTH_LIMIT else 1.0
        for row in np.flatnonzero(self._joined.any(axis=1)):
            painter.setPen(QPen(QColor(*self.colours[row].tolist()), width, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPath(pg.arrayToQPath(x[row], y[row], connect="finite"))
