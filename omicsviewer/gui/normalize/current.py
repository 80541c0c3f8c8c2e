"""The table on screen, what is being tried on it, and what is selected. Every view follows this one object."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.previewing.workspace import Trail
from omicsviewer.gui.session import Session
from omicsviewer.model.arrays import Ints
from omicsviewer.study import tables
from omicsviewer.study.normalization.previews import ImputePreview, NormalizePreview
from omicsviewer.study.normalization.trying import IMPUTING, NORMALIZING


class Current(QObject):
    selection_changed = Signal()
    table_changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.normalizing, self.imputing = Trial(session, NORMALIZING, self), Trial(session, IMPUTING, self)
        self.trials = self.normalizing, self.imputing
        self.trial = self.normalizing  # the one in view; the other does no new work
        self.table = ""
        self._feature: int | None = None  # the row of the table that the analyst chose
        self.injections: Ints = np.empty(0, int)  # its selected columns
        self._trail = Trail(self.study)
        for trial in self.trials:
            self.selection_changed.connect(trial.selection_changed)

    @property
    def is_imputing(self) -> bool:
        return self.trial is self.imputing

    @property
    def feature(self) -> int | None:
        return self.feature_in(self.trial.preview) if self.trial.preview else None

    def feature_in(self, preview: NormalizePreview | ImputePreview) -> int:
        """The chosen one, or else the worst by this preview's measure."""
        row = self._feature
        return row if row is not None and row < len(preview.table.features) else int(preview.worst_first[0])

    def follow(self) -> None:
        """Go to a table that is new, or back from one that is gone."""
        self.open_table(self._trail.next_table())

    def open_table(self, name: str) -> None:
        self._trail.visit(name)
        if name != self.table:
            self.table, self._feature, self.injections = name, None, np.empty(0, int)
            for trial in self.trials:
                trial.leave(name)
        self.trial.follow(name)
        self.table_changed.emit()

    def close(self) -> None:
        """The study has no table to show."""
        self.table, self._trail = "", Trail(self.study)
        for trial in self.trials:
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
        self._feature = self.feature  # the refit may make another the worst
        held, names = getattr(self.normalizing.request, field), list(names)
        remaining = tuple(name for name in held if name not in names)
        self.change(**{field: remaining if set(names) <= set(held) else (*remaining, *names)})

    def select_feature(self, row: int) -> None:
        if row != self._feature:
            self._feature = row
            self.selection_changed.emit()

    def select_injections(self, columns: Ints) -> None:
        self.injections = columns
        self.selection_changed.emit()

    def before_normalizing(self) -> str:
        """The table that this one was normalized from, if it was."""
        known = tables.entries(self.study)
        made = (known[name] for name in self._trail.lineage if name in known)
        return next(
            (entry.parent for entry in made if entry.step == "normalize" and entry.parent in known), ""
        )
