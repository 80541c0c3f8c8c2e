"""A choice of several names."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton

from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.widgets.labels import tooltip


class TickMenu(QPushButton):
    """Any number of some names, in the room of one choice."""

    ticked = Signal(object)  # all that are ticked now

    def __init__(self, name: str) -> None:
        super().__init__()
        control(self, name)
        self._chosen: tuple[str, ...] = ()
        self._offered: list[str] = []
        self.choices = QMenu(self)
        self.setMenu(self.choices)
        self.setStyleSheet("text-align: left; padding: 4px 6px;")

    def offer(self, names: Sequence[str], chosen: Sequence[str], tip: str) -> None:
        """A chosen name that is no longer on offer stays, so that it can be taken out."""
        self._chosen, offered = tuple(chosen), list(dict.fromkeys([*names, *chosen]))
        if offered != self._offered:
            self._offered = offered
            for action in self.choices.actions():
                self.choices.removeAction(action)
                action.deleteLater()
            for name in offered:
                action = self.choices.addAction(name.replace("&", "&&"))
                action.setCheckable(True)
                action.setToolTip(tooltip(name))
                action.triggered.connect(lambda _=False, name=name: self._toggle(name))
        for name, action in zip(offered, self.choices.actions(), strict=True):
            action.setChecked(name in chosen)
        self.setEnabled(bool(offered))
        self.setToolTip(tooltip("\n".join([*chosen, tip])))
        self._write()

    def _toggle(self, name: str) -> None:
        others = tuple(each for each in self._chosen if each != name)
        self.ticked.emit(others if name in self._chosen else (*others, name))

    def _write(self) -> None:
        text = ", ".join(self._chosen) or "Nothing"
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 30)
        self.setText(text.replace("&", "&&"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._write()
