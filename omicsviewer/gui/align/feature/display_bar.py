"""The row of choices above the plots."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from omicsviewer.gui.align.scene import Display
from omicsviewer.gui.forms.fields import ChoiceBox, control
from omicsviewer.gui.plots.legend import Legend
from omicsviewer.gui.widgets.controls import offer
from omicsviewer.gui.widgets.labels import tooltip

_COLOURS = {"By run order": "order", "By batch": "batch", "By group": "group", "By type": "type"}
_AXES = {"Before: last step": False, "Before: raw": True}


class DisplayBar(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 0, 12, 2)
        self._row.setSpacing(8)
        self.axis = self._choice(
            "Time axis before",
            _AXES,
            "The time axis on the left: the one that the right side started from, or as acquired.",
        )
        self.scaled = self._switch("Scaled", "Draw every run's peak at the same height.", True)
        self.smoothed = self._switch(
            "Smoothed", "Smooth the curves by one scan. Areas are not affected.", True
        )
        self.only_qcs = self._switch("QCs only", "", False)
        self._row.addStretch()
        self.legend = Legend()
        self._row.addWidget(self.legend)
        self.colour = self._choice("Colour", _COLOURS, "What the colour of a run stands for.")

    def display(self) -> Display:
        return Display(
            self.colour.currentData(),
            self.axis.currentData(),
            self.scaled.isChecked(),
            self.smoothed.isChecked(),
            self.only_qcs.isChecked() and self.only_qcs.isEnabled(),
        )

    def set_has_qcs(self, has_qcs: bool) -> None:
        self.only_qcs.setEnabled(has_qcs)
        missing = "No run has the type QC. Set the types in the Runs workspace."
        self.only_qcs.setToolTip(tooltip("Draw only the QC runs." if has_qcs else missing))

    def _choice(self, name: str, options: dict[str, str] | dict[str, bool], tip: str) -> ChoiceBox:
        box = ChoiceBox()
        offer(box, list(options.items()), None)
        box.currentIndexChanged.connect(self._announce)
        self._add(box, name, tip)
        return box

    def _switch(self, text: str, tip: str, checked: bool) -> QCheckBox:
        box = QCheckBox(text)
        box.setChecked(checked)
        box.toggled.connect(self._announce)
        self._add(box, text, tip)
        return box

    def _add(self, widget: QWidget, name: str, tip: str) -> None:
        control(widget, name).setToolTip(tooltip(tip))
        self._row.addWidget(widget)

    @Slot()
    def _announce(self) -> None:
        self.changed.emit()
