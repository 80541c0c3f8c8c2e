"""The hub of the glycan views. It also regroups, which is quick, without being asked."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import GlycanFit
from omicsviewer.model.molecule import Molecule
from omicsviewer.study.annotation import decisions, fits, glycan_views, records
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.annotation.molecules import MoleculeRow


def _has_ion_of(molecule: Molecule, other: Molecule) -> bool:
    strongest = other.ions[0]
    return any((ion.mz, ion.charge) == (strongest.mz, strongest.charge) for ion in molecule.ions)


class CurrentGlycans(Current):
    tried = Signal()  # `threshold` or `trial` has changed

    def __init__(self, parent: QObject, session: Session, kind: str) -> None:
        super().__init__(parent, session, kind)
        self.threshold: float | None = None  # the slider's, until the study's fit has it too
        self.trial: GlycanFit | None = None  # the grouping at a recent place of the slider
        self.regrouper, self._trier = Task(self), Task(self)
        self._asked: tuple[str, str] | None = None
        self._is_dragging = False
        self._trier.done.connect(self._on_tried)
        self.regrouper.done.connect(self._on_regrouped)
        self.regrouper.stopped.connect(self.reload)
        for task in (self.regrouper, self._trier):
            task.failed.connect(session.failed)

    @property
    def parameters(self) -> GlycanParameters:
        return self.study.settings(records.GLYCAN_PARAMETERS)

    def set_parameters(self, parameters: GlycanParameters) -> None:
        self._is_dragging = False
        self._trier.cancel()
        self.session.attempt(lambda: self.study.set_settings(records.GLYCAN_PARAMETERS, parameters))
        self.reload()

    def try_parameters(self, parameters: GlycanParameters) -> None:
        """While the correlation's slider is held. Nothing is written."""
        is_only_change = replace(parameters, correlation=self.parameters.correlation) == self.parameters
        if is_only_change and self._has_its_ions():
            self._is_dragging, self.threshold = True, parameters.correlation
            self._try_latest()
            self.tried.emit()

    def open_run(self, name: str) -> None:
        self._trier.cancel()
        self.threshold = self.trial = None  # they are of the other run's ions
        super().open_run(name)

    def reload(self) -> None:
        super().reload()
        self._regroup_if_stale()
        if not (self._is_dragging or self.regrouper.running) and self.threshold is not None:
            self.threshold = self.trial = None
            self.tried.emit()

    def refilter(self) -> None:
        """Regrouping moves a mass a little, and with it the row's name. The choice follows its strongest ion."""
        rows, chosen = self.view.rows if self.view else [], self.chosen
        if chosen and chosen.run == self.run and all(row.id != chosen.id for row in rows):
            self.chosen = next((row for row in rows if _has_ion_of(row.molecule, chosen.molecule)), None)
        super().refilter()

    def is_ambiguous(self, row: MoleculeRow) -> bool:
        """Several compositions fit, and the analyst has not chosen among them."""
        chosen = row.corrected and decisions.review_of(self.study, row).composition_chosen
        return len(row.molecule.compositions) > 1 and not chosen

    def is_regrouping(self) -> bool:
        """Whether the stale fit is being mended, or is about to be."""
        return self.regrouper.running or self._needs_regrouping()

    def _has_its_ions(self) -> bool:
        return bool(self.view and self.view.fit.ion_inputs == fits.ion_inputs(self.study, self.parameters))

    def _question(self) -> tuple[str, str]:
        return self.run, fits.inputs(self.study, self.kind)

    def _needs_regrouping(self) -> bool:
        may = self.state is fits.State.STALE and not self.session.why_not_change()
        return may and self._has_its_ions() and self._asked != self._question()

    def _regroup_if_stale(self) -> None:
        if self._needs_regrouping():
            self._asked, study, kind, run = self._question(), self.study, self.kind, self.run
            self.regrouper.start(lambda progress: annotate(study, kind, [run], progress, workers=1))

    def _try_latest(self) -> None:
        """One at a time and none cancelled, or a steady drag would never see an answer."""
        study, run, threshold = self.study, self.run, self.threshold
        if threshold is not None and not self._trier.running:
            self._trier.start(lambda _: glycan_views.regrouped(study, run, threshold))

    @Slot(object)
    def _on_tried(self, trial: GlycanFit) -> None:
        self.trial = trial
        if trial.used.correlation != self.threshold:
            self._try_latest()
        self.tried.emit()

    @Slot(object)
    def _on_regrouped(self, failures: list[str]) -> None:
        if failures:
            self.session.say(" ".join(failures))
        else:
            self._asked = None
