"""What the study finds, against any one parameter."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.plan.chart import Chart, Series
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plan.form import PIPELINE_STAGES
from omicsviewer.gui.plan.sweeping import SweepingPage
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.methods.planning.outcome import METRICS, SHARE
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.sweeps import Sweep
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import simulating
from omicsviewer.study.planning.scenarios import Scenario


class _Panel(NamedTuple):
    title: str
    y_label: str
    dashed: str = ""  # a second metric
    dashed_name: str = ""


_ERROR = "% wrong (dashed: true concentrations)"
_PANELS = {
    "markers_detected": _Panel("Markers detected", "% of the markers"),
    "false_discoveries": _Panel("False discoveries", "Proteins"),
    "protein_missing": _Panel(
        "Missing values", "% of proteins (dashed: peptides)", "peptide_missing", "peptides"
    ),
    "quantification_error": _Panel("Quantification error", "% of the true concentration"),
    "lda_error": _Panel("Classification error, LDA", _ERROR, "lda_error_true", "true"),
    "knn_error": _Panel("Classification error, KNN", _ERROR, "knn_error_true", "true"),
}
_ONE_SCALE = ("lda_error", "knn_error")
_FADED = 90  # opacity


class SweepPage(SweepingPage):
    def __init__(self, current: Current) -> None:
        first = simulating.suggested(PipelineParameters, "samples")
        super().__init__(current, PipelineParameters, PIPELINE_STAGES, first)
        self.charts = {metric: Chart(panel.title, panel.y_label) for metric, panel in _PANELS.items()}
        body = QWidget()
        grid = plot_grid(body)
        for place, chart in enumerate(self.charts.values()):
            grid.addWidget(chart, *divmod(place, 3))
        link(list(self.charts.values()))
        self.arrange(self.question(), body, "Lines are means of the repeats, and bands their 95 % intervals.")

    def parts(self, scenario: Scenario) -> tuple[PipelineParameters, Sweep | None]:
        return scenario.parameters, scenario.sweep

    def work(self, scenario: Scenario, workers: int | None) -> Callable[[Progress], Sweep]:
        return partial(simulating.sweep, self.current.study, scenario, self.request, workers=workers)

    def draw(self) -> None:
        draft, *kept = self.entries()
        sweep, outdated = self.shown_draft()
        colour = QColor(draft.colour)
        colour.setAlpha(_FADED if outdated else 255)
        shown = [*((e.title, e.colour, self.so_far(e.scenario)) for e in kept), (draft.title, colour, sweep)]
        series = {
            metric: [
                line for name, ink, each in shown if each for line in self._lines(metric, name, ink, each)
            ]
            for metric in self.charts
        }
        errors = [line.points[:, 1] for metric in _ONE_SCALE for line in series[metric]]
        worst = float(np.nanmax(np.concatenate([[0.0], *errors])))
        for metric, chart in self.charts.items():
            chart.set_abscissa(self.abscissa)
            top = 100 if metric == "markers_detected" else None
            chart.set_series(series[metric], top, worst if metric in _ONE_SCALE else 0)
            chart.set_placeholder("" if series[metric] else self.why_no_curve)

    def _lines(self, metric: str, name: str, colour: QColor, sweep: Sweep) -> list[Series]:
        panel, factor = _PANELS[metric], 100 if METRICS[metric][1] == SHARE else 1
        points = self.points(sweep, metric, factor)
        # An interval of few repeats can reach past what is possible; only an error of level can pass 100 %.
        is_share = factor == 100 and metric != "quantification_error"
        points[:, 2:] = points[:, 2:].clip(0, 100 if is_share else None)
        lines = [Series(name, colour, points)]
        if panel.dashed:
            points = self.points(sweep, panel.dashed, factor)
            lines.append(Series(f"{name}, {panel.dashed_name}", colour, points, dashed=True))
        return lines
