"""The pages that show one solution."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.controls import plot_grid
from omicsviewer.gui.deconvolve.charts import MarkerMap, MdlPlot, ProportionsPlot
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.deconvolve.parts import Finding, Page, probability
from omicsviewer.gui.deconvolve.simplex import SimplexPlot
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.tables import Column, Table
from omicsviewer.methods.deconvolution.associations import MAX_Q, TECHNICAL_FACTORS, Association, Match
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.exploring import View
from omicsviewer.study.deconvolution.solving import proportions_for


def _marker_map(current: Current) -> MarkerMap:
    heat = MarkerMap()
    heat.picked.connect(current.select)
    heat.opened.connect(current.open_eic)
    return heat


def _draw_proportions(page: Page, plot: ProportionsPlot, view: View) -> None:
    by = page.current.order_in(view)
    plot.show_view(view, page.colours, page.current.arrangement(view), [by] if isinstance(by, int) else [])


def _source_column(page: Page) -> Column:
    """For rows that have a `source`."""
    return Column(
        "Source",
        lambda row: page.names[row.source],
        swatch=lambda row: page.colours[row.source],
    )


def _q_column() -> Column:
    help = "The false discovery rate, over all rows."
    return Column("q", lambda row: row.q_value, lambda row: probability(row.q_value), help, 56, numeric=True)


class SimplexPage(Page):
    """Everything that answers a slider, at one glance."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.simplex, self.mdl, self.proportions = SimplexPlot(), MdlPlot(), ProportionsPlot()
        self.heat = _marker_map(current)
        grid = plot_grid(self)
        grid.addWidget(self.simplex, 0, 0, 2, 1)
        grid.addWidget(self.mdl, 0, 1)
        grid.addWidget(self.heat, 1, 1)
        grid.addWidget(self.proportions, 2, 0, 1, 2)
        for place, share in enumerate((35, 38, 27)):
            grid.setRowStretch(place, share)
        for place, share in enumerate((63, 37)):
            grid.setColumnStretch(place, share)
        self.simplex.picked.connect(current.select)
        self.simplex.opened.connect(current.open_eic)
        self.mdl.chosen.connect(self._choose_count)

    def draw(self, view: View) -> None:
        self.simplex.show_view(view, self.colours)
        self.mdl.show_view(view)
        _draw_proportions(self, self.proportions, view)

    def draw_selection(self, view: View) -> None:
        self.simplex.set_selected(self.current.selected)
        self.heat.show_view(view, self.colours, self.current.arrangement(view), self.current.selected)

    @Slot(int)
    def _choose_count(self, count: int) -> None:
        self.current.change(parameters=replace(self.current.request.parameters, sources=count))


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
            _source_column(self),
            Column("Factor", lambda row: row.factor, tip=lambda row: f"{row.test} test", colour=_alarm),
            Column(
                "Explains",
                lambda row: row.explained,
                ".0%",
                "The share of how the samples rank in this source that the factor explains.",
                72,
                numeric=True,
                colour=_alarm,
            ),
            replace(_q_column(), colour=_alarm),
        ]

    def _match_columns(self) -> list[Column]:
        return [
            _source_column(self),
            Column("Known as", lambda row: self._known_names.get(row.source)),
            Column(
                "r", lambda row: row.r, ".3f", "Pearson's correlation over the samples.", 56, numeric=True
            ),
            Column("RMSE", lambda row: row.rmse, ".3f", "Of the proportions, from 0 to 1.", 56, numeric=True),
        ]

    def draw(self, view: View) -> None:
        _draw_proportions(self, self.proportions, view)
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


class MarkersPage(Page):
    def __init__(self, current: Current, load: Command) -> None:
        super().__init__(current)
        self.heat = _marker_map(current)
        columns = [
            _source_column(self),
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
            Column("By chance", lambda row: row.expected, ".1f", width=90, numeric=True),
            _q_column(),
        ]
        table = Table(columns, key=lambda row: (row.source, row.name))
        self.overlaps = Finding("Overlap with known markers", table, load.button("Load…"))
        table.clicked.connect(self._select_shared)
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
        self.heat.show_view(view, self.colours, self.current.arrangement(view), self.current.selected)

    @Slot()
    def _select_shared(self) -> None:
        overlap, view = self.overlaps.table.current_row(), self.current.view
        if overlap and view:
            self.current.select(np.flatnonzero(np.isin(view.solution.features, overlap.shared)))
