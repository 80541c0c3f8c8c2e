"""Views that follow a workspace's hub."""

from typing import Any, Generic, TypeVar

from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from omicsviewer.gui.guard import guarded

V = TypeVar("V")


class Following(QFrame, Generic[V]):
    """Draws a hub's view, but only while it can be seen."""

    def __init__(self, hub: Any) -> None:
        """`hub` has a `view`, which may be None, and the signals `changed` and `selection_changed`."""
        super().__init__()
        self.setProperty("role", "page")
        self._hub = hub
        hub.changed.connect(self.redraw)
        hub.selection_changed.connect(self.reselect)

    def choose_colours(self, view: V) -> None:
        pass

    def draw(self, view: V) -> None:
        raise NotImplementedError

    def draw_selection(self, view: V) -> None:
        pass

    def draw_nothing(self) -> None:
        pass

    @Slot()
    def redraw(self) -> None:
        if (view := self._hub.view) is None:
            self.draw_nothing()
        elif self.isVisible():
            self.choose_colours(view)
            self.draw(view)
            self.draw_selection(view)

    @Slot()
    def reselect(self) -> None:
        if self.isVisible() and self._hub.view is not None:
            self.draw_selection(self._hub.view)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()
