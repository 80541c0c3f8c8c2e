"""The choice of which logarithm, if any, the table's values are."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.widgets.controls import SCALE_NAMES, choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip

_CHOICES = [("As found", "auto"), *((text, scale) for scale, text in SCALE_NAMES.items())]
_HELP = (
    "A logarithm is undone before the method runs. As found: as the step that made the table left them, "
    "or else intensities; you are asked if they look logged."
)


class ScaleBox(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.box = choice_box("Values are")
        self.box.activated.connect(lambda: self.chosen.emit(self.box.currentData()))
        self.setToolTip(tooltip(_HELP))
        line = row(label("Values are"), None, self.box)
        line.setContentsMargins(0, 0, 0, 0)
        self.setLayout(line)

    def show_scale(self, scale: str) -> None:
        offer(self.box, _CHOICES, scale)
