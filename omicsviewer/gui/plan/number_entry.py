"""A short field for a number in a page's question."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from omicsviewer.gui.forms.fields import parse_number
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.model.errors import InputError


class NumberEntry(QLineEdit):
    def __init__(self, name: str, value: float, tip: str) -> None:
        super().__init__(f"{value:g}", alignment=Qt.AlignmentFlag.AlignRight)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setFixedWidth(52)

    def number(self) -> float:
        try:
            return parse_number(self.text().strip().removesuffix("%"))
        except ValueError:
            raise InputError(f"{self.accessibleName()} must be a number, not “{self.text()}”.") from None

    def count(self, low: int, high: int) -> int:
        if not (self.number().is_integer() and low <= self.number() <= high):
            raise InputError(f"{self.accessibleName()} must be a whole number from {low} to {high:,}.")
        return int(self.number())
