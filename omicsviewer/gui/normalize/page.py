"""What the pages that draw a preview share."""

from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLabel, QStackedWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.following import Following
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.previewing.waiting import Waiting
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import label, percent
from omicsviewer.study.scales import LooksLogged


class Page(Following[Any]):
    def __init__(self, current: Current, trial: Trial) -> None:
        super().__init__(trial)
        self.current, self.trial, self.grid = current, trial, plot_grid(self)
        self._framed: object = None

    def is_new(self, *subject: object) -> bool:
        """A refit keeps the zoom; another subject does not."""
        new, self._framed = subject != self._framed, subject
        return new

    @Slot()
    def reselect(self) -> None:
        """The selection may be of another feature, which changes the whole page."""
        self.redraw()


class Awaited(QStackedWidget):
    """A page, or until its trial has a preview the reason that it has none."""

    def __init__(self, page: Page, retry: Command) -> None:
        super().__init__()
        self._trial, self._retry = page.trial, retry
        self.waiting = Waiting(self, page.current.change, retry)
        self.addWidget(self.waiting)
        self.addWidget(page)
        page.trial.state_changed.connect(self._show_state)

    @Slot()
    def _show_state(self) -> None:
        trial = self._trial
        self.setCurrentIndex(bool(trial.preview) and not isinstance(trial.problem, LooksLogged))
        if trial.problem:
            self.waiting.refuse("No preview with these settings", trial.problem, trial.request.table)
        elif trial.runner.running:
            self.waiting.say("Making a preview…", "The table stays as it is until you press Apply.")
        else:
            self.waiting.say("No preview yet", "The work was stopped.", [self._retry])


def caption(role: str = "muted") -> QLabel:
    line = label(role=role, wrap=True)
    line.setContentsMargins(10, 4, 10, 6)
    return line


def rsd_text(rsd: float) -> str:
    """`rsd` is in per cent."""
    return percent(rsd / 100, 1) or "unknown"
