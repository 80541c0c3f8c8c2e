"""What smoothness costs: the trade-off of Wu (2021), section 2.2.4, measured on the finished alignment."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer, Slot

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Alignment
from omicsviewer.model.progress import Progress
from omicsviewer.study.steps.realign import propose

_NAMES = ("misfit", "spread")
_SPEC = next(spec for spec in RealignParameters.specs() if spec.name == "smoothness")
_SWEEP = [float(f"{value:.1g}") for value in np.geomspace(_SPEC.low or 1e-4, _SPEC.high or 10, 11)]
_DWELL_MS = 400  # an analyst who goes straight on costs no solves


def costs(before: Alignment, after: Alignment) -> tuple[float, float]:
    """One minus the correlation, and the mean distance in seconds between the warps of consecutive runs."""
    steps = np.abs(np.diff(after.times - before.times, axis=0))
    return 1 - after.scores.correlation, float(steps.mean()) if steps.size else 0.0


class CostPlot(Plot):
    """As smoothness rises the runs fit each other worse, and neighbouring warps differ less."""

    def __init__(self, current: CurrentFeature) -> None:
        super().__init__("Cost", "Smoothness", "% of highest")
        self._current = current
        self._costs: dict[float, tuple[float, float]] = {}  # by smoothness
        self._costs_of: object = None
        self.x_axis.setLogMode(True)
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("100") + 22)
        self.view.setMouseEnabled(y=False)
        self.lines = [self.plot(antialias=True) for _ in _NAMES]
        self.present = pg.InfiniteLine()
        self.addItem(self.present)
        self.set_home((np.log10(_SWEEP[0]) - 0.2, np.log10(_SWEEP[-1]) + 0.3), (-4, 106))
        self._sweep = Task(self)
        self._sweep.partial.connect(self._add)
        self._dwell = QTimer(self, singleShot=True, interval=_DWELL_MS)
        self._dwell.timeout.connect(self._start_sweep)
        current.changed.connect(self._follow)

    @property
    def points(self) -> Floats:
        """(n, 3): smoothness, misfit and spread."""
        return np.array([(value, *self._costs[value]) for value in sorted(self._costs)]).reshape(-1, 3)

    def mark(self, smoothness: float | None) -> None:
        """Show the present value. Its own solve goes first, so the sweep waits."""
        self._sweep.cancel()
        self._dwell.start()
        self.present.setVisible(bool(smoothness))
        self.present.setPen(self.ink(0.8), style=Qt.PenStyle.DashLine)
        if smoothness:
            self.present.setValue(np.log10(smoothness))

    @Slot()
    def _follow(self) -> None:
        current = self._current
        view, shown, parameters = current.view, current.shown, current.shown_parameters
        self.set_placeholder("" if shown or current.solving else "Appears once the feature is realigned.")
        costs_of = None
        if view and shown and parameters:
            review = replace(view.row.review, accepted=None, parameters=replace(parameters, smoothness=None))
            costs_of = current.study.features.proposal_key(view.row.id, review)
        if costs_of != self._costs_of:
            self._sweep.cancel()
            self._costs, self._costs_of = {}, costs_of
        self._draw()

    @Slot()
    def _start_sweep(self) -> None:
        current = self._current
        view, parameters, study = current.view, current.shown_parameters, current.study
        missing = [value for value in _SWEEP if value not in self._costs]
        if not (view and parameters and self._costs_of and missing) or current.unsettled:
            return

        def sweep(progress: Progress) -> None:
            for value in missing:
                solved = propose(study, view.row.id, progress.quiet(), replace(parameters, smoothness=value))
                progress.partial((value, costs(view.before, solved.shown.alignment)))

        self._sweep.start(sweep)

    @Slot(object)
    def _add(self, point: tuple[float, tuple[float, float]]) -> None:
        self._costs[point[0]] = point[1]
        self._draw()

    def _draw(self) -> None:
        points, colours = self.points, theme.category_colours(len(_NAMES))
        for line, values, colour in zip(self.lines, points.T[1:], colours, strict=True):
            shares = 100 * np.nan_to_num(values) / (np.nanmax(values, initial=0) or 1)
            line.setData(np.log10(points[:, 0]), shares, pen=pg.mkPen(colour, width=2))
        self.set_key(Swatches([Swatch(*entry, "o") for entry in zip(_NAMES, colours, strict=True)]))

    def nearest(self, x: float) -> list[float] | None:
        """The row of `points` that lies closest to a place on the axis."""
        return min(self.points.tolist(), key=lambda point: abs(np.log10(point[0]) - x), default=None)

    def describe(self, x: float, y: float) -> str:
        point = self.nearest(x)
        if point is None:
            return ""
        smoothness, misfit, spread = point
        return (
            f"At {short_number(smoothness, 2)}: correlation {1 - misfit:.2f},\n"
            f"spread {short_number(spread, 2)} s. Click to use."
        )

    def table(self) -> export.Table:
        return ["Smoothness", "Misfit (1 − correlation)", "Spread of warps (s)"], self.points.tolist()
