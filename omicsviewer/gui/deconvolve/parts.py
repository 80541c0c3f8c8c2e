"""What the workspace's panes and pages are built from."""

from collections.abc import Sequence

from PySide6.QtCore import Slot
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.controls import row
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.labels import label
from omicsviewer.gui.tables import Table
from omicsviewer.study.deconvolution.exploring import View


class Page(QFrame):
    """Draws the current view, but only while it can be seen."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.current = current
        self.colours: list[QColor] = []  # of the sources that are drawn
        self.names: tuple[str, ...] = ()
        current.changed.connect(self.redraw)
        current.selection_changed.connect(self._on_selected)

    def draw(self, view: View) -> None:
        raise NotImplementedError

    def draw_selection(self, view: View) -> None:
        pass

    @Slot()
    def redraw(self) -> None:
        if self.isVisible() and (view := self.current.view):
            self.names = view.solution.names
            self.colours = theme.category_colours(len(self.names))
            self.draw(view)
            self.draw_selection(view)

    @Slot()
    def _on_selected(self) -> None:
        if self.isVisible() and self.current.view:
            self.draw_selection(self.current.view)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()


class Finding(QWidget):
    """A headed table that says what it needs while it is empty."""

    def __init__(self, title: str, table: Table, *buttons: QWidget) -> None:
        super().__init__()
        self.table, self.advice = table, label(role="muted", wrap=True)
        table.setAccessibleName(title)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(8, 4, 8, 4)
        self.column.setSpacing(4)
        heading = label(title, "section")
        heading.setMinimumHeight(30)
        self.column.addLayout(row(heading, None, *buttons))
        self.column.addWidget(self.advice)
        self.column.addWidget(table, 100)
        self.column.addStretch(1)

    def show_rows(self, rows: Sequence[object], advice: str) -> None:
        self.table.set_rows(rows)
        self.table.setVisible(bool(rows))
        self.advice.setText(advice)
        self.advice.setVisible(not rows)


def probability(value: float) -> str:
    if value != value:
        return ""
    return f"{value:.3f}" if value >= 0.001 else f"{max(value, 1e-99):.0e}".replace("e-0", "e-")
