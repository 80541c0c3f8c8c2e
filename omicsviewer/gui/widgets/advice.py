"""What stands in place of the plots."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label


class Advice(QFrame):
    """Why there is nothing to draw, with the buttons that mend it."""

    def __init__(self, *commands: Command) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.commands = commands
        self.title, self.explanation = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.buttons = {command: command.button() for command in commands}
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(60, 0, 60, 0)
        column.addStretch(2)
        for text in (self.title, self.explanation):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(text)
            column.addSpacing(8)
        column.addLayout(row(None, *self.buttons.values(), None))
        column.addStretch(3)

    def add(self, widget: QWidget) -> None:
        """Under the buttons."""
        self._column.insertWidget(self._column.count() - 1, widget, alignment=Qt.AlignmentFlag.AlignHCenter)

    def say(self, title: str, explanation: str, remedies: Sequence[Command] = ()) -> None:
        self.title.setText(title)
        self.explanation.setText(explanation)
        for command, button in self.buttons.items():
            button.setVisible(command in remedies)
            button.set_primary(len(remedies) == 1)
