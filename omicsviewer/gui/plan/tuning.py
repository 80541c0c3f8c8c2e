"""The right pane: the settings of the scenario being tried."""

from dataclasses import dataclass

from PySide6.QtCore import QTimer, Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plan.form import EXPERIMENT_STAGES, PIPELINE_STAGES, StagedForm
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.study.planning import scenarios

_DRAG_INTERVAL = 450  # ms; restarting at every pixel of a drag would never let a curve appear
_LOAD = "load"


@dataclass(frozen=True)
class _Chance(Parameters):
    seed: int = parameter(
        0,
        "Seed",
        "The same seed gives the same curves; another shows how much is chance.",
        low=0,
        high=2**31 - 1,
    )


class Tuning(QWidget):
    def __init__(
        self, current: Current, keep: Command, load_fasta: Command, pilot: Command, reset: Command
    ) -> None:
        super().__init__()
        self._current, self._load_fasta = current, load_fasta
        self._proteomes = {"": "Synthetic"}  # by key, those that have been in use
        self.form = StagedForm(PipelineParameters, PIPELINE_STAGES)
        self.experiment_form = StagedForm(ExperimentParameters, EXPERIMENT_STAGES)
        self.proteome, self._proteome_label = choice_box("Proteome"), label("Proteome")
        self.keep, self.seed_form = keep.button("Keep", primary=True), ParameterForm(_Chance)
        self.pilot, self.reset = pilot.button(), reset.button("Reset")
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 6)
        column.setSpacing(6)
        column.addWidget(self.keep)
        column.addLayout(row(self.pilot, None, self.reset))
        column.addLayout(source := row(self._proteome_label, self.proteome))
        source.setStretch(1, 1)
        self._pace = QTimer(self, singleShot=True, interval=_DRAG_INTERVAL)
        self._pace.timeout.connect(self._apply)
        for form in (self.form, self.experiment_form):
            column.addWidget(form)
            form.moving.connect(self._on_moving)
            form.committed.connect(self._apply)
        column.addWidget(self.seed_form)
        column.addStretch(1)
        self.seed_form.committed.connect(lambda chance: current.change(seed=chance.seed))
        self.proteome.activated.connect(self._on_proteome)
        current.changed.connect(self._redraw)

    def show_form(self, form: StagedForm) -> None:
        for widget in (self.pilot, self.proteome, self._proteome_label, self.form):
            widget.setVisible(form is self.form)
        self.experiment_form.setVisible(form is self.experiment_form)

    @Slot()
    def _redraw(self) -> None:
        draft = self._current.draft
        for form, value in ((self.form, draft.parameters), (self.experiment_form, draft.experiment)):
            if value is not form.value():  # reset or opened, so a refusal is of a value that has gone
                form.problem.hide()
            form.set_value(value)
        self.seed_form.set_value(_Chance(draft.seed))
        if draft.fasta not in self._proteomes:
            self._proteomes[draft.fasta] = scenarios.proteome_name(self._current.study, draft)
        choices = [(name, key) for key, name in self._proteomes.items()]
        offer(self.proteome, [*choices, ("Load a FASTA…", _LOAD)], draft.fasta)
        self.proteome.setToolTip(
            tooltip(f"{self.proteome.currentText()}\nThe proteins are drawn from these.")
        )

    @Slot()
    def _on_proteome(self) -> None:
        if (key := self.proteome.currentData()) == _LOAD:
            self._redraw()
            self._load_fasta.trigger()
        else:
            self._current.change(fasta=key)

    @Slot()
    def _on_moving(self) -> None:
        if not self._pace.isActive():
            self._apply()
            self._pace.start()

    @Slot()
    def _apply(self) -> None:
        self._current.change(parameters=self.form.value(), experiment=self.experiment_form.value())
