"""The left pane: the scenario being tried and the kept ones."""

from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPointF, QRect, QSize, Qt, Slot
from PySide6.QtGui import QColor, QFont, QPainter, QPen
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.jobs import post
from omicsviewer.gui.plan.current import Current, Entry
from omicsviewer.gui.widgets.context_menu import ContextMenu
from omicsviewer.gui.widgets.labels import tooltip

_DETAILS = Qt.ItemDataRole.AccessibleDescriptionRole
_INDENT, _PAD, _BOX = 36, 7, 15  # pixels
_MOST_LINES = 12


class _Card(QStyledItemDelegate):
    """A tick box in the scenario's colour, its name, and under that how it differs from the defaults."""

    def __init__(self, owner: "ScenarioList") -> None:
        super().__init__(owner)
        self._list = owner

    def _parts(self, area: QRect) -> tuple[QRect, QRect]:
        text = area.adjusted(_INDENT, _PAD, -_PAD, -_PAD)
        line = self._list.fontMetrics().height()
        return QRect(text.left(), text.top(), text.width(), line), text.adjusted(0, line + 1, 0, 0)

    def sizeHint(self, option: Any, index: Any) -> QSize:
        metrics, width = self._list.fontMetrics(), self._list.viewport().width()
        room = QRect(0, 0, width - _INDENT - _PAD, 0)
        details = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, index.data(_DETAILS) or "").height()
        return QSize(0, 2 * _PAD + 1 + metrics.height() + min(details, _MOST_LINES * metrics.height()))

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        entry, colours = self._list.entries[index.row()], theme.colours()
        name, details = self._parts(option.rect)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(colours.selection))
        painter.setPen(QColor(colours.muted))
        painter.drawText(details, Qt.TextFlag.TextWordWrap, index.data(_DETAILS))
        font = QFont(option.font)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        painter.setPen(QColor(colours.text))
        title = painter.fontMetrics().elidedText(entry.title, Qt.TextElideMode.ElideRight, name.width())
        painter.drawText(name, Qt.AlignmentFlag.AlignVCenter, title)
        _draw_box(painter, QRect(option.rect.left() + 12, name.center().y() - _BOX // 2, _BOX, _BOX), entry)
        painter.restore()

    def editorEvent(self, event: Any, model: Any, option: Any, index: Any) -> bool:
        """Space, or a click left of the name, ticks."""
        kind, entry = event.type(), self._list.entries[index.row()]
        mouse = kind in (QEvent.Type.MouseButtonRelease, QEvent.Type.MouseButtonDblClick)
        clicked = mouse and event.button() == Qt.MouseButton.LeftButton and event.position().x() < _INDENT
        pressed = kind == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Space
        if entry.name and (pressed or (clicked and kind == QEvent.Type.MouseButtonRelease)):
            self._list.current.tick(entry.name, not entry.ticked)
        return pressed or clicked

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Any) -> None:
        editor.setGeometry(self._parts(option.rect)[0].adjusted(-5, -4, 0, 4))

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        post(self, partial(self._list.rename, self._list.entries[index.row()].name, editor.text()))


def _draw_box(painter: QPainter, box: QRect, entry: Entry) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(entry.colour, 1.6))
    painter.setBrush(entry.colour if entry.ticked else QColor(theme.colours().background))
    if not entry.name:
        painter.drawEllipse(box.adjusted(2, 2, -2, -2))
        return
    painter.drawRoundedRect(box, 3, 3)
    if entry.ticked:
        painter.setPen(QPen(QColor("white"), 2, c=Qt.PenCapStyle.RoundCap))
        painter.drawPolyline(
            [QPointF(box.left() + x, box.top() + y) for x, y in ((3.5, 8), (6.5, 11), (11.5, 4.5))]
        )


class ScenarioList(QListWidget):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self.current = current
        self.entries: list[Entry] = []
        self.setAccessibleName("Scenarios")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setItemDelegate(_Card(self))
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWordWrap(True)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setEditTriggers(QListWidget.EditTrigger.NoEditTriggers)
        self.menu = ContextMenu(self)
        current.changed.connect(self._fill)

    @property
    def chosen(self) -> str:
        """The kept scenario under the cursor; empty if there is none."""
        return self.entries[self.currentRow()].name if 0 <= self.currentRow() < len(self.entries) else ""

    def choose(self, name: str) -> None:
        names = [entry.name for entry in self.entries]
        self.setCurrentRow(names.index(name) if name in names else 0)

    def rename(self, name: str, wanted: str) -> None:
        if name in self.current.kept and self.current.session.attempt(
            partial(self.current.rename, name, wanted)
        ):
            self.choose(wanted.strip())

    @Slot()
    def _fill(self) -> None:
        chosen, entries = self.chosen, self.current.entries()
        while self.count() > len(entries):
            self.takeItem(self.count() - 1)
        self.entries = entries
        for place, entry in enumerate(entries):
            if place == self.count():
                self.addItem(QListWidgetItem())
            item, details = self.item(place), self.current.differences(entry.scenario)
            item.setText(entry.title)
            item.setData(_DETAILS, details)
            item.setToolTip(tooltip("\n".join([entry.title, details, *entry.scenario.pilot])))
            if entry.name:
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                item.setCheckState(Qt.CheckState.Checked if entry.ticked else Qt.CheckState.Unchecked)
        self.choose(chosen)
        self.scheduleDelayedItemsLayout()
        self.viewport().update()
