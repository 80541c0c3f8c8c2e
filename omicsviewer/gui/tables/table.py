"""The one table for every list. Columns are declared once; rows are any objects."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
    Slot,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from omicsviewer.gui.jobs import post
from omicsviewer.gui.tables.columns import Column, RowModel, pasteable, sorted_by
from omicsviewer.gui.widgets.context_menu import ContextMenu

_Index = QModelIndex | QPersistentModelIndex


class _Editor(QStyledItemDelegate):
    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        choices = self._table.columns[index.column()].choices
        if not choices:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.addItems(choices)
        box.activated.connect(self._on_chosen)
        return box

    @Slot()
    def _on_chosen(self) -> None:
        box = self.sender()
        self.commitData.emit(box)
        self.closeEditor.emit(box)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        edit = self._table.columns[index.column()].edit
        row, selected = self._table.rows[index.row()], self._table.selected_rows()
        text = editor.property("currentText" if isinstance(editor, QComboBox) else "text")
        rows = selected if any(row is each for each in selected) else [row]
        if edit:  # later, because an edit may rearrange the table under the editor that is closing
            post(self, lambda: edit(rows, text))


class Table(QTableView):
    """`key` names a row, so that the selection outlives new rows and sorting."""

    current_changed = Signal(object)  # the row under the cursor, or None; only when its key changes
    selection_changed = Signal()

    def __init__(self, columns: Sequence[Column], key: Callable[[Any], Hashable]) -> None:
        super().__init__()
        self.columns = columns
        self._key = key
        self._given: Sequence[Any] = ()
        self._places: dict[Hashable, int] = {}
        self._announced: Hashable = None
        self._rearranging = False
        self._model = RowModel(columns, self)
        self.setModel(self._model)
        self.setItemDelegate(_Editor(self))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setIconSize(QSize(10, 10))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self._set_up_header()
        self.menu = ContextMenu(self)
        self.addAction("Copy\tCtrl+C").triggered.connect(self.copy)
        self.addAction("Copy the whole list").triggered.connect(self._copy_all)

    @Slot()
    def _copy_all(self) -> None:
        self._copy(self.rows)

    def _set_up_header(self) -> None:
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._rearrange)
        self.set_columns(self.columns)

    def set_columns(self, columns: Sequence[Column]) -> None:
        self._model.layoutAboutToBeChanged.emit()
        self.columns = self._model.columns = columns
        self._model.layoutChanged.emit()
        header, mode = self.horizontalHeader(), QHeaderView.ResizeMode
        for place, column in enumerate(columns):
            header.setSectionResizeMode(place, mode.Interactive if column.width else mode.Stretch)
            if column.width:
                header.resizeSection(place, column.width)

    @property
    def rows(self) -> list[Any]:
        """In the order shown."""
        return self._model.rows

    def set_rows(self, rows: Sequence[Any]) -> None:
        """They are shown in this order until the analyst sorts by a column."""
        self._given = rows
        self._rearrange()

    def current_row(self) -> Any | None:
        place = self.currentIndex().row()
        return self.rows[place] if 0 <= place < len(self.rows) else None

    def selected_rows(self) -> list[Any]:
        spans: Any = self.selectionModel().selection()  # iterable, although its stub does not say so
        places = {place for span in spans for place in range(span.top(), span.bottom() + 1)}
        return [self.rows[place] for place in sorted(places)]

    def select(self, key: Hashable) -> bool:
        """Go to the row with this key, if there is one."""
        if key in self._places:
            index = self._model.index(self._places[key], max(self.currentIndex().column(), 0))
            flag = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(index, flag.ClearAndSelect | flag.Rows)
        return key in self._places

    def step(self, by: int) -> None:
        """Go down or up the list, stopping at its ends."""
        if self.rows:
            place = min(max(self.currentIndex().row() + by, 0), len(self.rows) - 1)
            self.select(self._key(self.rows[place]))

    @Slot()
    def copy(self) -> None:
        """Put the selected rows on the clipboard, ready for a spreadsheet; all, if none is selected."""
        self._copy(self.selected_rows() or self.rows)

    def _copy(self, rows: Sequence[Any]) -> None:
        QGuiApplication.clipboard().setText(pasteable(self.columns, rows))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        # Entering from Python holds the GIL for the whole frame. Otherwise each of the hundreds of calls to
        # the model would wait for it while a job runs.
        super().paintEvent(event)

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        if not self._rearranging:
            self._announce()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._rearranging:
            self.selection_changed.emit()

    def _announce(self) -> None:
        row = self.current_row()
        key = None if row is None else self._key(row)
        if key != self._announced:
            self._announced = key
            self.current_changed.emit(row)

    def _sorted(self) -> list[Any]:
        header = self.horizontalHeader()
        if not 0 <= header.sortIndicatorSection() < len(self.columns):
            return list(self._given)
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return sorted_by(self.columns[header.sortIndicatorSection()], self._given, descending=descending)

    @Slot()
    def _rearrange(self) -> None:
        rows = self._sorted()
        places = {self._key(row): place for place, row in enumerate(rows)}
        if places == self._places:  # an open editor and the selection stay as they are
            self._model.rows = rows
            self.viewport().update()
            return
        selected = [self._key(row) for row in self.selected_rows()]
        column, scrolled = max(self.currentIndex().column(), 0), self.verticalScrollBar().value()
        self._rearranging = True
        self._model.beginResetModel()
        self._model.rows, self._places = rows, places
        self._model.endResetModel()
        self._restore(selected, column)
        self.verticalScrollBar().setValue(scrolled)
        self._rearranging = False
        self._announce()
        if any(key not in places for key in selected):
            self.selection_changed.emit()

    def _restore(self, selected: Iterable[Hashable], column: int) -> None:
        flag = QItemSelectionModel.SelectionFlag
        if self._announced in self._places:
            current = self._model.index(self._places[self._announced], column)
            self.selectionModel().setCurrentIndex(current, flag.NoUpdate)
        selection = QItemSelection()
        for first, last in _spans(sorted(self._places[key] for key in selected if key in self._places)):
            selection.select(self._model.index(first, 0), self._model.index(last, len(self.columns) - 1))
        self.selectionModel().select(selection, flag.ClearAndSelect)


def _spans(places: list[int]) -> Iterable[tuple[int, int]]:
    """First and last of each stretch of consecutive numbers."""
    present = set(places)
    firsts = [place for place in places if place - 1 not in present]
    return zip(firsts, [place for place in places if place + 1 not in present], strict=True)
