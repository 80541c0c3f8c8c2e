"""A run's molecules with their verdicts, and the filter on them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Slot

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.annotate.searched_list import SearchedList, near
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import choice_box
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.widgets.verdicts import verdict_colour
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


def _verdict_column() -> Column:
    return Column(
        "✓",
        lambda row: _mark(row) or None,
        _mark,
        "Your verdict: ✓ accepted, ✗ rejected. ✎ marks one that you corrected.",
        34,
        tip=lambda row: row.verdict.value + ", corrected" * row.corrected,
        colour=lambda row: verdict_colour(row.verdict),
        copied=lambda row: row.verdict.value,
    )


class MoleculeList(SearchedList):
    def __init__(
        self, current: Current, columns: Sequence[Column], words: Callable[[MoleculeRow], str]
    ) -> None:
        """The verdict's column is put before `columns`. `words` gives the text in which a search looks."""
        kind = choice_box("Show", 11)
        kind.addItems(list(_FILTERS))
        super().__init__(
            FeatureTable(current.kind.capitalize(), [_verdict_column(), *columns], lambda row: row.id), kind
        )
        self._current, self._words, self.kind = current, words, kind
        current.passes = self._passes
        current.changed.connect(self._show_rows)
        current.selection_changed.connect(self._show_chosen)
        self.table.chosen.connect(current.choose)
        self.kind.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)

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
        masses = [row.molecule.mass, *(ion.mz for ion in row.molecule.ions)]
        return (
            not self.typed
            or self.typed in self._words(row).casefold()
            or bool(near(masses, self.typed).any())
        )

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
