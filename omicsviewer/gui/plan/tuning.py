"""The right pane: the settings of the scenario being tried."""

from PySide6.QtCore import QTimer, Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.controls import choice_box, offer, row
from omicsviewer.gui.labels import label, tooltip
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plan.form import EXPERIMENT_STAGES, PIPELINE_STAGES, StagedForm
from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.study.planning import scenarios

_DRAG_INTERVAL = 450  # ms; restarting at every pixel of a drag would never let a curve appear
_LOAD = "load"


class Tuning(QWidget):
    def __init__(self, current: Current, load_fasta: Command, pilot: Command, reset: Command) -> None:
        super().__init__()
        self._current, self._load_fasta = current, load_fasta
        self._proteomes = {"": "Synthetic"}  # by key, those that have been in use
        self.form = StagedForm(PipelineParameters, PIPELINE_STAGES)
        self.experiment_form = StagedForm(ExperimentParameters, EXPERIMENT_STAGES)
        self.proteome, self._proteome_label = choice_box("Proteome"), label("Proteome")
        self.pilot, self.reset = pilot.button(), reset.button("Reset")
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 6)
        column.setSpacing(6)
        column.addLayout(row(self.pilot, None, self.reset))
        column.addLayout(source := row(self._proteome_label, self.proteome))
        source.setStretch(1, 1)
        self._pace = QTimer(self, singleShot=True, interval=_DRAG_INTERVAL)
        self._pace.timeout.connect(self._apply)
        for form in (self.form, self.experiment_form):
            column.addWidget(form)
            form.moving.connect(self._on_moving)
            form.committed.connect(self._apply)
        column.addStretch(1)
        self.proteome.activated.connect(self._on_proteome)
        current.changed.connect(self._redraw)

    def show_form(self, form: StagedForm) -> None:
        for widget in (self.pilot, self.proteome, self._proteome_label, self.form):
            widget.setVisible(form is self.form)
        self.experiment_form.setVisible(form is self.experiment_form)

    @Slot()
    def _redraw(self) -> None:
        draft = self._current.draft
        self.form.set_value(draft.parameters)
        self.experiment_form.set_value(draft.experiment)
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
