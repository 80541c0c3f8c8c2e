"""A run's molecules with their verdicts, and the filter on them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFrame, QLineEdit, QVBoxLayout

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.controls import choice_box, row
from omicsviewer.gui.fields import parse_number
from omicsviewer.gui.following import FeatureTable
from omicsviewer.gui.labels import counted, label, tooltip
from omicsviewer.gui.tables import Column
from omicsviewer.gui.verdicts import verdict_colour
from omicsviewer.model.feature import Verdict
from omicsviewer.study.annotation.molecules import MoleculeRow

_MARKS = {Verdict.ACCEPTED: "✓", Verdict.REJECTED: "✗"}
_FILTERS: dict[str, Callable[[Current, MoleculeRow], bool]] = {
    "Found": lambda current, row: current.is_found(row),
    "To review": lambda current, row: current.counts(row) and row.verdict is Verdict.UNREVIEWED,
    "Accepted": lambda _, row: row.verdict is Verdict.ACCEPTED,
    "Rejected": lambda _, row: row.verdict is Verdict.REJECTED,
    "All candidates": lambda _current, _row: True,
}


def _mark(row: MoleculeRow) -> str:
    return _MARKS.get(row.verdict, "") + "✎" * row.corrected


def _verdict_column(digit: int) -> Column:
    return Column(
        "✓",
        lambda row: _mark(row) or None,
        _mark,
        "Your verdict: ✓ accepted, ✗ rejected. ✎ marks one that you corrected.",
        3 * digit + 10,
        tip=lambda row: row.verdict.value + ", corrected" * row.corrected,
        colour=lambda row: verdict_colour(row.verdict),
        copied=lambda row: row.verdict.value,
    )


def _is_near(row: MoleculeRow, typed: str) -> bool:
    """Whether a typed number is its mass or an ion's m/z, to the last digit typed."""
    try:
        number = parse_number(typed)
    except ValueError:
        return False
    reach = 10.0 ** -len(typed.replace(",", ".").partition(".")[2])
    return any(
        abs(value - number) < reach for value in (row.molecule.mass, *(i.mz for i in row.molecule.ions))
    )


class MoleculeList(QFrame):
    def __init__(
        self, current: Current, columns: Sequence[Column], words: Callable[[MoleculeRow], str]
    ) -> None:
        """The verdict's column is put before `columns`. `words` gives the text in which a search looks."""
        super().__init__()
        self.setProperty("role", "page")
        self._current, self._words = current, words
        verdicts = _verdict_column(self.fontMetrics().horizontalAdvance("0"))
        self.table = FeatureTable(current.kind.capitalize(), [verdicts, *columns], lambda row: row.id)
        self.kind = choice_box("Show", 11)
        self.kind.addItems(list(_FILTERS))
        self.search = QLineEdit(placeholderText="Mass, m/z or name", clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self.search.setToolTip(tooltip("Type a mass, an m/z or a part of a name (Ctrl+F)"))
        self.count = label(role="muted", wrap=True)
        self.count.setContentsMargins(10, 4, 10, 8)
        head = row(self.kind, self.search)
        head.setContentsMargins(8, 6, 8, 4)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(2)
        self.column.addLayout(head)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.count)
        current.passes = self._passes
        current.changed.connect(self._show_rows)
        current.selection_changed.connect(self._show_chosen)
        self.table.chosen.connect(current.choose)
        self.kind.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)

    def selected(self) -> list[MoleculeRow]:
        """What a verdict applies to."""
        return self.table.selected_rows() or list(filter(None, [self._current.chosen]))

    def following(self) -> MoleculeRow | None:
        """The next one down from the selection."""
        rows, ids = self.table.rows, {row.id for row in self.selected()}
        last = max((place for place, row in enumerate(rows) if row.id in ids), default=len(rows))
        return rows[last + 1] if last + 1 < len(rows) else None

    def _passes(self, row: MoleculeRow) -> bool:
        if not _FILTERS[self.kind.currentText()](self._current, row):
            return False
        typed = self.search.text().strip().casefold()
        return not typed or _is_near(row, typed) or typed in self._words(row).casefold()

    @Slot()
    def _filter(self) -> None:
        self._current.refilter()

    @Slot()
    def _show_rows(self) -> None:
        current, several = self._current, len(self.table.selected_rows()) > 1
        self.table.show_rows(sorted(current.shown, key=lambda row: -(row.fitted or row.molecule).abundance))
        if not (several and self.table.selected_rows()):
            self._show_chosen()
        rows = current.view.rows if current.view else []
        reviewed = sum(row.verdict is not Verdict.UNREVIEWED for row in rows)
        shown = f"{len(current.shown):,} of {counted(len(rows), 'candidate')} shown, {reviewed:,} reviewed"
        self.count.setText(shown if current.view else "")

    @Slot()
    def _show_chosen(self) -> None:
        self.table.show_chosen(self._current.chosen and self._current.chosen.id)
