"""Named points to hover over, click and lasso."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal, Slot
from PySide6.QtGui import QMouseEvent

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.cloud import Cloud
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.model.arrays import Bools, Floats, Ints

_REACH = 9.0  # pixels
_RINGED = 60  # more selected points than this are drawn as dots
_Modifier = Qt.KeyboardModifier


def inside(points: Floats, outline: Floats) -> Bools:
    """Which of (n, 2) points the closed (m, 2) outline encloses, by the even-odd rule."""
    near = ((points >= outline.min(axis=0)) & (points <= outline.max(axis=0))).all(axis=1)
    x, y = points[near].T
    odd = np.zeros(len(x), bool)
    for (x0, y0), (x1, y1) in zip(outline.tolist(), np.roll(outline, 1, axis=0).tolist(), strict=True):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    near[near] = odd
    return near


class Scatter(Plot):
    """Dragging draws a lasso, and Ctrl adds to the selection. Alt or the middle button pans.

    It only asks for a selection by `picked`; whoever owns that answers with `set_selected`.
    """

    picked = Signal(object)  # the rows, rising
    opened = Signal(int)  # a row was double-clicked

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.cloud, self._chosen = Cloud(), Cloud()
        self._rings, self._halo = Marks("selected", size=10, hollow=True), Marks("", size=13, hollow=True)
        self._rope = Lines(1.5)
        self._rope.setZValue(40)
        self.selected: Ints = np.empty(0, int)
        self._lasso: list[QPointF] = []
        self._adding = False
        self.addItem(self.cloud)
        for item in (self._chosen, self._rings, self._halo, self._rope):
            self.view.addItem(item, ignoreBounds=True)
        self.hovered.connect(self._on_hovered)
        self.left.connect(self._on_left)
        self.clicked.connect(self.pick_at)
        self.double_clicked.connect(self._on_double_clicked)

    def set_points(self, points: Floats, colours: Any, names: Sequence[str]) -> None:
        """`points` is (n, 2); the more there are, the smaller they are drawn."""
        size = float(np.interp(np.log10(len(points) + 1), [2, 3, 4, 4.7], [7.5, 4.5, 3.0, 2.4]))
        self.cloud.set_points(points, colours, names, size)
        self.set_selected(self.selected[self.selected < len(points)])

    def set_selected(self, rows: Ints) -> None:
        self.selected = rows
        points, few = self.cloud.points[rows], len(rows) <= _RINGED
        ringed, dotted = (points, points[:0]) if few else (points[:0], points)
        self._rings.set_points(ringed[:, 0], ringed[:, 1], self.ink())
        self._chosen.set_points(
            dotted, np.tile(rgba([self.ink()]), (len(dotted), 1)), size=self.cloud.dot_size
        )

    def nearest(self, x: float, y: float, points: Floats | None = None, reach: float = _REACH) -> int | None:
        """The row of the point within `reach` pixels of a place in data coordinates."""
        points = self.cloud.points if points is None else points
        x_size, y_size = self.view.viewPixelSize()
        if not (x_size and y_size):  # the plot has no room yet
            return None
        squares = ((points[:, 0] - x) / x_size) ** 2 + ((points[:, 1] - y) / y_size) ** 2
        close = np.flatnonzero(squares <= reach**2)
        return int(close[squares[close].argmin()]) if len(close) else None

    def describe(self, x: float, y: float) -> str:
        row = self.nearest(x, y)
        return "" if row is None else self.describe_point(row)

    def describe_point(self, row: int) -> str:
        return self.cloud.names[row]

    def table(self) -> export.Table:
        return ["Name", self.x_label, self.y_label], self.cloud.table_rows()

    def restyle(self) -> None:
        self.set_selected(self.selected)

    @Slot(float, float)
    def pick_at(self, x: float, y: float) -> None:
        row = self.nearest(x, y)
        self.pick(np.array([] if row is None else [row], int))

    def pick(self, rows: Ints) -> None:
        self.picked.emit(np.union1d(self.selected, rows) if self._adding else rows)

    @Slot(float, float)
    def _on_hovered(self, x: float, y: float) -> None:
        row = self.nearest(x, y)
        points = self.cloud.points[[] if row is None else [row]]
        self._halo.set_points(points[:, 0], points[:, 1], theme.colours().accent)

    @Slot()
    def _on_left(self) -> None:
        self._halo.set_points(np.empty(0), np.empty(0), self.ink())

    @Slot(float, float)
    def _on_double_clicked(self, x: float, y: float) -> None:
        row = self.nearest(x, y)
        self.reset_view() if row is None else self.opened.emit(row)

    def _outline(self) -> Floats:
        places = [self.view.mapSceneToView(self.mapToScene(pixel.toPoint())) for pixel in self._lasso]
        return np.array([(place.x(), place.y()) for place in (*places, places[0])])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._adding = bool(event.modifiers() & _Modifier.ControlModifier)
        moves_view = event.modifiers() & (_Modifier.ShiftModifier | _Modifier.AltModifier)
        if event.button() == Qt.MouseButton.LeftButton and not moves_view and self._data_point(event):
            self._lasso = [event.position()]
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._lasso:
            super().mouseMoveEvent(event)
        elif (event.position() - self._lasso[-1]).manhattanLength() >= 5:
            self._lasso.append(event.position())
            self.set_readout("")
            self._rope.set_path(self._outline(), theme.colours().accent)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._lasso:
            super().mouseReleaseEvent(event)
            return
        outline, self._lasso = self._outline(), []
        self._rope.set_path(outline[:0], self.ink())
        if len(outline) > 3:
            self.pick(np.flatnonzero(inside(self.cloud.points, outline)))
        else:
            self.clicked.emit(*outline[0])
