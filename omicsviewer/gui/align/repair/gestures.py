"""The mouse on the EICs and heat maps: drag a bound, drag a run's peak, or point at a time."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.board import Board
from omicsviewer.gui.align.feature.panels import PIN, OverlayPlot, RunMap
from omicsviewer.gui.align.repair.snapping import pinned_point
from omicsviewer.gui.align.scene import NCGTW, RAW, Scene, Side
from omicsviewer.gui.plots.marks import Marks

_EDGE_REACH, _CURVE_REACH, _ROW_REACH, _LEAST_DRAG = 5, 10, 4, 4  # pixels
_PEAK_SHARE = 0.3  # of the feature's height; above it, a curve is easier to grab than a bound

_Panel = OverlayPlot | RunMap


class _Handle(Enum):
    START = "start"
    END = "end"
    PEAK = "peak"


@dataclass(frozen=True)
class _Grip:
    handle: _Handle
    panel: _Panel
    scene: Scene
    side: Side
    run: int | None  # None for the bounds of all runs
    x: float
    pixel: QPointF

    def bounds(self, x: float) -> tuple[float, float]:
        start, end = self.side.bounds(self.run) or self.scene.window
        moved, other = (start, end) if self.handle == _Handle.START else (end, start)
        moved = float(np.clip(moved + x - self.x, *self.scene.window))
        return min(moved, other), max(moved, other)

    def point(self, x: float) -> int:
        times, curve = self.side.times[self.run], self.scene.curves[self.run]
        return pinned_point(times, curve, self.scene.width, self.x, self.side.centre - (x - self.x))


class _Guides:
    """What one plot shows only during a gesture."""

    def __init__(self, panel: _Panel) -> None:
        self.lines = pg.InfiniteLine(), pg.InfiniteLine()
        self.ghost = pg.PlotCurveItem(pen=pg.mkPen(PIN, width=2), connect="finite", antialias=True)
        self.pin = Marks("", "t", size=13)
        self._items = (*self.lines, self.ghost, self.pin)
        for item in self._items:
            item.setZValue(30)
            panel.view.addItem(item, ignoreBounds=True)
        self.hide()

    def show_lines(self, times: tuple[float, ...], colour: str) -> None:
        for line, time in zip(self.lines, times, strict=False):
            line.setPen(colour, width=2)
            line.setPos(time)
            line.show()

    def hide(self) -> None:
        for item in self._items:
            item.hide()


class Gestures(QObject):
    """Any other drag is left to the plot, and pans it."""

    bounds_dragged = Signal(float, float, bool)  # for all runs; True on ncGTW's axis
    run_bounds_dragged = Signal(str, float, float)  # raw s
    peak_dragged = Signal(str, float)  # the raw time of its apex
    pointed = Signal(float, bool)  # True on ncGTW's axis

    def __init__(self, board: Board, current: CurrentFeature) -> None:
        super().__init__(board)
        self._board, self._current = board, current
        self.pointing = False
        self._grip: _Grip | None = None
        panels: list[_Panel] = [*board.overlays, *board.maps]
        self._panels: dict[QObject, _Panel] = {panel.viewport(): panel for panel in panels}
        self._guides = {panel: _Guides(panel) for panel in panels}
        for viewport in self._panels:
            viewport.installEventFilter(self)

    def point(self) -> None:
        """The next click names a time."""
        self.pointing = True

    def cancel(self) -> None:
        self.pointing, self._grip = False, None
        self._hide_guides()
        for panel in self._guides:
            panel.viewport().unsetCursor()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or self._board.scene is None:
            return False
        panel, kind = self._panels[watched], event.type()
        at = panel.view.mapSceneToView(panel.mapToScene(event.position().toPoint()))
        if self.pointing:
            return self._point(panel, event, at.x())
        if kind == QEvent.Type.MouseMove:
            if self._grip:
                self._follow(self._grip, at.x())
                return True
            return not event.buttons() and self._offer(panel, self._grip_at(panel, at, event.position()))
        if event.button() != Qt.MouseButton.LeftButton:
            return False
        if kind == QEvent.Type.MouseButtonPress and not event.modifiers():
            self._grip = self._grip_at(panel, at, event.position())
        elif kind == QEvent.Type.MouseButtonRelease and (grip := self._grip):
            self.cancel()
            if abs(event.position().x() - grip.pixel.x()) >= _LEAST_DRAG:
                self._drop(grip, at.x())
        return False

    def _why_not_shared(self, side: Side) -> str:
        """Why a time on this side does not hold for all runs."""
        if side.name == RAW:
            return "These runs are not aligned. Use the right side."
        return "ncGTW has not finished yet." if side.name == NCGTW and self._current.unsettled else ""

    def _point(self, panel: _Panel, event: QMouseEvent, x: float) -> bool:
        side = self._board.side_of(panel)
        reason = self._why_not_shared(side)
        self._hide_guides()
        self._board.hover(None)
        panel.viewport().setCursor(Qt.CursorShape.ForbiddenCursor if reason else Qt.CursorShape.SplitHCursor)
        panel.set_readout(reason or f"Split at {x:.1f} s")
        if not reason:
            for guides in self._column(panel):
                guides.show_lines((x,), theme.colours().warning)
            if event.type() == QEvent.Type.MouseButtonRelease and event.button() == Qt.MouseButton.LeftButton:
                self.cancel()
                self.pointed.emit(x, side.name == NCGTW)
        return True

    def _grip_at(self, panel: _Panel, at: QPointF, pixel: QPointF) -> _Grip | None:
        board, scene = self._board, self._board.scene
        if scene is None or self._current.why_not_edit() or not panel.view.viewRect().contains(at):
            return None
        side, run, x = board.side_of(panel), board.selected_run, at.x()
        x_size, y_size = panel.view.viewPixelSize()
        on_run = on_peak = False
        if run is None:
            if isinstance(panel, RunMap) or self._why_not_shared(side):
                return None
        else:
            around = np.interp(
                x + x_size * np.linspace(-_EDGE_REACH, _EDGE_REACH, 11), side.times[run], scene.curves[run]
            )
            if isinstance(panel, RunMap):
                if abs(at.y() - run - 1) > max(0.5, _ROW_REACH * y_size):
                    return None
                on_run = bool(np.isfinite(around).any())
            else:
                on_run = bool(
                    around.min() - _CURVE_REACH * y_size <= at.y() <= around.max() + _CURVE_REACH * y_size
                )
            on_peak = on_run and around[_EDGE_REACH] > _PEAK_SHARE * scene.height
        gaps = np.abs(np.array(side.bounds(run) or (np.inf, np.inf)) - x) / x_size
        if gaps.min() <= _EDGE_REACH and not on_peak:
            handle = _Handle.END if gaps.argmin() else _Handle.START
        elif on_run:
            handle = _Handle.PEAK
        else:
            return None
        return _Grip(handle, panel, scene, side, run, x, pixel)

    def _offer(self, panel: _Panel, grip: _Grip | None) -> bool:
        if grip is None:
            panel.viewport().unsetCursor()
            return False
        self._board.hover(None)
        if grip.handle == _Handle.PEAK:
            panel.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
            panel.set_readout(f"Drag the peak of {_whom(grip)} to where it belongs")
        else:
            panel.viewport().setCursor(Qt.CursorShape.SizeHorCursor)
            panel.set_readout(f"Drag the {grip.handle.value} for {_whom(grip)}")
        return True

    def _follow(self, grip: _Grip, x: float) -> None:
        overlay, heat_map = self._column(grip.panel)
        if grip.handle != _Handle.PEAK or grip.run is None:
            start, end = grip.bounds(x)
            for guides in (overlay, heat_map):
                guides.show_lines((start, end), theme.colours().accent)
            grip.panel.set_readout(f"{start:.1f} to {end:.1f} s for {_whom(grip)}")
            return
        times, curve, point = (
            grip.side.times[grip.run] + x - grip.x,
            grip.scene.curves[grip.run],
            grip.point(x),
        )
        overlay.ghost.setData(times, curve, connect="finite")
        overlay.ghost.show()
        for guides, height in ((overlay, curve[point]), (heat_map, grip.run + 1.0)):
            guides.show_lines((grip.side.centre,), PIN)
            guides.pin.set_points(times[[point]], np.array([height]), PIN)
            guides.pin.show()
        grip.panel.set_readout("Let go to pin the marked apex to the line")

    def _drop(self, grip: _Grip, x: float) -> None:
        grip.panel.set_readout("")
        scene, run = grip.scene, grip.run
        if run is None:
            self.bounds_dragged.emit(*grip.bounds(x), grip.side.name == NCGTW)
        elif grip.handle == _Handle.PEAK:
            self.peak_dragged.emit(scene.names[run], float(scene.raw_times[run, grip.point(x)]))
        else:
            start, end = (scene.raw_time(grip.side, run, time) for time in grip.bounds(x))
            self.run_bounds_dragged.emit(scene.names[run], start, end)

    def _column(self, panel: _Panel) -> tuple[_Guides, _Guides]:
        """Of the overlay and the heat map that share the panel's time axis."""
        board = self._board
        right = panel in (board.overlays[1], board.maps[1])
        return self._guides[board.overlays[right]], self._guides[board.maps[right]]

    def _hide_guides(self) -> None:
        for guides in self._guides.values():
            guides.hide()


def _whom(grip: _Grip) -> str:
    return "all runs" if grip.run is None else grip.scene.names[grip.run]
