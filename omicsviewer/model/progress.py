"""How long work talks to whoever waits for it."""

import threading
from collections.abc import Callable

from omicsviewer.model.errors import Cancelled


class Progress:
    """Hears nothing by itself; the window and the command line override the `on_` methods."""

    def __init__(self, cancelled: threading.Event | None = None) -> None:
        self._cancelled = cancelled or threading.Event()
        self.in_background = False  # someone is using the window meanwhile
        self.give_way: Callable[[], object] = lambda: None  # the window holds a job here while it draws

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        """Raise `Cancelled` if the job was stopped. Call it at least twice a second."""
        self.give_way()
        if self.cancelled:
            raise Cancelled

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Say how far `stage` is. A total of 0 means unknown."""
        self.check()
        self.on_report(stage, done, total)

    def partial(self, result: object) -> None:
        """Hand over something that can be drawn before the job ends."""
        self.check()
        self.on_partial(result)

    def quiet(self) -> "Progress":
        """For an inner loop: stops with this job, but reports nothing."""
        return self.inner(self._cancelled)

    def inner(self, cancelled: threading.Event | None = None) -> "Progress":
        """For this job's other threads: gives way when this does, and reports nothing."""
        inner = Progress(cancelled)
        inner.give_way = self.give_way
        return inner

    def on_report(self, stage: str, done: int, total: int) -> None:
        pass

    def on_partial(self, result: object) -> None:
        pass
