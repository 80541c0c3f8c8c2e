"""The chromatogram on which scans are chosen."""

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent

from omicsviewer.gui import theme
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.ion_map import TIME_LABEL
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.study.raw_views import Curves

_Modifier = Qt.KeyboardModifier


class Chromatogram(Plot):
    """Dragging chooses a range of time. Alt or the middle button pans."""

    range_chosen = Signal(float, float)

    def __init__(self) -> None:
        super().__init__("Base peak", TIME_LABEL, "Intensity")
        self.curve, self._region = CurveBundle(1.2), pg.LinearRegionItem(movable=False)
        self._start: float | None = None
        self.addItem(self.curve)
        self.addItem(self._region, ignoreBounds=True)
        self.view.setMouseEnabled(y=False)
        self.view.setAutoVisible(y=True)
        self.show_range(None)

    def show_curves(self, curves: Curves) -> None:
        self.set_placeholder(next(iter(curves.problems.values()), ""))
        for name, (times, heights) in curves.by_run.items():
            self.curve.set_curves([times], [heights], [self.ink(0.55)], [name])
            self.go_home()

    def show_range(self, times: Range | None) -> None:
        fill = QColor(theme.colours().accent)
        for line in self._region.lines:
            line.setPen(pg.mkPen(fill, width=1.5))
        fill.setAlpha(45)
        self._region.setBrush(fill)
        self._region.setRegion(times or (0, 0))
        self._region.setVisible(times is not None)

    def _range_to(self, event: QMouseEvent, start: float) -> Range:
        """A drag of under four pixels is a click."""
        end = self.view.mapSceneToView(self.mapToScene(event.position().toPoint())).x()
        if abs(end - start) < 4 * self.view.viewPixelSize()[0]:
            end = start
        return max(min(start, end), 0.0), max(start, end, 0.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        moves_view = event.modifiers() & (_Modifier.ShiftModifier | _Modifier.AltModifier)
        if event.button() == Qt.MouseButton.LeftButton and not moves_view and (at := self._data_point(event)):
            self._start = at[0]
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._start is None:
            super().mouseMoveEvent(event)
        else:
            self.show_range(self._range_to(event, self._start))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, self._start = self._start, None
        if start is None:
            super().mouseReleaseEvent(event)
        else:
            self.range_chosen.emit(*self._range_to(event, start))
