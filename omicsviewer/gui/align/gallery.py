"""The listed features as tiles. It is a second view of the list, with the same order and selection."""

import math
from collections.abc import Callable

from PySide6.QtCore import (
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    QTimer,
    Signal,
    Slot,
)
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from omicsviewer.gui import theme
from omicsviewer.gui.align.queue import OPEN_KEYS, Queue, correlations, status
from omicsviewer.gui.align.scene import Display
from omicsviewer.gui.align.tiles import Look, Tiles
from omicsviewer.gui.verdicts import verdict_colour
from omicsviewer.model.feature import Verdict
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.study import Study

_Index = QModelIndex | QPersistentModelIndex
_GAP, _PADDING, _PICTURE_HEIGHT = 3, 6, 56
_LEAST_DIGITS = 22  # a tile's least width
_SETTLE_MS = 30  # tiles that fly past are not drawn


def _cvs(row: FeatureRow) -> str:
    outcomes = [row.before, row.proposal.outcome] if row.proposal else [row.before]
    values = [f"{100 * each.scores.cv:.0f}" for each in outcomes if not math.isnan(each.scores.cv)]
    return f"CV {'→'.join(values)}%" if values else ""


class _TilePainter(QStyledItemDelegate):
    def __init__(self, gallery: "Gallery") -> None:
        super().__init__(gallery)
        self._gallery = gallery

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._gallery.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        gallery, colours = self._gallery, theme.colours()
        row, box = gallery.rows[index.row()], gallery.visualRect(index).adjusted(_GAP, _GAP, -_GAP, -_GAP)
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
        if image := gallery.tiles.image(row.id):
            painter.setOpacity(0.35 if row.verdict == Verdict.EXCLUDED else 1.0)
            painter.drawImage(picture, image)
            painter.setOpacity(1.0)
        painter.setPen(QColor(colours.border))
        middle = inside.center().x() + 1
        painter.drawLine(middle, picture.top() + 4, middle, picture.bottom())
        top = QRect(inside.left(), inside.top(), inside.width(), line)
        bottom = top.translated(0, line + _PICTURE_HEIGHT + 1)
        state = colours.warning if status(row) == "doubtful" else verdict_colour(row.verdict)
        self._write(painter, top, (row.id, colours.text), (status(row), state))
        scores = correlations(row)
        self._write(painter, bottom, (scores and f"r {scores}", colours.muted), (_cvs(row), colours.muted))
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


class Gallery(QListView):
    opened = Signal()

    def __init__(self, study: Study, queue: Queue, display: Callable[[], Display]) -> None:
        super().__init__()
        self._table, self._display, self._sheet = queue.table, display, 0
        self.tiles = Tiles(study, self)
        self.setAccessibleName("Gallery")
        self.setStyleSheet("QListView { font-size: 8pt; }")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setSelectionBehavior(QListView.SelectionBehavior.SelectRows)
        self.setItemDelegate(_TilePainter(self))
        self.setModel(queue.table.model())
        self.setSelectionModel(queue.table.selectionModel())
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._ask_for_pictures)
        self.doubleClicked.connect(self.opened)
        self.tiles.arrived.connect(self._repaint_tile)
        queue.changed.connect(self._repaint)
        queue.table.current_changed.connect(self._follow_cursor)

    @property
    def rows(self) -> list[FeatureRow]:
        return self._table.rows

    def forget_samples(self) -> None:
        self._sheet += 1

    def rows_in_view(self, *, screens: int = 1) -> list[FeatureRow]:
        return [self.rows[place] for place in self._places_in_view(screens)]

    def _places_in_view(self, screens: int) -> range:
        grid = self.gridSize()
        columns = max((self.viewport().width() - 1) // grid.width(), 1)
        top = self.verticalOffset()
        bottom = top + screens * self.viewport().height()
        return range(len(self.rows))[top // grid.height() * columns : (bottom // grid.height() + 1) * columns]

    @Slot()
    def _repaint(self) -> None:
        self.viewport().update()

    @Slot(str)
    def _repaint_tile(self, feature_id: str) -> None:
        for place in self._places_in_view(1):
            if self.rows[place].id == feature_id:
                self.update(self.model().index(place, 0))

    @Slot()
    def _follow_cursor(self) -> None:
        self._repaint()
        if self.isVisible() and self.state() == QListView.State.NoState:
            self.scrollTo(self.currentIndex().siblingAtColumn(0))

    @Slot()
    def _ask_for_pictures(self) -> None:
        if self.isVisible():
            ratio, width = self.devicePixelRatioF(), self.gridSize().width() - 2 * (_GAP + _PADDING)
            size = round(width * ratio), round(_PICTURE_HEIGHT * ratio)
            look = Look(*size, self._display(), theme.colours().dark, self._sheet)
            self.tiles.want(self.rows_in_view(screens=2), look)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._settle.isActive():
            self._settle.start()
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.colours().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No feature matches the filters.")

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics, width = self.fontMetrics(), self.viewport().width() - 2
        columns = max(width // (_LEAST_DIGITS * metrics.horizontalAdvance("0") + 2 * (_GAP + _PADDING)), 1)
        self.setGridSize(
            QSize(max(width // columns, 40), 2 * metrics.height() + _PICTURE_HEIGHT + 2 * _GAP + 6)
        )
        super().resizeEvent(event)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self.verticalScrollBar().setSingleStep(self.gridSize().height() // 3)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.tiles.stop()

    def keyboardSearch(self, text: str) -> None:
        """Letters are verdicts here."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in OPEN_KEYS:
            self.opened.emit()
            return
        cursor = self.currentIndex()
        if cursor.column() > 0:  # left there by a click in the list; the tiles know only the first column
            self.selectionModel().setCurrentIndex(
                cursor.siblingAtColumn(0), QItemSelectionModel.SelectionFlag.NoUpdate
            )
        super().keyPressEvent(event)
