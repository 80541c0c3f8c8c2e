"""Whether the work that reads the runs again can start."""

from PySide6.QtCore import QObject, Slot

from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.study import records
from omicsviewer.study.relink import missing_runs
from omicsviewer.study.storage.store import Change


class RawFiles(QObject):
    """Looks for the files only when the runs may have changed, as there can be hundreds on a slow disk."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._study = session, session.study
        self._missing: int | None = None
        self._study.subscribe(self._hear)  # before any view hears of the change
        session.busy_changed.connect(self._forget)

    def why_not_read(self) -> str:
        if reason := self._session.why_not_change():
            return reason
        if self._missing is None:
            used = {run.name for run in self._study.runs() if not run.file.excluded}
            self._missing = len(used.intersection(missing_runs(self._study)))
        lost = f"This reads the runs again, and {counted(self._missing, 'file')} cannot be found. Relink them first."
        return lost if self._missing else ""

    def _hear(self, change: Change) -> None:
        if change.touches(records.RUN):
            self._forget()

    @Slot()
    def _forget(self) -> None:
        self._missing = None
