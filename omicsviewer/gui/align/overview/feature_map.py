"""Every feature at its time and m/z, coloured by a score."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGraphicsRectItem

from omicsviewer.gui import theme
from omicsviewer.gui.align.feature.panels import padded_range
from omicsviewer.gui.align.wording import status
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.legend import Ramp, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.features import FeatureRow

_REACH = 10.0  # pixels
_LEAST_DRAG = 4  # pixels; anything shorter is a click


@dataclass(frozen=True)
class Score:
    value: Callable[[FeatureRow], float]
    style: str = ".2f"
    high_is_bad: bool = False


SCORES = {
    "Correlation before ncGTW": Score(lambda row: row.before.scores.correlation),
    "Correlation now": Score(lambda row: row.current.scores.correlation),
    "Overlap now": Score(lambda row: row.current.scores.overlap),
    "Area CV (%)": Score(lambda row: 100 * row.current.scores.cv, ".0f", high_is_bad=True),
    "Runs with the peak": Score(lambda row: row.current.found, ".0f"),
}


def _ramp() -> Ints:
    """From good, which fades toward the background, to bad."""
    dark = theme.colours().dark
    stops = (
        ["#35506b", "#9a6bb8", "#f2726b", "#ffe066"] if dark else ["#bcd3e6", "#e0a03c", "#d23f4b", "#4d0f52"]
    )
    return rgba(pg.ColorMap(None, stops).getLookupTable(nPts=256, alpha=False))


class FeatureMap(Plot):
    """Here a plain drag marks out a region instead of panning."""

    region_dragged = Signal(tuple, tuple)  # its m/z range and its time range

    def __init__(self) -> None:
        super().__init__("Features", "Time (s)", "m/z")
        self.rows: Sequence[FeatureRow] = ()
        self._score, self._values = "", np.empty(0)
        self._corner: QPointF | None = None  # where the drag began, in pixels
        self.dots = Marks("feature", size=6)
        self.rings = Marks("flagged", size=11, hollow=True)
        self.chosen = Marks("selected", "s", size=16, hollow=True)
        self.region = QGraphicsRectItem()
        self.region.hide()
        for item in (self.dots, self.rings, self.chosen):
            self.addItem(item)
        self.view.addItem(self.region, ignoreBounds=True)

    def draw(self, rows: Sequence[FeatureRow], score_name: str) -> None:
        score, first = SCORES[score_name], len(rows) != len(self.rows)
        values = np.array([score.value(row) for row in rows], float)
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, [1, 99]) if len(known) else (0.0, 1.0)
        shares = np.clip((values - low) / ((high - low) or 1), 0, 1)
        badness = np.nan_to_num(shares if score.high_is_bad else (1 - shares) * (high > low))
        order = np.argsort(badness, kind="stable")  # the worst lie on top
        self.rows, self._score, self._values = [rows[i] for i in order], score_name, values[order]
        ramp = _ramp()
        colours = ramp[(255 * badness[order]).astype(int)]
        colours[np.isnan(self._values)] = rgba([theme.colours().disabled])
        x, y = _places(self.rows)
        self.dots.mark_size = 6 if len(rows) < 1500 else 4
        self.dots.set_points(x, y, colours)
        self.rings.set_points(*_places([row for row in rows if row.in_queue]), self.ink(0.75))
        self.set_key(
            Ramp(ramp if score.high_is_bad else ramp[::-1], *(format(v, score.style) for v in (low, high)))
        )
        if rows:
            self.set_home(padded_range(x, 10), padded_range(y, 10), go=first)

    def set_chosen(self, rows: Sequence[FeatureRow]) -> None:
        self.chosen.set_points(*_places(rows), theme.colours().accent)

    def set_region(self, mz: Range, time: Range) -> None:
        """An open end is infinite; with all four open there is no region."""
        (low, high), (early, late) = np.clip([mz, time], -1e5, 1e5).tolist()
        self._outline(QRectF(early, low, late - early, high - low))
        self.region.setVisible(any(map(math.isfinite, (*mz, *time))))

    def _outline(self, area: QRectF) -> None:
        colour = pg.mkColor(theme.colours().accent)
        self.region.setPen(pg.mkPen(colour))
        colour.setAlpha(24)
        self.region.setBrush(colour)
        self.region.setRect(area)
        self.region.show()

    def _nearest(self, x: float, y: float) -> int | None:
        x_size, y_size = self.view.viewPixelSize()
        distances = np.hypot((self.dots.xs - x) / x_size, (self.dots.ys - y) / y_size)
        return int(distances.argmin()) if distances.min(initial=np.inf) <= _REACH else None

    def row_at(self, x: float, y: float) -> FeatureRow | None:
        place = self._nearest(x, y)
        return None if place is None else self.rows[place]

    def describe(self, x: float, y: float) -> str:
        place = self._nearest(x, y)
        if place is None:
            return f"m/z {y:.1f}  ·  {x:.0f} s"
        row, value = self.rows[place], self._values[place]
        name = "  ·  ".join(filter(None, (row.id, f"m/z {row.mz:.4f}", f"{row.rt:.0f} s", status(row))))
        return f"{name}\n{self._score}: {'none' if np.isnan(value) else format(value, SCORES[self._score].style)}"

    def table(self) -> export.Table:
        cells = zip(self.rows, self._values.tolist(), strict=True)
        header = ["Feature", self.x_label, self.y_label, self._score, "Status"]
        return header, [(row.id, row.rt, row.mz, value, status(row)) for row, value in cells]

    def _dragged(self, event: QMouseEvent) -> QRectF | None:
        if self._corner is None or (event.position() - self._corner).manhattanLength() < _LEAST_DRAG:
            return None
        ends = (
            self.view.mapSceneToView(self.mapToScene(p.toPoint())) for p in (self._corner, event.position())
        )
        return QRectF(next(ends), next(ends)).normalized()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._corner = event.position() if plain and self._data_point(event) else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._corner is None:
            super().mouseMoveEvent(event)
        elif (area := self._dragged(event)) is not None:
            self._outline(area)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        area, self._corner = self._dragged(event), None
        super().mouseReleaseEvent(event)
        if area is not None:
            self.region_dragged.emit((area.top(), area.bottom()), (area.left(), area.right()))


def _places(rows: Sequence[FeatureRow]) -> tuple[Floats, Floats]:
    return np.array([row.rt for row in rows], float), np.array([row.mz for row in rows], float)
