"""A plot's axes and view: the costly half, which can be built before it is needed."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from omicsviewer.gui.plots.axes import Axis

_spare_frames: list[pg.PlotItem] = []


class _View(pg.ViewBox):
    """Dragging pans, and with Shift it zooms to a box."""

    def updateViewRange(self, forceX: bool = False, forceY: bool = False) -> None:
        super().updateViewRange(forceX, forceY)
        # pyqtgraph leaves this until it paints, which moves the items and has everything painted twice.
        self.updateMatrix()

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            boxed = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.setMouseMode(self.RectMode if boxed else self.PanMode)
        super().mouseDragEvent(event, axis)


def _frame() -> pg.PlotItem:
    axes = {side: Axis(side) for side in ("left", "bottom")}
    return pg.PlotItem(viewBox=_View(enableMenu=False), axisItems=axes, enableMenu=False)


def prepare_frame(wanted: int) -> bool:
    """Build the costly half of one plot ahead of need. False once `wanted` of them lie ready."""
    if len(_spare_frames) < wanted:
        _spare_frames.append(_frame())
    return len(_spare_frames) < wanted


def take_frame() -> pg.PlotItem:
    return _spare_frames.pop() if _spare_frames else _frame()
