"""The one mechanism for background work, and the one way back to the main thread."""

import gc
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import shiboken6
from PySide6.QtCore import QAbstractEventDispatcher, QCoreApplication, QObject, Qt, QTimer, Signal, Slot

from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress

_REPORT_INTERVAL = 0.05  # s; the eye follows no more
_SWITCH_INTERVAL = 0.0002  # s; the main thread waits this long for the GIL on each of a frame's many calls
_BRIEF, _LONGEST_WAIT = 0.005, 0.15  # s for which the main thread has been busy
_COLLECT_INTERVAL = 1000  # ms

_alive: set["_Job"] = set()


class _MainThread(QObject):
    """Runs what workers post, and collects garbage here so that no Qt object dies on a worker."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)
        sys.setswitchinterval(_SWITCH_INTERVAL)
        gc.disable()
        timer = QTimer(self, interval=_COLLECT_INTERVAL)
        timer.timeout.connect(self._collect)
        timer.start()
        self._busy_since = 0.0
        self._idle = threading.Event()
        dispatcher = QAbstractEventDispatcher.instance()
        dispatcher.awake.connect(self._on_awake)
        dispatcher.aboutToBlock.connect(self._on_idle)

    @Slot()
    def _on_awake(self) -> None:
        if self._idle.is_set():
            self._busy_since = time.monotonic()
            self._idle.clear()

    @Slot()
    def _on_idle(self) -> None:
        self._idle.set()

    def give_way(self) -> None:
        """On a worker: wait while the window draws, which would else get a third of the interpreter."""
        busy_for = time.monotonic() - self._busy_since
        if _BRIEF < busy_for < _LONGEST_WAIT:
            self._idle.wait(_LONGEST_WAIT - busy_for)

    @Slot(object)
    def _call(self, function: Callable[[], None]) -> None:
        function()

    @Slot()
    def _collect(self) -> None:
        counts, thresholds = gc.get_count(), gc.get_threshold()
        if counts[0] <= thresholds[0]:
            return
        # A full collection takes tenths of a second, so it waits until nothing runs.
        gc.collect(2 if counts[2] > thresholds[2] and not _alive else int(counts[1] > thresholds[1]))


@cache
def prepare_main_thread() -> _MainThread:
    """Call on the main thread before any worker starts."""
    return _MainThread()


def post(receiver: QObject, function: Callable[[], object]) -> None:
    """From any thread: call `function` on the main thread, unless `receiver` has been deleted by then."""
    relay = prepare_main_thread()
    if shiboken6.isValid(relay):
        relay.posted.emit(lambda: shiboken6.isValid(receiver) and function())


def stop_all(timeout: float) -> bool:
    """Cancel every job and wait for it. False if one is still in a call that cannot be interrupted."""
    deadline = time.monotonic() + timeout
    jobs = list(_alive)
    for job in jobs:
        job.cancel()
    for job in jobs:
        job.thread.join(max(deadline - time.monotonic(), 0))
    return not any(job.thread.is_alive() for job in jobs)


class _Job(Progress):
    def __init__(self, task: "Task", function: Callable[[Progress], object]) -> None:
        super().__init__()
        if task.gives_way:
            self.in_background, self.give_way = True, prepare_main_thread().give_way
        self._task = task
        self._function = function
        self._stage, self._reported = "", 0.0
        self.thread = threading.Thread(target=self._run, daemon=True)

    def on_report(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage != self._stage or 0 < total == done or now - self._reported > _REPORT_INTERVAL:
            self._stage, self._reported = stage, now
            self._send("progressed", stage, done, total)

    def on_partial(self, result: object) -> None:
        self._send("partial", result)

    def _send(self, signal: str, *values: Any) -> None:
        post(self._task, lambda: self.cancelled or getattr(self._task, signal).emit(*values))

    def _run(self) -> None:
        signal, value = "", None
        try:
            signal, value = "done", self._function(self)
        except Cancelled:
            pass
        except Exception as error:
            signal, value = "failed", error
        finally:
            post(self._task, lambda: self._task._finish(signal, value))
            _alive.discard(self)


class Task(QObject):
    """A place for one background function at a time. Every signal arrives on the main thread.

    Starting another function cancels the one before, and nothing more is heard from that one. The new one
    begins when the old one has returned, so a dragged slider never piles up threads.
    """

    done = Signal(object)
    partial = Signal(object)
    progressed = Signal(str, int, int)
    failed = Signal(object)
    stopped = Signal()  # idle again, however it ended; follows `done` or `failed`

    def __init__(self, parent: QObject | None = None, *, gives_way: bool = False) -> None:
        """A long job `gives_way` to drawing; one that the analyst is waiting to see does not."""
        super().__init__(parent)
        self.gives_way = gives_way
        prepare_main_thread()
        self._job: _Job | None = None
        self._waiting: Callable[[Progress], object] | None = None

    @property
    def running(self) -> bool:
        return self._job is not None

    def start(self, function: Callable[[Progress], object]) -> None:
        if self._job:
            self._job.cancel()
            self._waiting = function
            return
        self._job = _Job(self, function)
        _alive.add(self._job)
        self._job.thread.start()

    def cancel(self) -> None:
        self._waiting = None
        if self._job:
            self._job.cancel()

    def wait(self, timeout: float) -> None:
        if self._job:
            self._job.thread.join(timeout)

    def _finish(self, signal: str, value: Any) -> None:
        job, waiting = self._job, self._waiting
        self._job = self._waiting = None
        if waiting:
            self.start(waiting)
            return
        if signal and job and not job.cancelled:
            getattr(self, signal).emit(value)
        if not self.running:
            self.stopped.emit()
