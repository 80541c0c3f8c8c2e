"""The left pane: the table, its cases and controls, and the samples with their purity."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Slot
from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.page import Page
from omicsviewer.gui.deconvolve.purify.view import View
from omicsviewer.gui.previewing.selecting import select_rows
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.contrast_picker import ContrastPicker
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.gui.widgets.table_picker import TablePicker
from omicsviewer.study.purification.records import Purified


class SampleTable(Table):
    """A row is a place among the purified samples. Its selection is that of every view."""

    def __init__(self, page: Page, name: str, *more: Column) -> None:
        columns = [
            Column("Sample", self._name, tip=self._name),
            Column("Group", self._group, tip=self._group, swatch=lambda row: page.colours[self._group(row)]),
        ]
        super().__init__([*columns, *more], key=int)
        self.purified: Purified  # that the rows belong to
        self._current = page.current
        self.setAccessibleName(name)
        self.selection_changed.connect(self._on_rows)

    def _name(self, row: int) -> str:
        return self.purified.samples[row]

    def _group(self, row: int) -> str:
        return self.purified.groups[row]

    def show_samples(self, purified: Purified | None, rows: Sequence[int] = ()) -> None:
        if purified:
            self.purified = purified
        with QSignalBlocker(self):
            self.set_rows(rows)

    def follow_selection(self) -> None:
        select_rows(self, {row for row in self.rows if self._name(row) in self._current.samples})

    @Slot()
    def _on_rows(self) -> None:
        self._current.select_samples(map(self._name, self.selected_rows()))


class Lists(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.picker, self.groups = TablePicker(current.study), ContrastPicker(current.session)
        help = "The share of the sample's signal that is its own group's."
        width = 9 * self.fontMetrics().horizontalAdvance("0")
        self.samples = SampleTable(
            self,
            "Samples",
            Column("Purity", self._purity, lambda row: percent(self._purity(row), 1), help, width, True),
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 6, 0)
        column.setSpacing(8)
        column.addWidget(self.picker)
        column.addWidget(self.groups)
        column.addWidget(self.samples, 1)

    def _purity(self, row: int) -> float:
        return float(self.samples.purified.purity[row])

    def draw(self, view: View) -> None:
        self.samples.show_samples(view.purified, view.arrangement().order.tolist())

    def draw_nothing(self) -> None:
        self.samples.show_samples(None)

    def draw_selection(self, view: View) -> None:
        self.samples.follow_selection()
