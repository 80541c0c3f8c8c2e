"""Repairs of the peaks within one feature: bounds, pins and absent marks."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Slot

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.board import Board
from omicsviewer.gui.align.repair.gestures import Gestures
from omicsviewer.gui.commands import Command
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import repair_edits
from omicsviewer.study.records import Review


class RunRepairs(QObject):
    def __init__(
        self, workspace: Workspace, current: CurrentFeature, board: Board, gestures: Gestures
    ) -> None:
        super().__init__(workspace)
        self._current, self._study, self._board = current, current.study, board
        self.next, self.previous = (
            Command(
                workspace, text, partial(self._step, by), shortcut=keys, why_disabled=current.why_no_feature
            )
            for text, by, keys in (("Next run", 1, ("]", ".")), ("Previous run", -1, ("[", ",")))
        )
        self.absent = Command(
            workspace,
            "Mark the peak absent",
            self._toggle_absent,
            shortcut="B",
            tip="The selected run has no such peak, so it gets no area. Once more takes that back.",
            why_disabled=self._why_no_run,
            checked=lambda: bool(self._review and current.run in self._review.absent),
        )
        self.pin = Command(
            workspace,
            "Pin the peak",
            self._toggle_pin,
            shortcut="I",
            tip="Hold the selected run's peak and realign the others around it, or remove its pin. "
            "To pin another peak, drag it.",
            why_disabled=self._why_not_pin,
            checked=self._is_pinned,
        )
        self.clear = Command(
            workspace,
            "Reset the repairs",
            lambda: self._repair("The repairs are reset.", repair_edits.clear_repairs),
            shortcut="Shift+U",
            tip="Go back to automatic bounds in every run, with no pins and no absent marks.",
            why_disabled=self._why_not_clear,
        )
        gestures.bounds_dragged.connect(self._set_bounds)
        gestures.run_bounds_dragged.connect(self._set_run_bounds)
        gestures.peak_dragged.connect(self._pin)

    @property
    def _review(self) -> Review | None:
        return self._current.view.row.review if self._current.view else None

    def _is_pinned(self) -> bool:
        return bool(self._review and self._current.run in self._review.pins)

    def _apex(self) -> float:
        current = self._current
        assert current.view and current.after
        return float(current.after.peaks.apex[current.view.runs.index(current.run)])

    def _why_no_run(self) -> str:
        unselected = "Select a run first: click its curve or its row, or press ]."
        return self._current.why_not_edit() or ("" if self._current.run else unselected)

    def _why_not_pin(self) -> str:
        if reason := self._why_no_run():
            return reason
        nothing = math.isnan(self._apex()) and not self._is_pinned()
        return "This run has no peak to hold. Drag the right one into place." * nothing

    def _why_not_clear(self) -> str:
        repaired = self._review and (self._review.pins or self._review.changes_peaks)
        return self._current.why_not_edit() or ("" if repaired else "This feature has no repairs.")

    def _step(self, by: int) -> None:
        if scene := self._board.scene:
            run = self._board.selected_run
            place = min(by, 0) if run is None else (run + by) % len(scene.names)
            self._current.select_run(scene.names[place])

    def _repair(self, message: str, edit: Callable[..., None], *arguments: object) -> None:
        current = self._current
        if current.edit(lambda: edit(self._study, current.id, *arguments)):
            current.session.say(message)

    def _toggle_absent(self) -> None:
        assert self._review
        run = self._current.run
        absent = run not in self._review.absent
        message = f"The peak is {'' if absent else 'no longer '}marked absent in {run}."
        self._repair(message, repair_edits.set_absent, [run], absent)

    def _toggle_pin(self) -> None:
        run = self._current.run
        if self._is_pinned():
            self._repair(f"{run} is no longer pinned.", repair_edits.set_pin, run, None)
        else:
            self._pin(run, self._apex())

    @Slot(str, float)
    def _pin(self, run: str, raw_time: float) -> None:
        self._repair(f"{run} is pinned at {raw_time:.1f} s.", repair_edits.set_pin, run, raw_time)

    @Slot(float, float, bool)
    def _set_bounds(self, start: float, end: float, realigned: bool) -> None:
        own = self._review is not None and bool(self._review.run_bounds)
        whom = "Runs without bounds of their own" if own else "All runs"
        edit = partial(repair_edits.set_bounds, realigned=realigned)
        self._repair(f"{whom} are integrated from {start:.1f} to {end:.1f} s.", edit, start, end)

    @Slot(str, float, float)
    def _set_run_bounds(self, run: str, start: float, end: float) -> None:
        message = f"{run} is integrated from {start:.1f} to {end:.1f} s, as acquired."
        self._repair(message, repair_edits.set_run_bounds, run, start, end)
