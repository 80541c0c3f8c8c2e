"""The strip on the left that switches workspace."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Slot
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command


class Rail(QFrame):
    def __init__(self, commands: Sequence[Command]) -> None:
        super().__init__()
        self.setProperty("role", "rail")
        self._commands = commands
        self.buttons: dict[str, QToolButton] = {}
        column = QVBoxLayout(self)
        column.setContentsMargins(5, 6, 6, 6)
        column.setSpacing(4)
        for command in commands:
            button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setProperty("role", "rail")
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setDefaultAction(command)
            button.setIconSize(QSize(24, 24))
            button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            command.setIconVisibleInMenu(False)
            command.toggled.connect(self._colour_icons)
            column.addWidget(button)
            self.buttons[command.text()] = button
        column.addStretch()
        theme.notifier().changed.connect(self._colour_icons)
        self._colour_icons()

    @Slot()
    def _colour_icons(self) -> None:
        colours = theme.colours()
        for command in self._commands:
            colour = colours.accent if command.isChecked() else colours.muted
            command.setIcon(theme.icon(command.icon_name, colour))
