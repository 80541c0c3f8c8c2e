"""Which imputation classifies best, and where (Sun 2012, chapter V)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.plan.chart import Chart, Series
from omicsviewer.gui.plan.current import Current, Entry
from omicsviewer.gui.plan.form import EXPERIMENT_STAGES
from omicsviewer.gui.plan.sweeping import SweepingPage
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import piled, plot_grid
from omicsviewer.gui.widgets.labels import label
from omicsviewer.methods.planning.imputation import METHODS, ExperimentParameters
from omicsviewer.methods.planning.sweeps import Sweep
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import simulating
from omicsviewer.study.planning.ranking import REFERENCES, Lead, leads
from omicsviewer.study.planning.scenarios import Scenario

_REPEATS = 20
_IMPUTERS = [method for method in METHODS if method not in REFERENCES]
_NOTE = "★ has the lowest error, and ☆ cannot be told from it. Choose a method to see its 95 % interval."


class ImputationPage(SweepingPage):
    """Its colours stand for the methods, so it shows only the scenario being tried."""

    def __init__(self, current: Current) -> None:
        first = simulating.suggested(ExperimentParameters, "missing_rate", _REPEATS)
        super().__init__(current, ExperimentParameters, EXPERIMENT_STAGES, first)
        self._errors: dict[str, Floats] = {}
        self._leads: list[Lead] = []
        self.charts = {
            "error": Chart("Classification error", "% wrong", from_zero=False),
            "nrmse": Chart("Error of the imputed values", "NRMSE", from_zero=False),
        }
        plots = QWidget()
        grid = plot_grid(plots)
        for place, chart in enumerate(self.charts.values()):
            grid.addWidget(chart, 0, place)
            grid.setColumnStretch(place, 3 - place)
        link(list(self.charts.values()))
        self.verdict = label(role="section", wrap=True)
        self.verdict.setContentsMargins(12, 4, 12, 2)
        self.table = Table(self._columns(), key=lambda method: method)
        self.table.setAccessibleName("Classification error of each method")
        self.table.verticalHeader().setDefaultSectionSize(line := self.fontMetrics().height() + 5)
        self.table.setFixedHeight(
            len(METHODS) * line + self.table.horizontalHeader().sizeHint().height() + 12
        )
        self.table.selection_changed.connect(self.draw)
        listed = piled(self.table)
        listed.setContentsMargins(9, 0, 9, 0)
        self.arrange(self.question(), piled(plots, self.verdict, listed, growing=plots), _NOTE)

    def entries(self) -> list[Entry]:
        return super().entries()[:1]

    def parts(self, scenario: Scenario) -> tuple[ExperimentParameters, Sweep | None]:
        return scenario.experiment, scenario.experiment_sweep

    def work(self, scenario: Scenario, workers: int | None) -> Callable[[Progress], Sweep]:
        return partial(simulating.experiment_sweep, scenario, self.request, workers=workers)

    def draw(self) -> None:
        sweep, outdated = self.shown_draft()
        chosen = self.table.selected_rows()
        for measure, chart in self.charts.items():
            series = []
            for method in METHODS if measure == "error" else _IMPUTERS:
                colour = _colour(method)
                colour.setAlpha(80 if outdated or (chosen and method not in (*chosen, *REFERENCES)) else 255)
                if sweep:
                    points = self.points(sweep, f"{measure}_{method}", 100 if measure == "error" else 1)
                    series.append(
                        Series(METHODS[method], colour, points, method in REFERENCES, method in chosen)
                    )
            chart.set_abscissa(self.abscissa)
            chart.set_series(series)
            chart.set_placeholder("" if series else self.why_no_curve)
        self._tabulate(None if outdated else sweep)

    def _tabulate(self, sweep: Sweep | None) -> None:
        self._errors = {m: self.points(sweep, f"error_{m}", 100)[:, 1] for m in METHODS} if sweep else {}
        found = leads(sweep) if sweep else []
        self._leads = [found[place] for place in self.order] if sweep else []
        columns = self._columns()
        if [column.title for column in columns] != [column.title for column in self.table.columns]:
            self.table.set_rows([])
            self.table.set_columns(columns)
        self.table.set_rows([*_IMPUTERS, *REFERENCES])
        self.verdict.setText(self._verdict() + self._doubt())

    def _verdict(self) -> str:
        places: dict[str, list[str]] = {}
        for value, lead in zip(self.abscissa.values, self._leads, strict=False):
            if lead.best:
                places.setdefault(METHODS[lead.best], []).append(self.abscissa.text(value))
        if not places:
            return "Lowest error: not known yet."
        if len(places) == 1 and all(lead.best for lead in self._leads):
            return f"Lowest error: {next(iter(places))} throughout."
        return f"Lowest error: {'; '.join(f'{name} at ' + ', '.join(at) for name, at in places.items())}."

    def _doubt(self) -> str:
        doubtful = sum(bool(lead.level) for lead in self._leads)
        if doubtful in (0, len(self._leads)):
            return " The lead is nowhere clear." * bool(doubtful)
        return f" The lead is clear at {len(self._leads) - doubtful} of {len(self._leads)} values."

    def _columns(self) -> list[Column]:
        def name(method: str) -> str:
            return METHODS[method] + " (dashed)" * (method in REFERENCES)

        return [
            Column(f"% wrong, by {self.vary.currentText().lower()}", name, width=230, swatch=_colour),
            *(
                Column(
                    self.abscissa.text(value),
                    partial(self._error, place),
                    partial(self._cell, place),
                    numeric=True,
                    colour=partial(self._ink, place),
                    copied=lambda method, place=place: f"{self._error(place, method):.4g}",  # type: ignore[misc]
                )
                for place, value in enumerate(self.abscissa.values)
            ),
        ]

    def _error(self, place: int, method: str) -> float:
        return float(self._errors[method][place]) if place < len(self._leads) else np.nan

    def _mark(self, place: int, method: str) -> str:
        lead = self._leads[place] if place < len(self._leads) else Lead("", frozenset())
        return "★ " if method == lead.best else "☆ " * (method in lead.level)

    def _cell(self, place: int, method: str) -> str:
        error = self._error(place, method)
        return "" if np.isnan(error) else f"{self._mark(place, method)}{error:.1f}"

    def _ink(self, place: int, method: str) -> str | None:
        if method in REFERENCES:
            return theme.colours().muted
        return theme.colours().good if "★" in self._mark(place, method) else None


def _colour(method: str) -> QColor:
    if method in REFERENCES:
        return QColor(theme.colours().text if method == REFERENCES[0] else theme.colours().disabled)
    palette = theme.category_colours(len(_IMPUTERS) + 1)
    del palette[6]  # its grey is too like the references
    return palette[_IMPUTERS.index(method)]
