"""The right pane: which table is labelled, and how."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFormLayout, QVBoxLayout, QWidget

from omicsviewer.gui.annotate.features.current import Current
from omicsviewer.gui.controls import SCALE_NAMES, choice_box, offer
from omicsviewer.gui.forms import ParameterForm
from omicsviewer.gui.labels import label, tooltip
from omicsviewer.gui.table_picker import TablePicker
from omicsviewer.methods.chemistry.metabolites import LabelParameters
from omicsviewer.study import tables

_POLARITIES = (("unknown", 0), ("positive", 1), ("negative", -1))
_SCALES = (("auto", "auto"), *((text, scale) for scale, text in SCALE_NAMES.items()))


class Tuning(QWidget):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current = current
        self.table, self.form = TablePicker(current.study), ParameterForm(LabelParameters)
        self.scale, self.polarity = choice_box("Values are"), choice_box("Polarity")
        self.polarity.setToolTip(tooltip("Adducts need it. Without it, only isotopes are labelled."))
        self._facts = QFormLayout()
        for box in (self.scale, self.polarity):
            self._facts.addRow(box.accessibleName(), box)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 10)
        column.addWidget(label("Table", "heading"))
        column.addWidget(self.table)
        column.addLayout(self._facts)
        column.addSpacing(8)
        column.addWidget(label("Settings", "heading"))
        column.addWidget(self.form)
        column.addStretch()
        self.table.chosen.connect(lambda name: current.change(table=name, scale="auto"))
        self.scale.activated.connect(lambda: current.change(scale=self.scale.currentData()))
        self.polarity.activated.connect(lambda: current.change(polarity=self.polarity.currentData()))
        for signal in (self.form.moving, self.form.committed):
            signal.connect(lambda parameters: current.change(parameters=parameters))
        current.state_changed.connect(self._show)

    @Slot()
    def _show(self) -> None:
        current, request, view = self._current, self._current.request, self._current.view
        cohort, is_own = current.study.cohort(), tables.AREAS in tables.lineage(current.study, request.table)
        offer(self.scale, _SCALES, request.scale)
        offer(self.polarity, _POLARITIES, request.polarity)
        self._facts.setRowVisible(self.scale, request.table != tables.AREAS)
        self._facts.setRowVisible(self.polarity, not (is_own and cohort and cohort.polarity))
        self.form.set_value(request.parameters)
        self.form.set_used({"tolerance": view.labelled.labels.tolerance_ppm} if view else {})
