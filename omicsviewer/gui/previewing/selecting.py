"""Lets a list follow a selection that was made in a plot."""

from collections.abc import Collection
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker

from omicsviewer.gui.tables.table import Table


def select_rows(table: Table, rows: Collection[Any]) -> None:
    """Select just these, without an echo. The table's rows must be their own keys."""
    places = [place for place, row in enumerate(table.rows) if row in rows]
    if [table.rows[place] for place in places] == table.selected_rows():
        return
    model, selection = table.model(), QItemSelection()
    for place in places:
        selection.select(model.index(place, 0), model.index(place, len(table.columns) - 1))
    with QSignalBlocker(table):
        if places:
            table.select(table.rows[places[0]])
        table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
