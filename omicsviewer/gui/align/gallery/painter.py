"""A tile's frame and words, around its picture."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
)

from omicsviewer.gui import theme
from omicsviewer.gui.align.gallery.tiles import Tiles
from omicsviewer.gui.align.wording import correlations, cvs, status, status_colour, story
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.gui.widgets.verdicts import verdict_colour
from omicsviewer.model.feature import Verdict

_Index = QModelIndex | QPersistentModelIndex
_GAP, _PADDING, _PICTURE_HEIGHT = 3, 6, 56
_LEAST_DIGITS = 22  # a tile's least width
_KEY = "r is the correlation of the EICs and CV the spread of the areas, before → after."


class TilePainter(QStyledItemDelegate):
    def __init__(self, gallery: QListView, table: Table, tiles: Tiles) -> None:
        super().__init__(gallery)
        self._gallery, self._table, self._tiles = gallery, table, tiles

    def grid_size(self, width: int) -> QSize:
        """Of a tile, so that a whole number of them fills `width`."""
        metrics = self._gallery.fontMetrics()
        columns = max(width // (_LEAST_DIGITS * metrics.horizontalAdvance("0") + 2 * (_GAP + _PADDING)), 1)
        return QSize(max(width // columns, 40), 2 * metrics.height() + _PICTURE_HEIGHT + 2 * _GAP + 6)

    def picture_size(self) -> tuple[int, int]:
        """In device pixels."""
        ratio, width = self._gallery.devicePixelRatioF(), self._gallery.gridSize().width()
        return round((width - 2 * (_GAP + _PADDING)) * ratio), round(_PICTURE_HEIGHT * ratio)

    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: _Index
    ) -> bool:
        text = f"{story(self._table.rows[index.row()])}\n{_KEY}" if index.isValid() else ""
        QToolTip.showText(event.globalPos(), tooltip(text), view)
        return True

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._gallery.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        gallery, colours = self._gallery, theme.colours()
        row, box = self._table.rows[index.row()], gallery.visualRect(index).adjusted(_GAP, _GAP, -_GAP, -_GAP)
        selected = option.state & QStyle.StateFlag.State_Selected
        judged, current = row.verdict != Verdict.UNREVIEWED, index.row() == gallery.currentIndex().row()
        edge = colours.accent if selected or current else verdict_colour(row.verdict) if judged else None
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(edge or colours.border), 2 if current else 1))
        painter.setBrush(QColor(colours.selection if selected else colours.background))
        painter.drawRoundedRect(box.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        inside, line = box.adjusted(_PADDING, 2, -_PADDING, -2), gallery.fontMetrics().height()
        picture = QRect(inside.left(), inside.top() + line, inside.width(), _PICTURE_HEIGHT)
        painter.fillRect(picture, QColor(colours.background))  # the first runs would vanish on a selection
        if image := self._tiles.image(row.id):
            painter.setOpacity(0.35 if row.verdict == Verdict.EXCLUDED else 1.0)
            painter.drawImage(picture, image)
            painter.setOpacity(1.0)
        painter.setPen(QColor(colours.border))
        middle = inside.center().x() + 1
        painter.drawLine(middle, picture.top() + 4, middle, picture.bottom())
        top = QRect(inside.left(), inside.top(), inside.width(), line)
        bottom = top.translated(0, line + _PICTURE_HEIGHT + 1)
        self._write(
            painter, top, (f"{row.mz:.3f}, {row.rt:.0f} s", colours.text), (status(row), status_colour(row))
        )
        scores, spread = correlations(row), cvs(row)
        self._write(
            painter,
            bottom,
            (scores and f"r {scores}", colours.muted),
            (spread and f"CV {spread}", colours.muted),
        )
        painter.restore()

    @staticmethod
    def _write(painter: QPainter, line: QRect, left: tuple[str, str], right: tuple[str, str]) -> None:
        """Each side is a text and its colour."""
        metrics = painter.fontMetrics()
        room = line.width() - metrics.horizontalAdvance(right[0]) - 4
        painter.setPen(QColor(left[1]))
        painter.drawText(line, metrics.elidedText(left[0], Qt.TextElideMode.ElideRight, room))
        painter.setPen(QColor(right[1]))
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, right[0])
