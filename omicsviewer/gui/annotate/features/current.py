"""The table that is labelled, its molecules and the chosen one: the hub that the views follow."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.inquiries import Inquiry
from omicsviewer.gui.session import Session
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import feature_labels
from omicsviewer.study.annotation.feature_labels import LABELLING, Labelled, LabelRequest
from omicsviewer.study.scales import LooksLogged
from omicsviewer.study.study import Study


@dataclass(frozen=True, eq=False)
class Group:
    """One molecule."""

    id: str  # its main feature's
    rows: Ints  # of the table, the main feature first
    mz: float
    rt: float
    mass: float
    assumed: bool  # no second ion confirms the adduct, and so the mass
    labels: tuple[str, ...]
    isotopes: int  # how many of its features are heavy isotopes; they come last


@dataclass(frozen=True, eq=False)
class View:
    labelled: Labelled
    groups: list[Group]  # those with most features first
    areas: Floats  # each feature's mean, with nothing where it is missing


def _view(study: Study, request: LabelRequest, progress: Progress) -> View:
    labelled = feature_labels.label(study, request, progress)
    labels, table = labelled.labels, labelled.table
    areas = np.nansum(table.values, axis=1) / max(len(table.samples), 1)

    def group(rows: Ints) -> Group:
        main = rows[0]
        mz, rt, mass = (float(values[main]) for values in (labelled.mz, labelled.rt, labels.neutral_mass))
        names = tuple(labels.labels[row] for row in rows)
        heavy = int(np.count_nonzero(labels.isotope[rows]))
        return Group(table.features[main], rows, mz, rt, mass, bool(labels.assumed[main]), names, heavy)

    groups = [group(rows) for rows in labelled.molecules if len(rows)]
    return View(labelled, sorted(groups, key=lambda one: (-len(one.rows), -areas[one.rows[0]])), areas)


class _Labelling(Inquiry):
    def explain(self, error: Exception) -> str:
        is_logged = isinstance(error, LooksLogged)
        return "The table looks logged. Say on the right what its values are." if is_logged else str(error)


class Current(QObject):
    changed = Signal()
    selection_changed = Signal()
    state_changed = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.request = self._first_request()
        self.view: View | None = None  # it stays while the same table is labelled anew
        self.chosen: Group | None = None
        self._names: list[str] = []  # of the tables
        self.labelling = _Labelling(self, session, self._on_answered)

    def _first_request(self) -> LabelRequest:
        """As the newest labelled table was made, if there is one."""
        made = (self.study.store.get(LABELLING, name) for name in reversed(tables.entries(self.study)))
        return replace(next(filter(None, made), LabelRequest("")), by_molecule=False)

    def change(self, **changes: Any) -> None:
        self.request = replace(self.request, **changes)
        self.follow()

    def follow(self) -> None:
        """Label anew if the request or its table has changed."""
        study, names = self.study, list(tables.entries(self.study))
        if self.request.table not in names:
            self.request = replace(self.request, table=names[0], scale="auto")
        elif self.labelling.refusal and names[-1] not in self._names:  # opened as the remedy
            self.request = replace(self.request, table=names[-1], scale="auto")
        self._names = names
        request = self.request
        if self.view and self.view.labelled.request.table != request.table:
            self.view = self.chosen = None
            self.changed.emit()
        question = request, tables.version(study, request.table)
        self.labelling.ask(question, lambda progress: _view(study, request, progress))
        self.state_changed.emit()

    def choose(self, group: Group | None) -> None:
        if group is not self.chosen:
            self.chosen = group
            self.selection_changed.emit()

    def why_not_make(self) -> str:
        waiting = "The features are being labelled." * self.labelling.task.running
        return self.session.why_not_change() or waiting or ("" if self.view else "No table is labelled.")

    @Slot()
    def _on_answered(self) -> None:
        """The choice stays with the molecule that has its main feature."""
        before, self.view = self.chosen, self.labelling.answer
        self.chosen = None
        if before and self.view and before.id in (features := self.view.labelled.table.features):
            row = features.index(before.id)
            self.chosen = next(group for group in self.view.groups if row in group.rows.tolist())
        self.changed.emit()
        self.state_changed.emit()
