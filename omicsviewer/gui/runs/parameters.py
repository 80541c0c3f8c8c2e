"""How runs are read, their peaks detected, and the peaks grouped."""

from dataclasses import asdict
from functools import partial
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.model.parameters import Parameters
from omicsviewer.study import records
from omicsviewer.study.storage.store import Kind

_SECTIONS: dict[Kind[Any], str] = {
    records.PEAK_PARAMETERS: "Peak detection",
    records.GROUPING_PARAMETERS: "Grouping",
    records.READING: "Reading",
}


class ParameterPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.forms = {kind: ParameterForm(kind.type) for kind in _SECTIONS}
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 10)
        for kind, form in self.forms.items():
            column.addWidget(label(_SECTIONS[kind], "section"))
            column.addWidget(form)
            column.addSpacing(4)
            form.committed.connect(partial(self._commit, kind))
        column.addStretch()
        if reason := session.why_read_only():
            for widget in self.findChildren(QWidget):
                widget.setToolTip(tooltip(reason))
            self.setEnabled(False)

    def redraw(self) -> None:
        study = self._session.study
        for kind, form in self.forms.items():
            form.set_value(study.settings(kind))
        if cohort := study.cohort():
            self.forms[records.GROUPING_PARAMETERS].set_used(cohort.used)

    @Slot(object)
    def show_estimate(self, used: Parameters) -> None:
        self.forms[records.PEAK_PARAMETERS].set_used(asdict(used))

    def _commit(self, kind: Kind[Any], parameters: Parameters) -> None:
        if not self._session.attempt(lambda: self._session.study.set_settings(kind, parameters)):
            self.redraw()
