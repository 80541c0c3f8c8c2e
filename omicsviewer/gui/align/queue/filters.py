"""Which features the list shows."""

import math
import re
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Signal, Slot
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from omicsviewer.gui.forms.fields import ChoiceBox, control, parse_number
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.model.feature import Verdict
from omicsviewer.study.features import FeatureRow

Test = Callable[[FeatureRow], bool]
Span = tuple[float, float]

FLAGGED, ALL = "Flagged", "All features"
_NEAR_TIME = 10.0  # s


def is_left(row: FeatureRow) -> bool:
    return row.in_queue and row.verdict == Verdict.UNREVIEWED


KINDS: dict[str, Test] = {
    FLAGGED: lambda row: row.in_queue,
    "Left to review": is_left,
    "Unreviewed": lambda row: row.verdict == Verdict.UNREVIEWED,
    "Accepted": lambda row: row.verdict == Verdict.ACCEPTED,
    "Rejected": lambda row: row.verdict == Verdict.REJECTED,
    "Excluded": lambda row: row.verdict == Verdict.EXCLUDED,
    ALL: lambda row: True,
}


def parse_span(text: str, near: float | None = None) -> Span:
    """Ranges read 300-400, 300- or -400. One number takes what lies within `near` of it, or without
    that, what starts with its digits or rounds to them. Raises ValueError for anything else.
    """
    ends = [end.strip() for end in re.split(r"[-–−]|\.\.| to ", text)]
    if len(ends) == 2:
        low, high = parse_number(ends[0] or "0"), parse_number(ends[1]) if ends[1] else math.inf
        return min(low, high), max(low, high)
    if not text.strip():
        return -math.inf, math.inf
    value = parse_number(text)
    if near is not None:
        return value - near, value + near
    step = 10.0 ** -len(text.strip().replace(",", ".").partition(".")[2])
    return value - step / 2, value + step


def _span_text(low: float, high: float) -> str:
    """With just enough digits to keep the range as it was dragged."""
    digits = max(0, 1 - math.floor(math.log10(max(high - low, 1e-3))))
    return f"{max(low, 0):.{digits}f}-{max(high, 0):.{digits}f}"


class Filters(QWidget):
    changed = Signal()
    finished = Signal()  # Return was pressed

    def __init__(self) -> None:
        super().__init__()
        self.kind = control(ChoiceBox(), "Features to list")
        self.kind.addItems(list(KINDS))
        self.kind.setToolTip(tooltip("Flagged: by the detector or by you, and those that you had realigned."))
        self.kind.currentIndexChanged.connect(self._announce)
        self.mz = self._entry("m/z", "An m/z such as 630.55, or a range such as 600-700.")
        self.time = self._entry("Time (s)", f"A time, give or take {_NEAR_TIME:g} s, or a range: 300-400.")
        self.text = self._entry("Text", "Words in a feature's name, note or reason for its flag.")
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 8, 8, 2)
        grid.setSpacing(5)
        grid.addWidget(self.kind, 0, 0, 1, 3)
        for column, entry in enumerate((self.mz, self.time, self.text)):
            grid.addWidget(entry, 1, column)

    def _entry(self, name: str, tip: str) -> QLineEdit:
        entry = QLineEdit(placeholderText=name)
        entry.setAccessibleName(f"Filter by {name}")
        entry.setToolTip(tooltip(tip))
        entry.textChanged.connect(self._announce)
        entry.returnPressed.connect(self.finished)
        return entry

    def of_kind(self) -> Test:
        return KINDS[self.kind.currentText()]

    def region(self) -> tuple[Span, Span]:
        """Of m/z and time. Raises ValueError if either is not a number or a range."""
        return parse_span(self.mz.text()), parse_span(self.time.text(), _NEAR_TIME)

    @Slot(tuple, tuple)
    def set_region(self, mz: Span, time: Span) -> None:
        with QSignalBlocker(self):
            for entry, span in ((self.mz, mz), (self.time, time)):
                entry.setText(_span_text(*span))
                entry.setCursorPosition(0)
        self.changed.emit()

    @Slot()
    def clear_region(self) -> None:
        self.mz.clear()
        self.time.clear()

    def typed(self) -> Test:
        """Raises ValueError as `region` does."""
        (low, high), (early, late) = self.region()
        words = self.text.text().casefold().split()
        if not any(entry.text() for entry in (self.mz, self.time, self.text)):
            return KINDS[ALL]

        def test(row: FeatureRow) -> bool:
            text = f"{row.id} {row.reason} {row.review.note}".casefold() if words else ""
            return low <= row.mz <= high and early <= row.rt <= late and all(word in text for word in words)

        return test

    def show_all(self) -> None:
        self.kind.setCurrentText(ALL)

    def lift(self) -> None:
        with QSignalBlocker(self):
            self.show_all()
            self.clear_region()
            self.text.clear()
        self.changed.emit()

    def admit(self, row: FeatureRow) -> None:
        """Lift those filters that hide the row."""
        with QSignalBlocker(self):
            if not self.of_kind()(row):
                self.show_all()
            try:
                matches = self.typed()(row)
            except ValueError:
                matches = False
            if not matches:
                self.clear_region()
                self.text.clear()
        self.changed.emit()

    @Slot()
    def _announce(self) -> None:
        self.changed.emit()
