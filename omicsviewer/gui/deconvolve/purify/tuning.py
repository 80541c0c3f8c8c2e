"""The right pane: the model, its settings, and Apply."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from omicsviewer.gui.controls import SCALE_NAMES, choice_box, offer, row
from omicsviewer.gui.deconvolve.purify.actions import Actions
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.fields import control
from omicsviewer.gui.forms import ParameterForm
from omicsviewer.gui.labels import label
from omicsviewer.model.parameters import Parameters
from omicsviewer.study.purification.purifying import why_not_spm

_MODELS = {
    "ipm": (
        "IPM: intensities",
        "Each case is its own pure profile mixed with the controls. The controls stay as they are.",
    ),
    "spm": (
        "SPM: peak shapes",
        "Fits a shape to every EIC, which sheds noise, and then purifies the cases as IPM does.",
    ),
    "ddm": (
        "DDM: several groups",
        "Each sample is a mixture of the sources of all ticked groups, and of noise of its own, which is removed.",
    ),
}
_CAUTION = (
    "Purification knows the groups, so it can part them even in noise. A gap in the PCA afterwards proves "
    "nothing. Compare allows for this in its tests."
)


class Tuning(QWidget):
    def __init__(self, current: Current, actions: Actions) -> None:
        super().__init__()
        self._current = current
        self.model, self.scale = choice_box("Model"), choice_box("Values are")
        self.about = label(role="muted", wrap=True)
        # By the field of the request that each form fills.
        self.forms = {
            field: ParameterForm(type(getattr(current.request, field)))
            for field in ("spm", "ddm", "parameters")
        }
        self.forms["parameters"].fields["model"].hide()
        self.forms["spm"].more.hide()  # SPM shows two forms, and one link opens both
        self.forms["parameters"].more.toggled.connect(self.forms["spm"].more.setChecked)
        self.apply, self.cancel = actions.apply.button(primary=True), actions.cancel.button()
        self.singly = control(QCheckBox(actions.parts.name), actions.parts.name)
        self.singly.setToolTip(actions.parts.toolTip())
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 8)
        column.setSpacing(6)
        for widget in (label("Model", "section"), self.model, self.about, self.apply, *self.forms.values()):
            column.addWidget(widget)
        column.addLayout(row(label("Values are"), None, self.scale))
        column.addWidget(self.singly)
        column.addWidget(self.cancel)
        column.addStretch()
        column.addWidget(label(_CAUTION, "muted", wrap=True))
        for field, form in self.forms.items():
            form.moving.connect(partial(self._on_form, field))
            form.committed.connect(partial(self._on_form, field))
        self.model.activated.connect(self._on_model)
        self.scale.activated.connect(lambda: current.change(scale=self.scale.currentData()))
        self.singly.clicked.connect(actions.parts.trigger)
        actions.parts.toggled.connect(self.singly.setChecked)

    def redraw(self) -> None:
        current, request = self._current, self._current.request
        model, lacking = request.parameters.model, why_not_spm(current.study, request.table)
        names = {key: name for key, (name, _) in _MODELS.items()} | (
            {"spm": "SPM: needs raw runs"} if lacking else {}
        )
        offer(self.model, [(name, key) for key, name in names.items()], model)
        self.about.setText(_MODELS[model][1])
        offer(
            self.scale, [("As found", "auto"), *((text, s) for s, text in SCALE_NAMES.items())], request.scale
        )
        for field, form in self.forms.items():
            form.setVisible(field == model or (field == "parameters" and model != "ddm"))
            form.set_value(getattr(request, field))
            form.set_used(current.view.purified.used if current.view else {})
        self.singly.setVisible(model != "ddm")
        self.cancel.setVisible(current.runner.running)

    def _on_form(self, field: str, parameters: Parameters) -> None:
        if parameters != getattr(self._current.request, field):  # letting go of a slider starts nothing anew
            self._current.change(**{field: parameters})

    @Slot()
    def _on_model(self) -> None:
        self._on_form("parameters", replace(self._current.request.parameters, model=self.model.currentData()))
