"""Every score of every method, and which injections are in the fit."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Slot
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.following import Following
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.scoreboard import NORMALIZE_FIGURES, Scoreboard, notes
from omicsviewer.gui.previewing.selecting import select_rows
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label
from omicsviewer.study.normalization.previews import NormalizePreview


class ScoresPage(Following[NormalizePreview]):
    def __init__(self, current: Current, exclude: Command) -> None:
        super().__init__(current.normalizing)
        self._current, self._trial = current, current.normalizing
        self._preview: NormalizePreview  # that the rows belong to
        self.board, self.notes = Scoreboard(self._trial, NORMALIZE_FIGURES), label(role="muted", wrap=True)
        self.injections = FeatureTable("QCs and injections out of the fit", self._columns())
        self.injections.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        meanings = "\n".join(f"{figure.title}: {figure.help}" for figure in NORMALIZE_FIGURES[:-1])
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 4, 8, 0)
        column.setSpacing(4)
        for widget in (self.board, label(meanings, wrap=True), self.notes):
            column.addWidget(widget)
        heading = label("Injections out of the fit, and QCs", "section")
        column.addLayout(row(heading, None, exclude.button("Exclude or restore")))
        column.addWidget(self.injections, 1)
        self.injections.selection_changed.connect(self._on_injections)
        self._trial.state_changed.connect(self._show_notes)

    def _columns(self) -> list[Column]:
        def state(column: int) -> str:
            reason = self._preview.reasons.get(column)
            return reason[:1].upper() + reason[1:] if reason else "In the fit"

        def alarm(column: int) -> str | None:
            return theme.colours().warning if column in self._preview.reasons else None

        def name(column: int) -> str:
            return self._preview.table.samples[column]

        return [
            Column("Injection", name, width=130, tip=name),
            Column("Type", lambda column: "QC" if self._preview.runs.is_qc[column] else "other", width=54),
            Column("Batch", lambda column: self._preview.runs.sheet[column].batch, width=60),
            Column("State", state, tip=state, colour=alarm),
        ]

    def draw(self, preview: NormalizePreview) -> None:
        """Those that are out come first, then the QCs, each in run order."""
        runs = preview.runs
        listed = [c for c in runs.columns.tolist() if c in preview.reasons or runs.is_qc[c]]
        with QSignalBlocker(self.injections):
            self._preview = preview
            self.injections.set_rows(sorted(listed, key=lambda column: column not in preview.reasons))
        self.injections.scrollTo(self.injections.currentIndex())

    def draw_selection(self, preview: NormalizePreview) -> None:
        select_rows(self.injections, set(self._current.injections.tolist()))

    def draw_nothing(self) -> None:
        with QSignalBlocker(self.injections):
            self.injections.set_rows([])

    @Slot()
    def _on_injections(self) -> None:
        self._current.select_injections(np.array(self.injections.selected_rows(), int))

    @Slot()
    def _show_notes(self) -> None:
        self.notes.setText(notes(self._trial))
