"""Views that follow a workspace's hub, and the questions that they work out in the background."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from omicsviewer.gui.guard import guarded
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.model.progress import Progress

V = TypeVar("V")


class Following(QFrame, Generic[V]):
    """Draws a hub's view, but only while it can be seen."""

    def __init__(self, hub: Any) -> None:
        """`hub` has a `view`, which may be None, and the signals `changed` and `selection_changed`."""
        super().__init__()
        self.setProperty("role", "page")
        self._hub = hub
        hub.changed.connect(self.redraw)
        hub.selection_changed.connect(self.reselect)

    def choose_colours(self, view: V) -> None:
        pass

    def draw(self, view: V) -> None:
        raise NotImplementedError

    def draw_selection(self, view: V) -> None:
        pass

    def draw_nothing(self) -> None:
        pass

    @Slot()
    def redraw(self) -> None:
        if (view := self._hub.view) is None:
            self.draw_nothing()
        elif self.isVisible():
            self.choose_colours(view)
            self.draw(view)
            self.draw_selection(view)

    @Slot()
    def reselect(self) -> None:
        if self.isVisible() and self._hub.view is not None:
            self.draw_selection(self._hub.view)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()


class Inquiry(QObject):
    """Something that is worked out in the background, once for each question."""

    answered = Signal()

    def __init__(self, parent: QObject, session: Session, show: Callable[[], None]) -> None:
        super().__init__(parent)
        self._session = session
        self._question: object = None
        self.answer: Any = None  # to the latest question
        self.refusal = ""
        self.task = Task(self)
        self.task.done.connect(self._on_done)
        self.task.failed.connect(self._on_failed)
        self.task.stopped.connect(self.answered)
        self.answered.connect(show)

    def ask(self, question: Any, work: Callable[[Progress], object]) -> None:
        """`question` holds all that the answer depends on."""
        if question != self._question:
            self._question, self.answer, self.refusal = question, None, ""
            self.task.start(work)

    def forget(self) -> None:
        self._question = None
        self.answered.emit()

    def explain(self, error: Exception) -> str:
        return str(error)

    @Slot(object)
    def _on_done(self, answer: object) -> None:
        self.answer = answer

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self.refusal = self.explain(error)
        self._session.refusal(error)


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
