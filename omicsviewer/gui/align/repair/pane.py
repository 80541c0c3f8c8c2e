"""The Repair tab: the buttons of the repairs, and every run's area."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.repair.regrouping import Regrouping
from omicsviewer.gui.align.repair.run_repairs import RunRepairs
from omicsviewer.gui.align.wording import area_text, origin_text
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.gui.widgets.verdicts import key_button
from omicsviewer.study import run_edits


@dataclass(frozen=True)
class RunRow:
    name: str
    area: float
    origin: str
    note: str


def _columns(in_use: bool, digit: int) -> list[Column]:
    return [
        Column(
            "Run",
            lambda row: row.name,
            lambda row: "✎ " * bool(row.note) + row.name,
            tip=lambda row: f"{row.name}\n{row.note}".strip(),
        ),
        Column(
            "Area" if in_use else "Proposed",
            lambda row: row.area,
            lambda row: area_text(row.area),
            help="In counts × s, as in the export."
            if in_use
            else "Of the right side, which is not in use until you accept it.",
            width=(7 if in_use else 9) * digit + 4,
            numeric=True,
        ),
        Column(
            "Peak",
            lambda row: row.origin,
            help="Detected in this run, filled from where the others have it, pinned, bounded by hand, or absent.",
            width=8 * digit + 7,
            colour=lambda row: theme.colours().muted if row.origin == "detected" else None,
        ),
    ]


class RepairPane(QWidget):
    def __init__(self, current: CurrentFeature, repairs: RunRepairs, regrouping: Regrouping) -> None:
        super().__init__()
        self._current, self._study = current, current.study
        self._noted_run = ""
        self._digit = self.fontMetrics().horizontalAdvance("0")
        self.table = FeatureTable("Area of each run", _columns(True, self._digit), lambda row: row.name)
        self.table.setSelectionMode(FeatureTable.SelectionMode.SingleSelection)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names of runs differ at either end
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys with the list
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.table.setMinimumHeight(120)
        self.note = QLineEdit()
        self.note.setAccessibleName("Note on the run")
        buttons = [
            *(key_button(repairs.absent, "Absent"), key_button(repairs.pin, "Pin")),
            *(key_button(regrouping.split, "Split"), key_button(regrouping.merge, "Merge…")),
            *(regrouping.add.button("Add feature…"), repairs.clear.button("Reset repairs")),
        ]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 0, 0)
        grid.setSpacing(6)
        for place, button in enumerate(buttons):
            grid.addWidget(button, place // 2, place % 2)
            grid.setColumnStretch(place % 2, 1)
        grid.addWidget(self.table, 3, 0, 1, 2)
        grid.addWidget(self.note, 4, 0, 1, 2)
        grid.setRowStretch(3, 1)
        self.table.chosen.connect(self._on_row)
        self.note.editingFinished.connect(self._save_note)
        current.changed.connect(self.draw)
        current.run_changed.connect(self.draw)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.draw()

    @Slot()
    def draw(self) -> None:
        current = self._current
        if self._noted_run != current.run:
            self._save_note()
        if not self.isVisible():
            return
        notes = {run.name: run.file.note for run in self._study.runs()}
        self.table.set_columns(_columns(current.after_in_use, self._digit))
        self.table.show_rows(self._rows(notes))
        self.table.show_chosen(current.run)
        self._noted_run = current.run
        if not self.note.isModified():
            self.note.setText(notes.get(current.run, ""))
        reason = current.why_not_edit() or ("" if current.run in notes else "Select a run first.")
        self.note.setEnabled(not reason)
        self.note.setToolTip(tooltip(reason or "It shows wherever the run is named, for every feature."))
        self.note.setPlaceholderText(f"Note on {current.run or 'the selected run'}")

    def _rows(self, notes: dict[str, str]) -> list[RunRow]:
        view, after = self._current.view, self._current.after
        if not (view and after):
            return []
        peaks = zip(view.runs, after.peaks.area.tolist(), after.peaks.origin.tolist(), strict=True)
        return [
            RunRow(name, area, origin_text(origin, name in view.row.review.pins), notes.get(name, ""))
            for name, area, origin in peaks
        ]

    @Slot(object)
    def _on_row(self, row: RunRow) -> None:
        self._current.select_run(row.name)

    @Slot()
    def _save_note(self) -> None:
        if self.note.isModified():
            self.note.setModified(False)
            run, text = self._noted_run, self.note.text()
            self._current.edit(lambda: run_edits.set_run_note(self._study, run, text))
