"""A list that follows the choice in its workspace."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Signal, Slot

from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table


class FeatureTable(Table):
    """A list whose cursor follows a choice that was made elsewhere, without echoing it."""

    chosen = Signal(object)  # a row, by the analyst

    def __init__(self, name: str, columns: Sequence[Column], key: Callable[[Any], Any] = int) -> None:
        super().__init__(columns, key)
        self._quiet = False
        self.setAccessibleName(name)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.selection_changed.connect(self._on_selected)

    def show_rows(self, rows: Sequence[Any]) -> None:
        self._quiet = True
        self.set_rows(rows)
        self._quiet = False

    def show_chosen(self, key: Any) -> None:
        self._quiet, row = True, self.current_row()
        is_there = row is not None and self._key(row) == key and self.selectionModel().hasSelection()
        if not (is_there or self.select(key)):
            self.clearSelection()
        self._quiet = False

    @Slot()
    def _on_selected(self) -> None:
        if not self._quiet and len(rows := self.selected_rows()) == 1:
            self.chosen.emit(rows[0])
