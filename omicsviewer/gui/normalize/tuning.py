"""The right pane: the method in view, its settings, the recommendation, and Apply."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.normalize.actions import Actions
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.scoreboard import advice, notes
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import ElidedLabel, label, restyle, tooltip
from omicsviewer.methods.imputation.parameters import ImputeParameters
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.model.parameters import Parameters

# A setting that is named here is shown only beside the methods that use it.
_NORMALIZE_USERS = {
    "method": (),
    "kernel": ("shared-gp", "gprm", "gprm-eic", "2d-gprm-eic"),
    "span": ("loess", "ma-loess"),
    "components": ("shared-gp",),
}
_IMPUTE_USERS = {
    "method": (),
    "neighbours": ("knn", "lls-distance", "lls-correlation", "ls"),
    "components": ("bpca", "nipals", "cam"),
}


class Tuning(QWidget):
    def __init__(self, current: Current, actions: Actions) -> None:
        super().__init__()
        self._current = current
        self.title, self.about = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.advice = label(wrap=True)
        self.normalize_form, self.impute_form = (
            ParameterForm(NormalizeParameters),
            ParameterForm(ImputeParameters),
        )
        self.scale = ScaleBox()
        self.excluded, self.standards = ElidedLabel("muted"), ElidedLabel("muted")
        self.apply, self.recommended = actions.apply.button(primary=True), actions.recommended.button()
        self._marks = self._mark_controls(actions)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 8)
        column.setSpacing(6)
        for widget in (self.title, self.about, self.apply, self.normalize_form, self.impute_form):
            column.addWidget(widget)
        column.addWidget(self.scale)
        column.addWidget(self._marks)
        column.addSpacing(4)
        for widget in (label("★ Recommended", "section"), self.advice, self.recommended):
            column.addWidget(widget)
        column.addStretch()
        # Not the trial in view: a typed number is committed as its form hides, when the page has turned.
        for form, trial in ((self.normalize_form, current.normalizing), (self.impute_form, current.imputing)):
            form.moving.connect(partial(_ask, trial, keep=False))
            form.committed.connect(partial(_ask, trial, keep=True))
        self.scale.chosen.connect(self._on_scale)

    def _mark_controls(self, actions: Actions) -> QWidget:
        widget = QWidget()
        column = QVBoxLayout(widget)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addLayout(row(self.excluded, None, actions.restore.button("Restore")))
        column.addLayout(row(self.standards, None, actions.standard.button("Add or drop")))
        return widget

    def redraw(self) -> None:
        trial, imputing = self._current.trial, self._current.is_imputing
        if not (request := trial.request):
            return
        method = trial.step.method_of(request)
        for text, words in zip((self.title, self.about), trial.step.methods[method], strict=True):
            text.setText(words)
        self.normalize_form.setVisible(not imputing)
        self._marks.setVisible(not imputing)
        self.impute_form.setVisible(imputing)
        form, users = (
            (self.impute_form, _IMPUTE_USERS) if imputing else (self.normalize_form, _NORMALIZE_USERS)
        )
        form.set_value(request.parameters)
        form.set_used(trial.preview.result.used if trial.is_current else {})
        for name, methods in users.items():
            form.fields[name].setVisible(method in methods)
        self.advice.setText(advice(trial))
        self.advice.setToolTip(tooltip(notes(trial)))
        restyle(self.advice, "role", "" if trial.board else "muted")
        self.recommended.setVisible(bool(trial.board) and trial.board.recommended != method)
        self.scale.show_scale(request.scale)
        if not imputing:
            _count(self.excluded, "Excluded QCs", request.excluded)
            _count(self.standards, "Standards", request.standards)

    @Slot(str)
    def _on_scale(self, scale: str) -> None:
        self._current.trial.ask(replace(self._current.trial.request, scale=scale))


def _ask(trial: Trial, parameters: Parameters, *, keep: bool) -> None:
    if trial.request:
        trial.ask(replace(trial.request, parameters=parameters), keep=keep)


def _count(line: ElidedLabel, what: str, names: tuple[str, ...]) -> None:
    line.setText(f"{what}: {len(names)}")
    line.setToolTip(tooltip(", ".join(names)))
