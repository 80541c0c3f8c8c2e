"""The first cells of a file, coloured by what they are taken for."""

import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent
from PySide6.QtWidgets import QTableView, QWidget

from omicsviewer.formats.tables import Preview, TableOptions
from omicsviewer.gui import theme
from omicsviewer.gui.widgets.labels import tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_WORDS = {"id": "Names", "values": "Values", "annotation": "Annotation", "ignored": "Left out"}
_LONG_DECIMALS = re.compile(r"(\d{3}[.,]\d\d)\d{4,}$")  # cut here, or the whole part would be
_LONGEST_TEXT, _COLUMNS_FITTED = 300, 500
_COLUMN_WIDTH, _WIDEST_COLUMN = 112, 200


def _tint(role: str) -> QColor | None:
    colours = theme.colours()
    name = {"id": colours.accent, "values": colours.good, "annotation": colours.warning}.get(role)
    if name is None:
        return None
    colour = QColor(name)
    colour.setAlpha(34)
    return colour


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.preview = Preview((), (), (), (), TableOptions())

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.preview.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.preview.column_roles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.preview.lines[section])
        return f"{section + 1}  {_WORDS[self.preview.column_roles[section]]}"

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        text = self.preview.rows[index.row()][index.column()][:_LONGEST_TEXT]
        meaning = self._meaning(index.row(), index.column())
        if role == _Role.DisplayRole:
            return _LONG_DECIMALS.sub(r"\1", text) if meaning == "values" else text
        if role == _Role.ToolTipRole:
            return tooltip(text)
        if role == _Role.BackgroundRole:
            return _tint(meaning)
        if role == _Role.ForegroundRole and meaning == "ignored":
            return QColor(theme.colours().muted)
        if role == _Role.FontRole and self.preview.row_roles[index.row()] == "header":
            font = QFont()
            font.setBold(True)
            return font
        return None

    def _meaning(self, row: int, column: int) -> str:
        of_row, of_column = self.preview.row_roles[row], self.preview.column_roles[column]
        if of_row == "header" and of_column == "values":
            return "id"
        return of_column if of_row in ("header", "values") or of_column == "ignored" else of_row


class PreviewGrid(QTableView):
    column_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._cells = _Cells(self)
        self.setModel(self._cells)
        self.setAccessibleName("The start of the file")
        self.setWordWrap(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setDefaultSectionSize(_COLUMN_WIDTH)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setCursor(Qt.CursorShape.PointingHandCursor)
        self.horizontalHeader().sectionClicked.connect(self.column_chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.column_chosen.emit(self.currentIndex().column())
        else:
            super().keyPressEvent(event)

    def show_preview(self, preview: Preview) -> None:
        is_first, scrolled = not self._cells.preview.rows, self.horizontalScrollBar().value()
        cursor = self.currentIndex().row(), self.currentIndex().column()
        self._cells.beginResetModel()
        self._cells.preview = preview
        self._cells.endResetModel()
        self.setCurrentIndex(self._cells.index(*cursor))
        self._fit_headers(preview)
        self.updateGeometries()
        if is_first and "values" in preview.column_roles:
            # Where annotation ends and values begin is what most needs checking.
            first = preview.column_roles.index("values")
            place = self.horizontalHeader().sectionPosition
            if place(first) + _COLUMN_WIDTH > self.viewport().width():
                scrolled = place(max(first - 2, 0))
        self.horizontalScrollBar().setValue(scrolled)

    def _fit_headers(self, preview: Preview) -> None:
        """Samples' names often differ only at their ends."""
        header = preview.rows[preview.row_roles.index("header")] if "header" in preview.row_roles else ()
        for column, name in enumerate(header[:_COLUMNS_FITTED]):
            wanted = round(1.15 * self.fontMetrics().horizontalAdvance(name)) + 16  # it is set in bold
            self.setColumnWidth(column, min(max(wanted, _COLUMN_WIDTH), _WIDEST_COLUMN))
