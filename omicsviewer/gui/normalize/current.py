"""The table on screen, what is being tried on it, and what is selected. Every view follows this one object."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.session import Session
from omicsviewer.model.arrays import Ints
from omicsviewer.study import tables
from omicsviewer.study.normalization.trying import IMPUTING, NORMALIZING


class Current(QObject):
    selection_changed = Signal()
    table_changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.normalizing, self.imputing = Trial(session, NORMALIZING, self), Trial(session, IMPUTING, self)
        self.trial = self.normalizing  # the one in view; the other does no new work
        self.table = ""
        self.feature: int | None = None  # a row of the table
        self.injections: Ints = np.empty(0, int)  # its selected columns
        self._lineage: list[str] = []
        self._known: list[str] = []

    @property
    def is_imputing(self) -> bool:
        return self.trial is self.imputing

    def follow(self) -> None:
        """Go to a table that is new, or back from one that is gone."""
        known, self._known = self._known, list(tables.entries(self.study))
        if self._known[-1] not in known:
            self.open_table(self._known[-1])
        else:
            left = [name for name in self._lineage if name in self._known]
            self.open_table((left or self._known)[-1])

    def open_table(self, name: str) -> None:
        self._lineage = tables.lineage(self.study, name)
        if name != self.table:
            self.table, self.feature, self.injections = name, None, np.empty(0, int)
            for trial in (self.normalizing, self.imputing):
                trial.leave(name)
        self.trial.follow(name)
        self.table_changed.emit()

    def close(self) -> None:
        """The study has no table to show."""
        self.table, self._known = "", []
        for trial in (self.normalizing, self.imputing):
            trial.leave("")

    def turn_to(self, trial: Trial) -> None:
        self.trial = trial
        if self.table:
            self.open_table(self.table)

    def change(self, **fields: Any) -> None:
        """Of the normalization."""
        self.normalizing.ask(replace(self.normalizing.request, **fields))

    def toggle(self, field: str, names: Iterable[str]) -> None:
        """Add names to the excluded QCs or the standards; take them out if all are there already."""
        held, names = getattr(self.normalizing.request, field), list(names)
        remaining = tuple(name for name in held if name not in names)
        self.change(**{field: remaining if set(names) <= set(held) else (*remaining, *names)})

    def select_feature(self, row: int | None) -> None:
        if row != self.feature:
            self.feature = row
            self.selection_changed.emit()

    def select_injections(self, columns: Ints) -> None:
        self.injections = columns
        self.selection_changed.emit()

    def before_normalizing(self) -> str:
        """The table that this one was normalized from, if it was."""
        known = tables.entries(self.study)
        made = (known[name] for name in self._lineage if name in known)
        return next(
            (entry.parent for entry in made if entry.step == "normalize" and entry.parent in known), ""
        )
