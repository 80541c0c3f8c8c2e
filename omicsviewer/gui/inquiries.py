"""What a view asks for in the background. A question that equals the one before is not worked on again."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.session import Session
from omicsviewer.model.progress import Progress


class Inquiry(QObject):
    """Holds the answer to its latest question, and none while that is worked out."""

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


class Feed(Task):
    """Keeps one plot supplied. What it shows stays until the next result, or part of one, arrives."""

    def __init__(self, plot: Plot, session: Session, show: Callable[[Any], None]) -> None:
        super().__init__(plot)
        self._plot = plot
        self._session = session
        self._request: object = None
        self.done.connect(show)
        self.partial.connect(show)
        self.failed.connect(self._on_failed)

    def ask(self, function: Callable[..., object], *arguments: object) -> None:
        if (function, arguments) != self._request:
            self._request = function, arguments
            self.start(partial(function, *arguments))

    def forget(self) -> None:
        self._request = None
        self.cancel()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        if self._session.refusal(error):
            self._plot.set_placeholder(str(error))
