"""The listed features as tiles. It is a second view of the list, with the same order and selection."""

from collections.abc import Callable

from PySide6.QtCore import (
    QItemSelectionModel,
    Qt,
    QTimer,
    Signal,
    Slot,
)
from PySide6.QtGui import QHideEvent, QKeyEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QListView, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.align.gallery.painter import TilePainter
from omicsviewer.gui.align.gallery.tiles import Look, Tiles
from omicsviewer.gui.align.queue.pane import OPEN_KEYS, Queue
from omicsviewer.gui.align.scene import Display
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.study import Study

_SETTLE_MS = 30  # tiles that fly past are not drawn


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
        self._painter = TilePainter(self, queue.table, self.tiles)
        self.setItemDelegate(self._painter)
        self._nothing = queue.advice()
        self._nothing.hide()
        QVBoxLayout(self.viewport()).addWidget(self._nothing)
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
        self._nothing.setVisible(not self.rows)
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
            look = Look(*self._painter.picture_size(), self._display(), theme.colours().dark, self._sheet)
            self.tiles.want(self.rows_in_view(screens=2), look)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._settle.isActive():
            self._settle.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setGridSize(self._painter.grid_size(self.viewport().width() - 2))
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
