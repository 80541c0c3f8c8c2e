"""The one table for every list. Columns are declared once; rows are any objects."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
    Slot,
)
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from omicsviewer.formats.csv_files import cell_text, csv_line
from omicsviewer.gui.jobs import post
from omicsviewer.gui.labels import tooltip
from omicsviewer.model.ordering import natural_key

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


@dataclass(frozen=True)
class Column:
    """Each callable takes a row."""

    title: str
    value: Callable[[Any], Any]  # what it sorts by; None and NaN show as nothing and sort last
    text: str | Callable[[Any], str] = ""  # a format spec for the value, such as ".3f", or the text itself
    help: str = ""  # the header's tooltip
    width: int = 0  # pixels; 0 shares what is left
    numeric: bool = False  # set to the right
    tip: Callable[[Any], str] | None = None
    colour: Callable[[Any], QColor | str | None] | None = None  # of the text
    swatch: Callable[[Any], QColor | None] | None = None  # a square before the text
    edit: Callable[[list[Any], str], object] | None = None  # given all selected rows and the typed text
    choices: tuple[str, ...] = ()
    copied: Callable[[Any], str] | None = None  # for the clipboard, where the text shown has marks

    def text_of(self, row: Any) -> str:
        if callable(self.text):
            return self.text(row)
        value = self.value(row)
        return "" if _is_missing(value) else format(value, self.text)


def _is_missing(value: Any) -> bool:
    return value is None or value != value


def _sort_key(value: Any) -> Any:
    return natural_key(value) if isinstance(value, str) else value


class _Model(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column], parent: QWidget) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: list[Any] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.columns)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return _EDITABLE if self.columns[index.column()].edit else _READ_ONLY

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == _Role.TextAlignmentRole:
            return _RIGHT if column.numeric else _LEFT
        if role == _Role.ToolTipRole:
            return tooltip(column.help)
        return column.title if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        answer = _ANSWERS.get(role)
        return answer(self.columns[index.column()], self.rows[index.row()]) if answer else None


def _text_colour(column: Column, row: Any) -> QColor | None:
    colour = column.colour(row) if column.colour else None
    return None if colour is None else QColor(colour)


_ANSWERS: dict[int, Callable[[Column, Any], Any]] = {
    _Role.DisplayRole: Column.text_of,
    _Role.EditRole: Column.text_of,
    _Role.TextAlignmentRole: lambda column, row: _RIGHT if column.numeric else _LEFT,
    _Role.ForegroundRole: _text_colour,
    _Role.DecorationRole: lambda column, row: column.swatch(row) if column.swatch else None,
    _Role.ToolTipRole: lambda column, row: tooltip(column.tip(row)) if column.tip else None,
}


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
        self._model = _Model(columns, self)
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
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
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
        lines = [[cell_text(column.title) for column in self.columns]]
        lines += ([_copied(column, row) for column in self.columns] for row in rows)
        QGuiApplication.clipboard().setText("".join(csv_line(line, "\t") + "\n" for line in lines))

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
        value = self.columns[header.sortIndicatorSection()].value
        known = [row for row in self._given if not _is_missing(value(row))]
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        known.sort(key=lambda row: _sort_key(value(row)), reverse=descending)
        return known + [row for row in self._given if _is_missing(value(row))]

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


def _copied(column: Column, row: Any) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    text = column.copied(row) if column.copied else column.text_of(row)
    return text if column.numeric and not text.startswith("=") else cell_text(text)
