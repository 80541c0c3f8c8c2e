"""The purification on screen, and what is selected in it. Every view follows this one object."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.deconvolve.purify.view import View
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.contrast import Contrast, labels
from omicsviewer.study.purification import purifying
from omicsviewer.study.purification.purifying import Purifier
from omicsviewer.study.purification.records import INPUT, PURIFICATION, PurifyRequest

NO_CONTRAST = Contrast((), ())


class Current(QObject):
    changed = Signal()  # the view
    selection_changed = Signal()
    state_changed = Signal()  # the request, the problem, or whether work is under way
    advanced = Signal()  # the objective of the work under way

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.request = PurifyRequest("", NO_CONTRAST)  # the latest that was asked for; the view may lag
        self.stored = ""  # the purified table whose result is shown; empty for a preview
        self.view: View | None = None
        self.problem: InputError | None = None
        self.objective: Floats = np.empty(0)
        self.samples: frozenset[str] = frozenset()
        self.feature = ""
        self._data: object = None  # what the study held when the work began
        self._purifier: Purifier | None = None  # the workers' own
        self.runner = Task(self)
        self.runner.partial.connect(self._on_partial)
        self.runner.done.connect(self._show)
        self.runner.failed.connect(self._on_failed)
        self.runner.stopped.connect(self.state_changed)

    @property
    def table(self) -> str:
        """The one that the analyst chose."""
        return self.stored or self.request.table

    @property
    def is_current(self) -> bool:
        """Whether the view answers the request."""
        view = self.view
        return bool(view and view.purified.request == self.request and not self.runner.running)

    def is_behind(self) -> bool:
        """Whether the table or the groups have changed since the work began."""
        return self._data != self._fingerprint()

    def open_stored(self, name: str) -> None:
        study = self.study

        def read(_: Progress) -> View:
            return View.of(purifying.load(study, name), study.store.require(INPUT, name))

        self._begin(study.store.require(PURIFICATION, name).request, name)
        self.runner.start(read)
        self.state_changed.emit()

    def change(self, **fields: Any) -> None:
        self.ask(replace(self.request, **fields))

    def use_model(self, model: str) -> None:
        if model != self.request.parameters.model:
            self.change(parameters=replace(self.request.parameters, model=model))

    def ask(self, request: PurifyRequest) -> None:
        self._begin(request, "")
        if request.parameters.model == "spm" and (reason := purifying.why_not_spm(self.study, request.table)):
            self.problem = InputError(reason)
        if self.problem or request.contrast == NO_CONTRAST:
            self.runner.cancel()
            self._show(None)
        else:
            self.runner.start(partial(self._purify, request))
        self.state_changed.emit()
        self.advanced.emit()

    def _begin(self, request: PurifyRequest, stored: str) -> None:
        elsewhere = request.table != self.request.table
        other_model = request.parameters.model != self.request.parameters.model
        self.request, self.stored, self.problem, self.objective = request, stored, None, np.empty(0)
        self._data = self._fingerprint()
        if elsewhere:
            self.samples, self.feature = frozenset(), ""
        if elsewhere or other_model:  # the old plots would pass for the new
            self._show(None)

    def _fingerprint(self) -> object:
        study, entry = self.study, tables.entries(self.study).get(self.table)
        sheet = (
            labels(study, entry.samples, self.request.contrast.factor) if entry and not self.stored else ()
        )
        return tables.version(study, self.table), sheet

    def _purify(self, request: PurifyRequest, progress: Progress) -> View:
        if not (self._purifier and self._purifier.serves(request)):
            self._purifier = Purifier(self.study, request, progress, self._purifier)
        return View.of(self._purifier.run(request, progress), self._purifier.table, self._purifier)

    @Slot(object)
    def _on_partial(self, objective: Floats) -> None:
        self.objective = objective
        self.advanced.emit()

    @Slot(object)
    def _show(self, view: View | None) -> None:
        self.view = view
        self.changed.emit()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self.problem = self.session.refusal(error)
        self._show(None)

    def select_samples(self, names: Iterable[str]) -> None:
        self.samples = frozenset(names)
        self.selection_changed.emit()

    def select_feature(self, feature: str) -> None:
        self.feature = feature
        self.selection_changed.emit()
