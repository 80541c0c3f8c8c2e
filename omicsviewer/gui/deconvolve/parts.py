"""What the workspace's panes and pages are built from."""

from collections.abc import Sequence

from PySide6.QtCore import Slot
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.fields import ChoiceBox, control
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


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """None stretches."""
    layout = QHBoxLayout()
    layout.setSpacing(6)
    for widget in widgets:
        layout.addStretch() if widget is None else layout.addWidget(widget)
    return layout


def choice_box(name: str, letters: int = 8) -> QComboBox:
    """It keeps its width, however long the analyst's names are."""
    box = control(ChoiceBox(), name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    return box


def offer(box: QComboBox, choices: Sequence[tuple[str, object]], chosen: object) -> None:
    """Each choice is a text and a value."""
    if [(box.itemText(i), box.itemData(i)) for i in range(box.count())] != list(choices):
        box.clear()
        for text, value in choices:
            box.addItem(text, value)
    values = [value for _, value in choices]
    box.setCurrentIndex(values.index(chosen) if chosen in values else 0)


def probability(value: float) -> str:
    if value != value:
        return ""
    return f"{value:.3f}" if value >= 0.001 else f"{max(value, 1e-99):.0e}".replace("e-0", "e-")
