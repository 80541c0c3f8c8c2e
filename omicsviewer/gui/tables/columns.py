"""The columns of a list, declared once, and the model that answers Qt from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QWidget,
)

from omicsviewer.formats.csv_files import cell_text, csv_line
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.model.ordering import natural_key

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_NARROW = 70  # pixels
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


def sorted_by(column: Column, rows: Sequence[Any], *, descending: bool) -> list[Any]:
    """Rows without a value come last either way."""
    known = [row for row in rows if not _is_missing(column.value(row))]
    known.sort(key=lambda row: _sort_key(column.value(row)), reverse=descending)
    return known + [row for row in rows if _is_missing(column.value(row))]


def _sort_key(value: Any) -> Any:
    return natural_key(value) if isinstance(value, str) else value


def pasteable(columns: Sequence[Column], rows: Sequence[Any]) -> str:
    lines = [[cell_text(column.title) for column in columns]]
    lines += ([_copied(column, row) for column in columns] for row in rows)
    return "".join(csv_line(line, "\t") + "\n" for line in lines)


def _copied(column: Column, row: Any) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    text = column.copied(row) if column.copied else column.text_of(row)
    return text if column.numeric and not text.startswith("=") else cell_text(text)


class RowModel(QAbstractTableModel):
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
        return self._indent(section) + column.title if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if not (answer := _ANSWERS.get(role)):
            return None
        place = index.column()
        value = answer(self.columns[place], self.rows[index.row()])
        return self._indent(place) + value if role == _Role.DisplayRole else value

    def _indent(self, place: int) -> str:
        """Words would touch the number before them. A narrow column of marks has no room to spare."""
        column = self.columns[place]
        follows_number = place and not column.numeric and self.columns[place - 1].numeric
        return "\N{EN SPACE}" if follows_number and not 0 < column.width < _NARROW else ""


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
