"""Labels whose text stays text (Qt would take a run named "<b>" for markup), and how numbers are written."""

import html
import math
from typing import SupportsFloat

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

_SMALLEST_P = 1e-99


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """`role` is a look of window.qss: title, heading, section, muted, warning or bad."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("role", role)
    return widget


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Change a property that window.qss selects by."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)
        widget.updateGeometry()
        widget.update()


def tooltip(text: str) -> str:
    """`text` as a tooltip that wraps and shows every character as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def counted(count: int, noun: str, plural: str = "") -> str:
    """ "1 run", "1,200 runs"; give the `plural` if it is not made with an s."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(share: SupportsFloat, decimals: int = 0) -> str:
    """0.05 is "5 %". NaN is empty."""
    return f"{100 * float(share):z,.{decimals}f} %" if math.isfinite(share) else ""


def p_value(value: float) -> str:
    """A p- or q-value: "0.042" or "3e-7". NaN is empty."""
    if math.isnan(value):
        return ""
    if value < _SMALLEST_P:
        return f"<{_SMALLEST_P:.0e}"
    return f"{value:.3f}" if value >= 0.001 else f"{value:.0e}".replace("e-0", "e-")


class ElidedLabel(QLabel):
    """One line that shortens itself rather than widen the window."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)
