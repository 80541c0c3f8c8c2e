"""The names, keys and colours of verdicts, which are the same wherever something is judged."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.labels import label
from omicsviewer.model.feature import Verdict

VERDICT_KEYS = {
    Verdict.ACCEPTED: ("Accept", "A"),
    Verdict.REJECTED: ("Reject", "R"),
    Verdict.EXCLUDED: ("Exclude", "X"),
    Verdict.UNREVIEWED: ("Unreview", "U"),
}


def verdict_colour(verdict: Verdict) -> str:
    colours = theme.colours()
    named = {Verdict.ACCEPTED: colours.good, Verdict.REJECTED: colours.warning, Verdict.EXCLUDED: colours.bad}
    return named.get(verdict, colours.muted)


def key_button(command: Command, text: str = "") -> QPushButton:
    """The command's button, with its key at the right."""
    button = command.button(text)
    button.setStyleSheet("QPushButton { text-align: left; padding: 6px 22px 6px 10px; }")
    key = label(command.shortcut().toString())
    ink = "palette(placeholder-text)"
    key.setStyleSheet(f"color: {ink}; border: 1px solid {ink}; border-radius: 3px; font-size: 7pt;")
    key.setAlignment(Qt.AlignmentFlag.AlignCenter)
    key.setFixedSize(15, 15)
    row = QHBoxLayout(button)
    row.setContentsMargins(0, 0, 7, 0)
    row.addWidget(key, alignment=Qt.AlignmentFlag.AlignRight)
    return button
