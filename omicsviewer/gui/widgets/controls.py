"""Small controls that the workspaces share."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from omicsviewer.gui.forms.fields import ChoiceBox, control

SCALE_NAMES = {"linear": "Not logged", "log2": "log2", "log10": "log10", "ln": "Natural log"}


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """None stretches."""
    layout = QHBoxLayout()
    layout.setSpacing(6)
    for widget in widgets:
        layout.addStretch() if widget is None else layout.addWidget(widget)
    return layout


def piled(*widgets: QWidget, growing: QWidget | None = None) -> QWidget:
    """One above the other, without gaps."""
    pile = QWidget()
    column = QVBoxLayout(pile)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for widget in widgets:
        column.addWidget(widget, int(widget is growing))
    return pile


def scrolling(widget: QWidget) -> QScrollArea:
    """Up and down only. Tab passes it by, and scrolls to each control in it."""
    scroller = QScrollArea(widgetResizable=True)
    scroller.setFrameShape(QFrame.Shape.NoFrame)
    scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroller.setWidget(widget)
    return scroller


def plot_grid(page: QWidget) -> QGridLayout:
    grid = QGridLayout(page)
    grid.setContentsMargins(2, 2, 2, 0)
    grid.setSpacing(0)
    return grid


def link_button(name: str, text: str = "") -> QToolButton:
    button = control(QToolButton(), name)
    button.setText(text or name)
    button.setProperty("role", "link")
    return button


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
