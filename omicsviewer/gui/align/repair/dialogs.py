"""The two questions that regrouping asks: which feature to merge with, and where to add one."""

import math
from collections.abc import Sequence

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from omicsviewer.gui.align.wording import place_text
from omicsviewer.gui.forms.fields import parse_number
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.dialogs import Dialog, add_buttons
from omicsviewer.gui.widgets.labels import label
from omicsviewer.study.features import FeatureRow


class _Question(Dialog):
    def __init__(self, parent: QWidget, title: str, explanation: str, body: QWidget, verb: str) -> None:
        super().__init__(parent, title)
        for widget in (label(title, "heading"), label(explanation, "muted", wrap=True), body):
            self.column.addWidget(widget)
        add_buttons(self, self.column, verb)


class MergeDialog(_Question):
    def __init__(self, parent: QWidget, row: FeatureRow, partners: Sequence[FeatureRow]) -> None:
        columns = [
            Column("m/z", lambda other: other.mz, ".4f", numeric=True),
            Column("Apart (ppm)", lambda other: 1e6 * (other.mz / row.mz - 1), "+.1f", numeric=True),
            Column("Time (s)", lambda other: other.before.rt, ".1f", numeric=True),
            Column("Apart (s)", lambda other: other.before.rt - row.before.rt, "+.1f", numeric=True),
            Column("Runs", lambda other: other.current.found, "d", "The runs with a peak.", numeric=True),
        ]
        table = Table(columns, lambda other: other.id)
        explanation = (
            "These could be the same ion, nearest first. Where a run has both peaks, the higher is its apex."
        )
        super().__init__(parent, f"Merge {place_text(row)} with…", explanation, table, "Merge")
        self.table = table
        table.setAccessibleName("Features to merge with")
        table.setSelectionMode(Table.SelectionMode.SingleSelection)
        table.set_rows(partners)
        table.select(partners[0].id)
        table.doubleClicked.connect(self.accept)
        table.setFocus()
        self.resize(520, 300)


class AddDialog(_Question):
    def __init__(self, parent: QWidget, mz: float, time: float, times: tuple[float, float]) -> None:
        body = QWidget()
        explanation = "Its EICs are cut from every run. The time is that after the global correction."
        super().__init__(parent, "Add a feature", explanation, body, "Add")
        self._times = times
        self.mz, self.time = QLineEdit(f"{mz:.4f}"), QLineEdit(f"{time:.1f}")
        self.note = QLineEdit(placeholderText="Such as the compound's name")
        self.problem = label(role="bad")
        form = QFormLayout(body)
        form.setContentsMargins(0, 0, 0, 0)
        for name, entry in (("m/z", self.mz), ("Time (s)", self.time), ("Note", self.note)):
            entry.setAccessibleName(name)
            form.addRow(name, entry)
        form.addRow("", self.problem)
        self.setTabOrder(self.mz, self.time)
        self.setTabOrder(self.time, self.note)
        self.mz.setFocus()
        self.mz.selectAll()
        self.setMinimumWidth(400)

    def place(self) -> tuple[float, float]:
        """m/z and time; NaN for what is no number."""
        return _number(self.mz.text()), _number(self.time.text())

    def accept(self) -> None:
        (mz, time), (first, last) = self.place(), self._times
        if not 0 < mz < math.inf:
            self.problem.setText("Give a positive number for m/z.")
        elif not first <= time <= last:
            self.problem.setText(f"Give a time from {first:.0f} to {last:.0f} s.")
        else:
            super().accept()


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError:
        return math.nan
