"""The markers, and their overlap with known ones."""

import numpy as np
from PySide6.QtCore import Slot

from omicsviewer.gui.commands import Command
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.findings import Finding, q_column, source_column
from omicsviewer.gui.deconvolve.unmix.marker_map import MarkerMap
from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.exploring import View


class MarkersPage(Page):
    def __init__(self, current: Current, load: Command) -> None:
        super().__init__(current)
        self.heat = MarkerMap(current)
        columns = [
            source_column(self),
            Column("Known list", lambda row: row.name),
            Column(
                "Shared",
                lambda row: len(row.shared),
                lambda row: f"{len(row.shared):,} of {row.known:,}",
                "How many of the list's measured features are markers of this source.",
                110,
                numeric=True,
                tip=lambda row: ", ".join(row.shared[:60]),
            ),
            Column(
                "By chance", lambda row: row.expected, ".1f", "How many would be shared by chance.", 90, True
            ),
            q_column(),
        ]
        table = Table(columns, key=lambda row: (row.source, row.name))
        self.overlaps = Finding("Overlap with known markers", table, load.button("Load…"))
        table.selection_changed.connect(self._select_shared)
        self._grid = plot_grid(self)
        self._grid.addWidget(self.heat, 0, 0)
        self._grid.addWidget(self.overlaps, 1, 0)
        self._grid.setRowStretch(0, 2)

    def draw(self, view: View) -> None:
        study = self.current.study
        loaded = bool(solutions.references(study).marker_lists)
        overlaps = findings.overlaps(study, view.solution, view.table) if loaded else []
        shared = [each for each in overlaps if each.shared]
        self.overlaps.show_rows(
            shared,
            "None of the markers is on the known lists. Check that both name the features alike."
            if loaded
            else "Load lists of known markers to see what each source is: a row for each feature, with its source.",
        )
        self._grid.setRowStretch(1, int(bool(shared)))

    def draw_selection(self, view: View) -> None:
        self.heat.show_view(view, self.colours)

    @Slot()
    def _select_shared(self) -> None:
        overlap, view = self.overlaps.table.current_row(), self.current.view
        if overlap and view:
            self.current.select(np.flatnonzero(np.isin(view.solution.features, overlap.shared)))
