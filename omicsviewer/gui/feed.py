"""Background work that keeps one plot supplied."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.session import Session


class Feed(Task):
    """A request that equals the one before is not worked on again."""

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
