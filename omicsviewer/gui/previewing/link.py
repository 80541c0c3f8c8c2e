"""A button that looks like a link."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from omicsviewer.gui.fields import control


def link_button(name: str, text: str = "") -> QToolButton:
    """It takes no focus on a click, so keys still go to the list."""
    button = control(QToolButton(), name)
    button.setText(text or name)
    button.setProperty("role", "link")
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button
