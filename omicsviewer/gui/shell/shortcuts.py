"""The sheet of keys, made from the declared commands so that it cannot go out of date."""

import math
from collections.abc import Mapping, Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QWidget,
)

from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.dialogs import Dialog, add_close
from omicsviewer.gui.widgets.labels import label

_ROWS = 18  # at most, in one column


class ShortcutSheet(Dialog):
    def __init__(self, parent: QWidget, groups: Mapping[str, Sequence[Command]]) -> None:
        super().__init__(parent, "Keyboard shortcuts")
        page = QFrame()
        page.setProperty("role", "page")
        row = QHBoxLayout(page)
        row.setContentsMargins(18, 14, 18, 14)
        row.setSpacing(30)
        for title, commands in groups.items():
            row.addLayout(_group(title, [command for command in commands if command.shortcuts()]))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(page)
        self.column.addWidget(scroller)
        add_close(self, self.column)
        self.resize(
            min(page.sizeHint().width() + 60, parent.width()),
            min(page.sizeHint().height() + 90, parent.height()),
        )


def _group(title: str, commands: Sequence[Command]) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(12)
    grid.setVerticalSpacing(5)
    grid.addWidget(label(title, "heading"), 0, 0, 1, 2)
    rows = math.ceil(len(commands) / math.ceil(len(commands) / _ROWS)) if commands else 1
    for place, command in enumerate(commands):
        column, row = divmod(place, rows)
        keys = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        grid.addWidget(label(keys, "section"), row + 1, 2 * column)
        grid.addWidget(label(command.name), row + 1, 2 * column + 1)
    grid.setRowStretch(_ROWS + 1, 1)
    return grid
