"""The bar of warnings under the plots."""

from collections.abc import Collection, Mapping, Sequence

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QFrame, QHBoxLayout

from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.controls import link_button
from omicsviewer.gui.widgets.labels import label, restyle, tooltip
from omicsviewer.model.errors import InputError

_FEW, _MANY = 3, 8  # shown at first, and on request


class Warnings(QFrame):
    def __init__(self, remedies: Mapping[Command, str] | None = None) -> None:
        """`remedies` has the text of each one's button."""
        super().__init__()
        self.setProperty("role", "bar")
        self._lines: list[str] = []
        self.message, self.more = label(role="warning", wrap=True), link_button("More warnings")
        self.buttons = {command: command.button(text) for command, text in (remedies or {}).items()}
        self.more.setCheckable(True)
        self.more.toggled.connect(self._write)
        line = QHBoxLayout(self)
        line.setContentsMargins(12, 4, 8, 4)
        line.addWidget(self.message, 1)
        for button in (self.more, *self.buttons.values()):
            line.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        self.hide()

    def say(
        self, warnings: Sequence[str], problem: InputError | None = None, remedies: Collection[Command] = ()
    ) -> None:
        """`problem` is why the plots lag behind the settings; it takes the place of the warnings."""
        self._lines = [f"⚠ {warning}" for warning in dict.fromkeys(warnings)]
        if problem:
            self._lines = [f"{problem} The plots show the last settings that worked."]
        restyle(self.message, "role", "bad" if problem else "warning")
        for command, button in self.buttons.items():
            button.setVisible(command in remedies)
        self._write()

    @Slot()
    def _write(self) -> None:
        lines, opened = self._lines, self.more.isChecked()
        self.message.setText("\n".join(lines[: _MANY if opened else _FEW]))
        self.setToolTip(tooltip("\n".join(lines)))
        self.more.setText("Fewer" if opened else f"{len(lines) - _FEW} more")
        self.more.setVisible(len(lines) > _FEW)
        self.setVisible(bool(lines))
