"""Has the next features ready before the analyst gets to them."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Slot

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.jobs import Task
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.steps import realign


class LookAhead(QObject):
    """Reads the next features before they are asked for, and solves those that the analyst will want."""

    def __init__(self, current: CurrentFeature) -> None:
        super().__init__(current)
        self._current, self._study = current, current.study
        self._waiting: list[str] = []
        self._reader, self._solver = Task(self), Task(self)
        self._solver.stopped.connect(self._solve_next)

    def prepare(self, upcoming: Sequence[FeatureRow], rows: Sequence[FeatureRow]) -> None:
        study = self._study
        # A feature that has just gone is no error here, so `failed` has no listener.
        self._reader.start(lambda _: [study.feature(row.id) for row in upcoming])
        left_behind = [r for r in rows if r.pending and (r.review.analyst_flag or r.review.wants_realignment)]
        self._waiting = [row.id for row in (*upcoming, *left_behind) if row.pending]
        if not self._solver.running:
            self._solve_next()

    @property
    def solving(self) -> bool:
        return self._solver.running

    @Slot()
    def _solve_next(self) -> None:
        study, current = self._study, self._current
        while self._waiting and not (study.read_only_reason or current.session.busy):
            wanted = self._waiting.pop(0)
            with study.store.lock:
                pending = wanted in study.features and study.row(wanted).pending
            if pending and wanted != current.id:
                self._solver.start(partial(realign.realign_one, study, wanted))
                return
