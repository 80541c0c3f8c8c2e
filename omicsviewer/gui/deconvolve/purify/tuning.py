"""The right pane: the model, its settings, and Apply."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from omicsviewer.gui.deconvolve.purify.actions import Actions
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.controls import choice_box, offer
from omicsviewer.gui.widgets.labels import label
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
        self.model, self.scale = choice_box("Model"), ScaleBox()
        self.about = label(role="muted", wrap=True)
        # By the field of the request that each form fills.
        self.forms = {
            field: ParameterForm(type(getattr(current.request, field)))
            for field in ("spm", "ddm", "parameters")
        }
        self.forms["parameters"].fields["model"].hide()
        self.forms["spm"].more.hide()  # SPM shows two forms, and one link opens both
        self.forms["parameters"].more.toggled.connect(self.forms["spm"].more.setChecked)
        self.apply = actions.apply.button(primary=True)
        self.singly = control(QCheckBox(actions.parts.name), actions.parts.name)
        self.singly.setToolTip(actions.parts.toolTip())
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 8)
        column.setSpacing(6)
        for widget in (label("Model", "section"), self.model, self.about, self.apply, *self.forms.values()):
            column.addWidget(widget)
        column.addWidget(self.scale)
        column.addWidget(self.singly)
        column.addStretch()
        column.addWidget(label(_CAUTION, "muted", wrap=True))
        for field, form in self.forms.items():
            form.moving.connect(partial(self._on_form, field))
            form.committed.connect(partial(self._on_form, field))
        self.model.activated.connect(lambda: current.use_model(self.model.currentData()))
        self.scale.chosen.connect(lambda scale: current.change(scale=scale))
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
        self.scale.show_scale(request.scale)
        for field, form in self.forms.items():
            form.setVisible(field == model or (field == "parameters" and model != "ddm"))
            form.set_value(getattr(request, field))
            form.set_used(current.view.purified.used if current.view else {})
        self.singly.setVisible(model != "ddm")

    def _on_form(self, field: str, parameters: Parameters) -> None:
        if parameters != getattr(self._current.request, field):  # letting go of a slider starts nothing anew
            self._current.change(**{field: parameters})
