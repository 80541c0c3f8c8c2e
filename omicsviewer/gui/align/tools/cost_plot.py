"""The cost of ncGTW's stage 1 against its smoothness: Wu (2021), section 2.2.4."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer, Slot

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.methods.alignment.cost_curve import CostCurve
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.study.steps.cost_curve import cost_curve, curve_key

_NAMES = ("total", "fit", "distance")
_SPEC = next(spec for spec in RealignParameters.specs() if spec.name == "smoothness")
_TIP = (
    "What stiffer warps cost: the runs fit each other less well (fit), while neighbouring warps are charged "
    "for differing (distance). A good smoothness lies around the bend of the total. Click to use one."
)
_SLIGHT = 0.01  # a smaller rise of the cost is not magnified to fill the plot
_DWELL_MS = 400  # an analyst who goes straight on costs no solves


class CostPlot(Plot):
    """The smoothness axis is linear, as only then is the curve concave and its pieces straight.

    Costs are counted from that at a smoothness of 0, which is mostly noise and would flatten the curve.
    """

    def __init__(self, current: CurrentFeature) -> None:
        super().__init__("Cost", "Smoothness", "Added cost")
        self._current = current
        self.setToolTip(tooltip(_TIP))
        self.curve: CostCurve | None = None
        self._key = ""  # of the curve that is wanted
        self._traced = False
        self._smoothness: float | None = None
        self._drawn: object = None
        self.view.setMouseEnabled(y=False)
        self.lines = [self.plot(name=name, antialias=True) for name in _NAMES]
        self.present, self.dot = pg.InfiniteLine(), Marks("present value", size=9)
        self.addItem(self.present)
        self.addItem(self.dot)
        self.flat = pg.TextItem("Flat: the warps agree\nat any smoothness.", anchor=(0, 0.5))
        self.addItem(self.flat)
        self._tracer = Task(self)
        self._tracer.done.connect(self._on_traced)
        self._tracer.failed.connect(self._on_failed)
        self._dwell = QTimer(self, singleShot=True, interval=_DWELL_MS)
        self._dwell.timeout.connect(self._trace)
        current.changed.connect(self._follow)

    def mark(self, smoothness: float | None) -> None:
        """Show the present value. Its own solve goes first, so the tracing waits."""
        self._tracer.cancel()
        self._dwell.start()
        self._smoothness = smoothness
        self._draw()

    @Slot()
    def _follow(self) -> None:
        current, parameters = self._current, self._current.shown_parameters
        with current.study.store.lock:  # or a job could replace the features between the two reads
            known = current.id in current.study.features
            key = curve_key(current.study, current.id, parameters) if parameters and known else ""
        if key != self._key or not key:
            self._tracer.cancel()
            self.curve, self._key, self._traced = None, key, False
            coming = current.shown or current.solving
            self.set_placeholder("Tracing the cost…" if coming else "Appears once the feature is realigned.")

    @Slot()
    def _trace(self) -> None:
        current = self._current
        study, feature_id, parameters = current.study, current.id, current.shown_parameters
        if self._traced or not (self._key and parameters) or current.unsettled:
            return
        if self.isVisible():
            self._tracer.start(lambda progress: cost_curve(study, feature_id, parameters, progress))
        else:
            self._dwell.start()

    @Slot(object)
    def _on_traced(self, curve: CostCurve | None) -> None:
        self.curve, self._traced, self._drawn = curve, True, None
        self.set_placeholder("" if curve else "Too few runs have a peak.")
        self._draw()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self._traced = True
        self.set_placeholder(f"The cost could not be traced: {error}")

    def _draw(self) -> None:
        curve, smoothness, colours = self.curve, self._smoothness, theme.colours()
        if curve is None or self._drawn == (smoothness, colours):
            return
        self._drawn = smoothness, colours
        least = curve.fits[0]
        ends = np.append(curve.starts[1:], max(_SPEC.high or 0, curve.starts[-1]))
        x = np.column_stack([curve.starts, ends]).ravel()
        fit, distance = (curve.fits - least).repeat(2), x * curve.distances.repeat(2)
        inks = [self.ink(0.9), *theme.category_colours(2)]
        for line, y, ink in zip(self.lines, (fit + distance, fit, distance), inks, strict=True):
            width = (2 if line is self.lines[0] else 1.3) * self.devicePixelRatioF()
            line.setData(x, y, pen=pg.mkPen(ink, width=width))
        self.lines[0].setZValue(1)
        self.set_key(Swatches([Swatch(*entry, "o") for entry in zip(_NAMES, inks, strict=True)]))
        self.present.setVisible(bool(smoothness))
        self.present.setPen(colours.accent, style=Qt.PenStyle.DashLine)
        self.present.setValue(smoothness or 0)
        marked = np.array([smoothness] if smoothness else [])
        self.dot.set_points(marked, np.array([sum(curve.terms(at)) - least for at in marked]), colours.accent)
        self._frame(curve, smoothness or 0)

    def _frame(self, curve: CostCurve, smoothness: float) -> None:
        rise, slight = curve.fits[-1] - curve.fits[0], _SLIGHT * curve.fits[0]
        right, top = 1.2 * max(curve.starts[-1], smoothness) or 1.0, max(rise, 4 * slight) or 1.0
        self.set_home((-0.02 * right, right), (-0.03 * top, 1.1 * top))
        self.flat.setVisible(bool(rise <= slight))
        self.flat.setColor(theme.colours().muted)
        self.flat.setPos(0, 0.6 * top)

    def nearest(self, x: float) -> tuple[float, float, float] | None:
        """The allowed smoothness at a place on the axis, with its added fit and its distance term."""
        if self.curve is None:
            return None
        smoothness = float(f"{np.clip(x, _SPEC.low, _SPEC.high):.2g}")
        fit, distance = self.curve.terms(smoothness)
        return smoothness, fit - float(self.curve.fits[0]), distance

    def describe(self, x: float, y: float) -> str:
        point = self.nearest(x)
        if point is None:
            return ""
        smoothness, fit, distance = (short_number(value, 3) for value in point)
        return f"Fit {fit} + distance {distance}\nClick to use {smoothness}"
