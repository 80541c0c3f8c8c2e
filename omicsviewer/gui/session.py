"""The open study as the window sees it: its changes, its one long job, and messages for the analyst."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from omicsviewer.gui.jobs import Task, post
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.store import Change

if TYPE_CHECKING:
    from omicsviewer.study.study import Study

T = TypeVar("T")
_CLOSE_WAIT = 1.0  # s for a cancelled job to save what it has finished
_JOB_REDRAW_INTERVAL = 250  # ms; a job may write many times a second


def has_chromatograms(study: "Study") -> bool:
    """Whether it has runs that are more than single spectra."""
    from omicsviewer.formats.runs.spectrum import SPECTRUM_SUFFIXES

    return any(not study.run_path(run.name).name.lower().endswith(SPECTRUM_SUFFIXES) for run in study.runs())


class Session(QObject):
    opened = Signal()
    changed = Signal(object)  # a `Change`: all that were made since the last one
    busy_changed = Signal()
    # For the window, which shows them:
    said = Signal(str)
    summary_changed = Signal(str)
    failed = Signal(object)
    runs_wanted = Signal()
    table_wanted = Signal()
    sheet_wanted = Signal()
    report_wanted = Signal()
    workspace_wanted = Signal(str)
    spectrum_wanted = Signal(str, float, object)
    feature_wanted = Signal(object)
    run_wanted = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._study: Study | None = None
        self.job = Task(self, gives_way=True)
        self.job.done.connect(self._on_done)
        self.job.failed.connect(self._on_failed)
        self.job.stopped.connect(self._on_stopped)
        self.job_title = ""
        self._after_job: Callable[[Any], object] | None = None
        self._after_stop: Callable[[], object] | None = None
        self._unannounced: Change | None = None
        self._lock = threading.Lock()
        self._announcer = QTimer(self, singleShot=True)
        self._announcer.timeout.connect(self._announce)

    @property
    def has_study(self) -> bool:
        return self._study is not None

    @property
    def has_tables(self) -> bool:
        from omicsviewer.study.tables import TABLE_ENTRY

        return bool(self._study and (self._study.cohort() or self._study.store.keys(TABLE_ENTRY)))

    @property
    def has_results(self) -> bool:
        if self._study is None:
            return False
        from omicsviewer.study.export import has_results

        return has_results(self._study)

    @property
    def study(self) -> "Study":
        """None until one is open. Workspaces exist only after that, so they need not ask."""
        return self._study  # type: ignore[return-value]

    def set_study(self, study: "Study") -> None:
        """Show `study`, and close the one before."""
        previous, self._study = self._study, study
        with self._lock:
            self._unannounced = None
        study.subscribe(self._hear)
        self.opened.emit()
        if previous:
            previous.close()

    def close(self) -> None:
        """Stop the long job and let go of the study."""
        self.job.cancel()
        self.job.wait(_CLOSE_WAIT)
        self.blockSignals(True)
        study, self._study = self._study, None
        if study:
            study.close()

    def _hear(self, change: Change) -> None:
        with self._lock:
            first = self._unannounced is None
            self._unannounced = change if self._unannounced is None else self._unannounced | change
        if threading.current_thread() is threading.main_thread():
            self._announcer.start(0)
        elif first:
            post(self, self._announce_soon)

    def _announce_soon(self) -> None:
        if not self._announcer.isActive():
            self._announcer.start(_JOB_REDRAW_INTERVAL if self.busy else 0)

    @Slot()
    def _announce(self) -> None:
        with self._lock:
            change, self._unannounced = self._unannounced, None
        if change is not None:
            self.changed.emit(change)

    @property
    def busy(self) -> bool:
        return self.job.running

    def why_busy(self) -> str:
        """The reason for a command that must wait for the long job; empty when there is none."""
        return f"{self.job_title}… Wait for that to end, or cancel it." if self.busy else ""

    def why_read_only(self) -> str:
        """The reason for a command that would change the study; empty when it may."""
        reason = self._study.read_only_reason if self._study else ""
        return f"This study cannot be changed: {reason}." if reason else ""

    def why_not_change(self) -> str:
        return self.why_read_only() or self.why_busy()

    def run_job(
        self, title: str, function: Callable[[Progress], T], on_done: Callable[[T], object] | None = None
    ) -> None:
        """Run the one long job, which the status bar shows. `title` reads like "Aligning"."""
        if self.busy:
            self.say(self.why_busy())
            return
        self.job_title, self._after_job = title, on_done
        self.job.start(function)
        self.busy_changed.emit()

    def after_cancelling(self, function: Callable[[], object]) -> None:
        """Stop the long job, if there is one, and then call `function`."""
        if self.busy:
            self._after_stop = function
            self.job.cancel()
        else:
            function()

    def cancel_job(self) -> None:
        self.job.cancel()
        self.say("Cancelled. What was finished is kept.")

    @Slot(object)
    def _on_done(self, result: object) -> None:
        after_job, self._after_job = self._after_job, None
        self._announce()
        if after_job:
            self.attempt(lambda: after_job(result))

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self.failed.emit(error)

    @Slot()
    def _on_stopped(self) -> None:
        self._announce()
        self.busy_changed.emit()
        after_stop, self._after_stop = self._after_stop, None
        if after_stop:
            after_stop()

    def attempt(self, function: Callable[[], object]) -> bool:
        """Run a quick edit and redraw. If it is refused, show why and return False."""
        try:
            function()
        except InputError as error:
            self.failed.emit(error)
            return False
        self._announce()
        return True

    def refusal(self, error: Exception) -> InputError | None:
        """Sort a background failure: bad input is returned, to be explained in place; a bug is reported."""
        if isinstance(error, InputError):
            return error
        self.failed.emit(error)
        return None

    def say(self, text: str) -> None:
        """A passing message in the status bar."""
        self.said.emit(text)

    def set_summary(self, text: str) -> None:
        """The lasting text at the left of the status bar, for the workspace in view."""
        self.summary_changed.emit(text)

    def why_not_align(self) -> str:
        if reason := self.why_not_change():
            return reason
        if not (self._study and self._study.runs()):
            return "Add some runs first."
        return "" if has_chromatograms(self._study) else "Single spectra have no retention time to align."

    def align(self) -> None:
        from omicsviewer.gui.settings import read_computing

        study, (workers, scheduler) = self.study, read_computing()

        def work(progress: Progress) -> list[str]:
            from omicsviewer.study.steps.align import align

            return align(study, progress, workers=workers, scheduler=scheduler)

        self.workspace_wanted.emit("Align")
        self.run_job(
            "Aligning", work, lambda warnings: self.say(" ".join(["The alignment is finished.", *warnings]))
        )

    def show_spectrum(self, run_name: str, raw_time: float, mz: float | None = None) -> None:
        self.spectrum_wanted.emit(run_name, raw_time, mz)

    def show_feature(self, feature_id: str) -> None:
        """Go to Align, whose workspace hears `feature_wanted`."""
        self.workspace_wanted.emit("Align")
        self.feature_wanted.emit(feature_id)

    def ask_for_runs(self) -> None:
        self.runs_wanted.emit()
