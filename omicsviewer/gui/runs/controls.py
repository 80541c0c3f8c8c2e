"""The row of choices above the raw data."""

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from omicsviewer.gui.forms.fields import ChoiceBox, control, parse_number
from omicsviewer.gui.widgets.controls import offer
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.model.errors import InputError

_LARGEST_MZ = 1e6
_LARGEST_PPM = 1e5


def _choice(name: str, options: dict[str, object]) -> ChoiceBox:
    box = control(ChoiceBox(), name)
    box.setToolTip(tooltip(name))
    offer(box, list(options.items()), None)
    return box


def _entry(name: str, tip: str, width: int) -> QLineEdit:
    entry = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
    entry.setAccessibleName(name)
    entry.setToolTip(tooltip(tip))
    entry.setFixedWidth(width)
    return entry


def _number(text: str, name: str, largest: float) -> float | None:
    if not text.strip():
        return None
    try:
        number = parse_number(text)
    except ValueError:
        number = 0
    if not 0 < number <= largest:
        raise InputError(f"The {name} must be a number above 0 and up to {largest:,.0f}, not “{text}”.")
    return number


class Controls(QWidget):
    ion_typed = Signal(bool)  # True if the m/z is another

    def __init__(self) -> None:
        super().__init__()
        self._mz = self._ppm = ""
        self.base_peak = _choice("Kind of chromatogram", {"Total ion": False, "Base peak": True})
        self.selected_only = _choice("Runs to draw", {"All runs": False, "Selected": True})
        self.colour = _choice(
            "What the colour of a run stands for",
            {"By run order": "order", "By batch": "batch", "By group": "group", "By type": "type"},
        )
        self.mz = _entry("m/z", "The ion to follow through all runs. Or click one in the spectrum.", 80)
        self.ppm = _entry("tolerance", "To either side of the m/z. Empty follows peak detection.", 46)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 8, 10, 4)
        row.setSpacing(6)
        for box in (self.base_peak, self.selected_only, self.colour):
            row.addWidget(box)
        row.addStretch()
        for widget in (label("m/z"), self.mz, label("±"), self.ppm, label("ppm")):
            row.addWidget(widget)
        for entry in (self.mz, self.ppm):
            entry.editingFinished.connect(self._on_typed)

    def ion(self) -> tuple[float | None, float | None]:
        """m/z and ppm as last entered; None where the field is empty."""
        return _number(self._mz, "m/z", _LARGEST_MZ), _number(self._ppm, "tolerance", _LARGEST_PPM)

    def set_mz(self, mz: float) -> None:
        self._mz = f"{mz:.4f}"
        self.mz.setText(self._mz)

    @Slot()
    def _on_typed(self) -> None:
        is_new = self._mz != self.mz.text()
        self._mz, self._ppm = self.mz.text(), self.ppm.text()
        self.ion_typed.emit(is_new)
