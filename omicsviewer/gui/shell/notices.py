"""A line under the study bar for what needs the analyst's attention in every workspace."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QHBoxLayout, QWidget

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell.menus import Menus
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.study.storage.store import Change

if TYPE_CHECKING:
    from omicsviewer.study.study import Study


def _look(study: "Study") -> tuple[list[str], int]:
    from omicsviewer.study.relink import missing_runs

    return missing_runs(study), len(study.features.unmatched())


class Notices(QWidget):
    def __init__(self, session: Session, menus: Menus) -> None:
        super().__init__()
        self._session = session
        self.missing = Notice(menus.relink, "Find the runs…")
        self.unmatched = Notice(menus.unmatched, "Show them…")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.missing)
        row.addWidget(self.unmatched)
        self._task = Task(self)  # a drive that has gone can take seconds to say so
        self._task.done.connect(self._show)
        session.opened.connect(self._on_opened)
        session.busy_changed.connect(self._check)
        session.changed.connect(self._on_changed)

    @Slot()
    def _on_opened(self) -> None:
        self._task.cancel()
        self._show(([], 0))
        self._check()

    @Slot(object)
    def _on_changed(self, change: Change) -> None:
        from omicsviewer.study import records

        features = self._session.study.features
        orphans = any(not features.was_found(name) for name in change.of(records.REVIEW))
        if orphans or change.touches(records.RUN, records.FEATURE, records.CUSTOM):
            self._check()

    @Slot()
    def _check(self) -> None:
        study = self._session.study
        if self._session.has_study and not self._session.busy:  # an alignment brings features back one by one
            self._task.start(lambda _: _look(study))

    @Slot(object)
    def _show(self, found: tuple[list[str], int]) -> None:
        missing, unmatched = found
        names = ", ".join(missing[:2]) + ", …" * (len(missing) > 2)
        news = (
            f"{counted(len(missing), 'run file')} cannot be found ({names}). You can still review and export."
        )
        self.missing.say(news if missing else "")
        self.unmatched.say(
            f"Your decisions on {counted(unmatched, 'feature')} match nothing in the last alignment. They are kept."
            if unmatched
            else ""
        )
