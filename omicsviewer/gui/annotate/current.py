"""The run in view, its molecules and the chosen one: the hub that a part's views follow."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from omicsviewer.gui.session import Session
from omicsviewer.model.feature import Verdict
from omicsviewer.study.annotation import fits, molecules
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.records import Fit


@dataclass(frozen=True)
class View:
    run: str
    key: str  # of the fit; it changes when the fit does
    fit: Fit
    rows: list[MoleculeRow]  # all, by mass


class Current(QObject):
    changed = Signal()  # the run, its rows, or which of them are shown
    selection_changed = Signal()

    def __init__(self, parent: QObject, session: Session, kind: str) -> None:
        super().__init__(parent)
        self.session, self.study, self.kind = session, session.study, kind
        self.run = ""
        self.state = fits.State.NOT_FITTED
        self.view: View | None = None  # None until the run has been fitted
        self.shown: list[MoleculeRow] = []  # those that pass the list's filter
        self.chosen: MoleculeRow | None = None
        self.passes: Callable[[MoleculeRow], bool] = self.is_found

    def counts(self, row: MoleculeRow) -> bool:
        """Whether it goes into tables and exports."""
        return row.counts

    def is_found(self, row: MoleculeRow) -> bool:
        """A rejected one stays in sight, so that the verdict can be seen and taken back."""
        return self.counts(row) or row.verdict is not Verdict.UNREVIEWED

    def open_run(self, name: str) -> None:
        self.run = name
        self.reload()

    def reload(self) -> None:
        study, names = self.study, [run.name for run in self.study.runs()]
        if self.run not in names:
            self.run = next(iter(fits.fitted_runs(study, self.kind) or names), "")
        with study.store.lock:
            self.state, fit = fits.state(study, self.kind, self.run), fits.shown(study, self.kind, self.run)
            key = fits.shown_key(study, self.kind, self.run)
            self.view = View(self.run, key, fit, molecules.rows(study, self.kind, self.run)) if fit else None
        self.refilter()

    def refilter(self) -> None:
        """The choice stays with its molecule; failing that it goes to the strongest."""
        self.shown = list(filter(self.passes, self.view.rows if self.view else ()))
        same = (row for row in self.shown if self.chosen and row.id == self.chosen.id)
        self.chosen = next(same, None) or max(self.shown, key=lambda r: r.molecule.abundance, default=None)
        self.changed.emit()

    def choose(self, row: MoleculeRow) -> None:
        if row is not self.chosen:
            self.chosen = row
            self.selection_changed.emit()

    def why_not_edit(self) -> str:
        return self.session.why_read_only() or ("" if self.chosen else "Choose a molecule in the list first.")
