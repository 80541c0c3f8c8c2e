"""The solution on screen, and the features that are selected in it. Every view follows this one object."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.methods.deconvolution.result import Intervals
from omicsviewer.model.arrays import Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.exploring import Arrangement, Explorer, View, arrange
from omicsviewer.study.deconvolution.solutions import SOLUTION, Request, Solution
from omicsviewer.study.storage.database import SaveError


class Current(QObject):
    changed = Signal()  # the view
    selection_changed = Signal()
    state_changed = Signal()  # the request, the problem, or whether work is under way

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.name = ""
        self.request = Request("")  # the latest that was asked for; the view may lag behind it
        self.view: View | None = None
        self.problem: InputError | None = None
        self.selected: Ints = np.empty(0, int)
        self.layout = "distance"
        self.order_by: str | int | None = "group"
        self._explorer = Explorer(self.study)
        self._digest = ""  # of the stored solution that was last shown
        self._outdated = False  # the sheet or the layout has changed under the view
        self._dragging = False
        self._refusal: InputError | None = None  # to show again once the stored solution is back
        self._next: Callable[[Progress], str] | None = None
        self.solver, self.resampler = Task(self), Task(self)
        self.solver.partial.connect(self._show)
        self.solver.done.connect(self._on_done)
        self.solver.stopped.connect(self._go_on)
        self.resampler.partial.connect(self._show_intervals)
        self.resampler.done.connect(self._keep_intervals)
        self.resampler.stopped.connect(self._after_resampling)
        for task in (self.solver, self.resampler):
            task.failed.connect(self._on_failed)

    # Which solution

    def open_table(self, table: str) -> None:
        """Go to the table's last solution, or find its first."""
        stored = self.study.store.all(SOLUTION)
        own = [name for name, solution in stored.items() if solution.request.table == table]
        if own:
            self.open(own[-1])
        else:
            self.name, self._digest = solutions.new_name(self.study), ""
            self._show(None)
            self.ask(Request(table))

    def open(self, name: str) -> None:
        self.resampler.cancel()
        self.name, self._digest, self._next = name, self.study.store.digest(SOLUTION, name), None
        solution, digest, layout = solutions.load(self.study, name), self._digest, self.layout
        self.request, self.problem, self._outdated = solution.request, None, False

        def work(progress: Progress) -> str:
            progress.partial(self._explorer.view(solution, layout, progress))
            return digest

        self.solver.start(work)
        self.state_changed.emit()

    def follow(self, *, redo_view: bool = False) -> None:
        """Catch up with the study, as after an undo."""
        self._outdated |= redo_view
        if self.solver.running or self._dragging or not self.name:
            return
        digest = self.study.store.digest(SOLUTION, self.name)
        if digest and (digest != self._digest or self._outdated):
            self.open(self.name)
        elif not digest and self._digest and (known := tables.entries(self.study)):
            self.open_table(self.request.table if self.request.table in known else list(known)[-1])

    def cancel(self) -> None:
        self._next, self._dragging, self._outdated = None, False, True
        self.solver.cancel()
        self.resampler.cancel()
        if self.view:
            self.request = self.view.solution.request

    # Solving

    def change(self, **fields: Any) -> None:
        self.ask(replace(self.request, **fields))

    def ask(self, request: Request, *, keep: bool = True) -> None:
        """During a drag `keep` is False: nothing is saved, and a running solve may finish and be drawn."""
        self.resampler.cancel()
        self.request, self._dragging, self._refusal = request, not keep, None
        work = partial(self._solve, self.name, request, keep, self.view, self.layout)
        if self.solver.running and not keep:
            self._next = work
        else:
            self._next = None
            self.solver.start(work)
        self.state_changed.emit()

    def _solve(
        self, name: str, request: Request, keep: bool, shown: View | None, layout: str, progress: Progress
    ) -> str:
        """On a worker. Returns the digest of what was saved."""
        study, stored = self.study, self.study.store.get(SOLUTION, name)
        deconvolver = self._explorer.deconvolver(request, progress)
        solution = self._answer_among(request, stored, shown.solution if shown else None)
        solution = solution or deconvolver.solve(request, progress, stored)
        progress.partial(self._explorer.view(solution, layout, progress))
        if not keep:
            return ""
        self._save(name, solution)
        return study.store.digest(SOLUTION, name)

    def _answer_among(self, request: Request, *known: Solution | None) -> Solution | None:
        if request.known:  # it may rest on the sheet, and is quick to solve
            return None
        answers = (s for s in known if s and s.request == request and not solutions.is_stale(self.study, s))
        return next(answers, None)

    def _save(self, name: str, solution: Solution) -> None:
        # A table's first solution is no edit: undoing it would only have it found again.
        if self.study.read_only_reason or name not in solutions.names(self.study):
            self.study.store.remember({(SOLUTION, name): solution})
        else:
            solutions.save(self.study, name, solution)

    @Slot(object)
    def _show(self, view: View | None) -> None:
        if not (view and self.view and view.solution.features == self.view.solution.features):
            self.selected = np.empty(0, int)
        self.view, self.problem, self._refusal = view, self._refusal, None
        self.changed.emit()
        self.state_changed.emit()

    @Slot(object)
    def _on_done(self, digest: str) -> None:
        self._digest = digest or self._digest

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        if isinstance(error, SaveError):
            self.session.failed.emit(error)
        else:
            self.problem = self.session.refusal(error)
        stored = self.study.store.get(SOLUTION, self.name)
        if self.view and stored and not self._dragging:
            self.request = stored.request
            if self.view.solution.request != stored.request:  # a drag has ended where there is no solution
                self._outdated, self._refusal = True, self.problem

    @Slot()
    def _go_on(self) -> None:
        work, self._next = self._next, None
        if work:
            self.solver.start(work)
        else:
            self.follow()
        self.state_changed.emit()

    # Intervals

    def resample(self) -> None:
        assert self.view
        solution = self.view.solution
        self.resampler.start(
            lambda progress: self._explorer.deconvolver(solution.request, progress).bootstrap(
                solution, progress
            )
        )
        self.state_changed.emit()

    @Slot(object)
    def _show_intervals(self, intervals: Intervals) -> None:
        if self.view:
            self._show(replace(self.view, solution=replace(self.view.solution, intervals=intervals)))

    @Slot(object)
    def _keep_intervals(self, solution: Solution) -> None:
        self.session.attempt(lambda: self._save(self.name, solution))

    @Slot()
    def _after_resampling(self) -> None:
        if not self.solver.running:
            self.follow(redo_view=True)  # intervals that were stopped half way are not kept
        self.state_changed.emit()

    # Looking

    def select(self, rows: Ints) -> None:
        self.selected = rows
        self.selection_changed.emit()

    def set_layout(self, layout: str) -> None:
        self.layout = layout
        self.follow(redo_view=True)

    def set_order(self, by: str | int | None) -> None:
        self.order_by = by
        self.changed.emit()

    def order_in(self, view: View) -> str | int | None:
        """What the samples are ordered by, given what this view has. The empty name is the table's order."""
        offered = ("", *view.factors, *range(len(view.solution.names)))
        return self.order_by if self.order_by in offered else None

    def arrangement(self, view: View) -> Arrangement:
        return arrange(view, self.order_in(view))

    def why_no_eic(self) -> str:
        if self.view is None or len(self.selected) != 1:
            return "Select one feature first."
        raw = tables.AREAS in tables.lineage(self.study, self.request.table)
        return "" if raw else "This table does not come from the study's runs, so it has no EICs."

    def open_eic(self, row: int) -> None:
        self.select(np.array([row]))
        if reason := self.why_no_eic():
            self.session.say(reason)
        elif self.view:
            self.session.show_feature(self.view.solution.features[row])
