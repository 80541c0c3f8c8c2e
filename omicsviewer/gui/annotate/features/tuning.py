"""The right pane: which table is labelled, and how."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from omicsviewer.gui.annotate.features.current import Current
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.widgets.table_picker import TablePicker
from omicsviewer.methods.chemistry.metabolites import LabelParameters
from omicsviewer.study import tables

_POLARITIES = (("Unknown", 0), ("Positive", 1), ("Negative", -1))


class Tuning(QWidget):
    def __init__(self, current: Current, make_table: Command) -> None:
        super().__init__()
        self._current = current
        self.table, self.form = TablePicker(current.study), ParameterForm(LabelParameters)
        self.scale, self.polarity = ScaleBox(), choice_box("Polarity")
        self.polarity.setToolTip(tooltip("Adducts need it. Without it, only isotopes are labelled."))
        self._polarity_line = QWidget()
        self._polarity_line.setLayout(line := row(label("Polarity"), None, self.polarity))
        line.setContentsMargins(0, 0, 0, 0)
        self.by_molecule = control(QCheckBox("One row for each molecule"), "One row for each molecule")
        self.by_molecule.setToolTip(
            tooltip("Keep only each molecule's most complete monoisotopic feature (M)")
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 10)
        column.addWidget(make_table.button(primary=True))
        column.addWidget(self.by_molecule)
        column.addSpacing(8)
        for widget in (label("Table", "heading"), self.table, self.scale, self._polarity_line):
            column.addWidget(widget)
        column.addSpacing(8)
        column.addWidget(label("Settings", "heading"))
        column.addWidget(self.form)
        column.addStretch()
        self.table.chosen.connect(lambda name: current.change(table=name, scale="auto"))
        self.scale.chosen.connect(lambda scale: current.change(scale=scale))
        self.polarity.activated.connect(lambda: current.change(polarity=self.polarity.currentData()))
        for signal in (self.form.moving, self.form.committed):
            signal.connect(lambda parameters: current.change(parameters=parameters))
        current.state_changed.connect(self._show)

    @Slot()
    def _show(self) -> None:
        current, request, view = self._current, self._current.request, self._current.view
        cohort, is_own = current.study.cohort(), tables.AREAS in tables.lineage(current.study, request.table)
        self.scale.show_scale(request.scale)
        offer(self.polarity, _POLARITIES, request.polarity)
        self.scale.setVisible(request.table != tables.AREAS)
        self._polarity_line.setVisible(not (is_own and cohort and cohort.polarity))
        self.form.set_value(request.parameters)
        self.form.set_used({"tolerance": view.labelled.labels.tolerance_ppm} if view else {})
