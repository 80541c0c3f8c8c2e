"""A line above the plots that says what is out of date, with the button that mends it."""

from PySide6.QtWidgets import QFrame, QHBoxLayout

from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.labels import ElidedLabel


class Notice(QFrame):
    def __init__(self, remedy: Command, button_text: str) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.message, self.button = ElidedLabel("warning"), remedy.button(button_text)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 8, 4)
        row.addWidget(self.message, 1)
        row.addWidget(self.button)
        self.hide()

    def say(self, text: str) -> None:
        """An empty text hides the line."""
        self.message.setText(text)
        self.setVisible(bool(text))
