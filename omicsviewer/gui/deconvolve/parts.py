"""What the workspace's panes and pages are built from."""

from collections.abc import Sequence

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.controls import row
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.following import Following
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.labels import label
from omicsviewer.gui.pages import Pages
from omicsviewer.gui.tables import Table
from omicsviewer.study.deconvolution.exploring import View


class Page(Following[View]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.colours: list[QColor] = []  # of the sources that are drawn
        self.names: tuple[str, ...] = ()

    def choose_colours(self, view: View) -> None:
        self.names = view.solution.names
        self.colours = theme.category_colours(len(self.names))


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


class Meter(QProgressBar):
    """Beside the tabs, and hidden at first. It follows the tasks' progress."""

    moved = Signal()

    def __init__(self, pages: Pages, name: str, *tasks: Task) -> None:
        super().__init__(textVisible=False)
        self.stage = ""
        self.setAccessibleName(name)
        self.setFixedWidth(90)
        pages.hint.parentWidget().layout().addWidget(self)  # type: ignore[union-attr]
        self.rest()
        for task in tasks:
            task.progressed.connect(self._on_progress)

    def rest(self) -> None:
        self.stage = ""
        self.setRange(0, 0)
        self.hide()

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        self.stage = stage
        self.setRange(0, total)
        self.setValue(done)
        self.moved.emit()


def probability(value: float) -> str:
    if value != value:
        return ""
    return f"{value:.3f}" if value >= 0.001 else f"{max(value, 1e-99):.0e}".replace("e-0", "e-")
