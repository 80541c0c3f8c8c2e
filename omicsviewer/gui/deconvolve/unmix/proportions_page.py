"""The proportions, what they go with, and how near they are to known ones."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.findings import Finding, q_column, source_column
from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.deconvolve.unmix.proportions import ProportionsPlot
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.methods.deconvolution.associations import MAX_Q, TECHNICAL_FACTORS, Association, Match
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.exploring import View
from omicsviewer.study.deconvolution.solving import proportions_for


class ProportionsPage(Page):
    def __init__(self, current: Current, sheet: Command, load: Command, adopt: Command) -> None:
        super().__init__(current)
        self._known_names: dict[int, str] = {}
        self.proportions = ProportionsPlot()
        self.scatter, self._diagonal = Scatter("Found against known", "Known (%)", "Found (%)"), Lines(1.0)
        self.scatter.addItem(self._diagonal)
        self.scatter.set_home((-4, 104), (-4, 104))
        self.scatter.picked.connect(self.scatter.set_selected)
        associations = Table(self._association_columns(), key=lambda row: (row.source, row.factor))
        self.associations = Finding("What the sources go with", associations, sheet.button("Sheet…"))
        matches = Table(self._match_columns(), key=lambda row: row.source)
        self.adopt = adopt.button("Take names")
        self.agreement = Finding("Known proportions", matches, self.adopt, load.button("Load…"))
        plots = QHBoxLayout()
        plots.addWidget(self.proportions, 5)
        plots.addWidget(self.scatter, 3)
        grid = plot_grid(self)
        grid.addLayout(plots, 0, 0, 1, 2)
        grid.addWidget(self.associations, 1, 0)
        grid.addWidget(self.agreement, 1, 1)
        for place, share in enumerate((3, 2)):
            grid.setRowStretch(place, share)
            grid.setColumnStretch(place, 1)

    def _association_columns(self) -> list[Column]:
        return [
            source_column(self),
            Column("Factor", lambda row: row.factor, tip=lambda row: f"{row.test} test", colour=_alarm),
            Column(
                "Explains",
                lambda row: row.explained,
                lambda row: percent(row.explained),
                "The share of how the samples rank in this source that the factor explains.",
                72,
                numeric=True,
                colour=_alarm,
            ),
            replace(q_column(), colour=_alarm),
        ]

    def _match_columns(self) -> list[Column]:
        return [
            source_column(self),
            Column("Known as", lambda row: self._known_names.get(row.source)),
            Column(
                "r", lambda row: row.r, ".3f", "Pearson's correlation over the samples.", 56, numeric=True
            ),
            Column("RMSE", lambda row: row.rmse, ".3f", "Of the proportions, from 0 to 1.", 56, numeric=True),
        ]

    def draw(self, view: View) -> None:
        self.draw_proportions(self.proportions, view)
        self.associations.show_rows(
            sorted(view.associations, key=lambda each: each.q_value),
            "Import a sample sheet with groups, batches or run order, to see whether a source follows the "
            "biology or the measurement.",
        )
        agreement = findings.agreement(self.current.study, view.solution)
        self._known_names = {match.source: name for name, match in agreement}
        matches = [match for _, match in agreement]
        self.agreement.show_rows(
            matches,
            "If you know the true proportions of some samples, load them to check the result: a row for each "
            "sample, named as in the table, and a column for each source.",
        )
        for widget in (self.scatter, self.adopt):
            widget.setVisible(bool(matches))
        if matches:
            self._draw_agreement(view, matches)

    def _draw_agreement(self, view: View, matches: list[Match]) -> None:
        solution, table = view.solution, solutions.references(self.current.study).proportions
        assert table
        known, found = proportions_for(table, solution.samples), solution.result.proportions
        points = np.vstack([np.column_stack([known[:, m.other], found[:, m.source]]) for m in matches])
        names = [f"{sample}, {solution.names[m.source]}" for m in matches for sample in solution.samples]
        colours: list[QColor] = [self.colours[m.source] for m in matches for _ in solution.samples]
        self.scatter.set_points(100 * points, colours, names)
        self._diagonal.set_lines([0, 0, 100, 100], self.scatter.ink(0.35))


def _alarm(association: Association) -> str | None:
    if association.q_value > MAX_Q:
        return theme.colours().muted
    return theme.colours().warning if association.factor in TECHNICAL_FACTORS else None
