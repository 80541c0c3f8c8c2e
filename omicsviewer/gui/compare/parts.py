"""What the workspace's panes and pages are built from."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QVBoxLayout

from omicsviewer.gui import following, theme
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.fields import control
from omicsviewer.gui.following import Following
from omicsviewer.gui.labels import tooltip
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.tables import Column
from omicsviewer.study.scales import LooksLogged


class Page(Following[View]):
    """A column of widgets that shows the comparison."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 2, 0, 0)
        self.column.setSpacing(0)


class Inquiry(following.Inquiry):
    def __init__(self, page: Page, show: Callable[[], None]) -> None:
        super().__init__(page, page.current.session, show)

    def explain(self, error: Exception) -> str:
        if isinstance(error, LooksLogged):
            return "One of the tables looks logged. Choose it on the right, and say what its values are."
        return str(error)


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
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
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
        text = ", ".join(self._chosen) or "nothing"
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 30)
        self.setText(text.replace("&", "&&"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._write()


def fold(log2_change: float) -> str:
    """As a factor: 2 is twice as much in the cases, and 0.5 half."""
    factor = float(np.exp2(np.clip(log2_change, -300, 300)))
    if 0.001 <= factor < 1e4:
        return f"{factor:.2g}" if factor < 0.1 else f"{factor:.2f}" if factor < 100 else f"{factor:.0f}"
    return "" if np.isnan(factor) else short_number(factor, 2)


def chance(value: float) -> str:
    """A p- or q-value."""
    if value < 0.001:
        return f"{value:.0e}".replace("e-0", "e-")
    return "" if np.isnan(value) else f"{value:.3f}"


def change_colour(log2_change: float) -> QColor:
    """Vermilion for up and blue for down."""
    return theme.category_colours(5)[0 if log2_change < 0 else 4]


def number_column(
    title: str, value: Callable[[Any], float], text: Callable[[float], str], help: str
) -> Column:
    return Column(title, value, lambda row: text(value(row)), help, 52, numeric=True)
