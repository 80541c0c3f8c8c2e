"""The plots of one feature. Each draws a `Scene`, and can name and light up one of its runs."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.align.scene import Scene, Side
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Origin

TIME = "Time (s)"
_ON_MAP = "#e8f6ff"  # marks on the heat map, which is dark in either theme
PIN = "#f5308f"  # no colour of the run-order ramp comes near it


def _intensity_label(scene: Scene) -> str:
    return "Intensity (scaled)" if scene.scaled else "Intensity (counts)"


def _translucent(colour: str | QColor, alpha: int) -> QColor:
    result = QColor(colour)
    result.setAlpha(alpha)
    return result


def padded_range(values: Floats, least: float) -> Range:
    """A range around the finite values that is at least `least` wide."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    reach = 0.6 * max(high - low, least)
    return (low + high) / 2 - reach, (low + high) / 2 + reach


class _CurvePlot(Plot):
    def __init__(self, title: str, y_label: str, width: float) -> None:
        super().__init__(title, TIME, y_label)
        self.curves = CurveBundle(width)
        self.curves.first_column = "Run"
        self.addItem(self.curves)

    def run_at(self, x: float, y: float) -> int | None:
        return self.curves.nearest(x, y)

    def highlight(self, run: int | None) -> None:
        self.curves.highlight(run)

    def table(self) -> export.Table:
        return ["Run", self.x_label, self.y_label], self.curves.table_rows()


class OverlayPlot(_CurvePlot):
    """Every run's EIC, with the typical integration bounds shaded."""

    def __init__(self) -> None:
        super().__init__("EICs", "Intensity", 1.5)
        self.view.setMouseEnabled(y=False)
        self.bounds = pg.LinearRegionItem(movable=False)
        self.bounds.setZValue(-10)
        self.filled = Marks("filled", size=6, hollow=True)
        self.pins = Marks("pinned", "t", size=13)
        self.view.addItem(self.bounds, ignoreBounds=True)
        self.addItem(self.filled)
        self.addItem(self.pins)

    def draw(self, scene: Scene, side: Side, colours: Ints) -> None:
        self.set_labels(TIME, _intensity_label(scene))
        self.curves.set_curves(side.times, scene.curves, colours, scene.names)
        heights = scene.heights_at(side, side.apex, side.origin == Origin.FILLED)
        self.filled.set_points(side.apex, heights, colours)
        pins = scene.on_side(side, scene.pins[:, None])
        self.pins.set_points(pins[:, 0], scene.curves_at(side, pins)[:, 0], PIN)

    def show_bounds(self, side: Side, run: int | None) -> None:
        """Those of the selected run, drawn solid, or else the typical ones."""
        bounds, accent = side.bounds(run), theme.colours().accent
        self.bounds.setVisible(bounds is not None)
        if bounds:
            self.bounds.setRegion(bounds)
        self.bounds.setBrush(_translucent(accent, 20))
        style = Qt.PenStyle.DashLine if run is None else Qt.PenStyle.SolidLine
        for line in self.bounds.lines:
            line.setPen(_translucent(accent, 140 if run is None else 230), style=style)


class RunMap(Heatmap):
    """A row a run, with each run's integration bounds and its filled or absent peak marked."""

    def __init__(self) -> None:
        super().__init__("Runs", TIME, "Run order", "Intensity")
        self.view.setMouseEnabled(y=False)
        self.view.invertY()
        self.edges = pg.PlotCurveItem(pen=pg.mkPen(_translucent(_ON_MAP, 130)), connect="finite")
        self.filled = Marks("filled", hollow=True)
        self.manual = Marks("by hand", "d")
        self.absent = Marks("absent", "x")
        self.pins = Marks("pinned", "t", size=11)
        for item in (self.edges, self.filled, self.manual, self.absent, self.pins):
            self.addItem(item)

    def draw(self, scene: Scene, side: Side, colours: Ints) -> None:
        self.value_label = _intensity_label(scene)
        self.set_values(scene.image(side), scene.window, levels=(0, scene.height), names=scene.names)
        count = len(scene.runs)
        rows = np.arange(1.0, count + 1)
        self.set_labels(TIME, "Run order" if count == scene.runs[-1] + 1 else "QC order")
        steps = np.append((rows[:, None] + [-0.5, 0.5]).ravel(), np.nan)
        bounds = np.where(side.absent, np.nan, [side.start, side.end])
        edges = [np.append(np.repeat(bound, 2), np.nan) for bound in bounds]
        self.edges.setData(np.concatenate(edges), np.tile(steps, 2), connect="finite")
        places = side.places
        self.pins.set_points(scene.on_side(side, scene.pins[:, None])[:, 0], rows, PIN)
        key = [Swatch(f"{len(self.pins.shown)} pinned", PIN, "t")] if len(self.pins.shown) else []
        for marks, origin in (
            (self.filled, Origin.FILLED),
            (self.manual, Origin.MANUAL),
            (self.absent, Origin.ABSENT),
        ):
            these = (side.origin == origin) & (np.isnan(scene.pins) | side.absent)
            marks.mark_size = _mark_size(count)
            marks.set_points(places[these], rows[these], "#4fd8ff")
            if these.any():
                key.append(Swatch(f"{these.sum()} {marks.series}", "#1ba7d4", marks.symbol, marks.hollow))
        if key:
            self.set_key(Swatches(key))
        self.set_title(f"Peak in {count - side.absent.sum()} of {counted(count, 'run')}")

    def run_at(self, x: float, y: float) -> int | None:
        cell = self.cell_at(x, y)
        return cell[0] if cell else None


def _mark_size(runs: int) -> float:
    return float(np.interp(runs, [20, 60, 300], [6.5, 5, 3]))


class WarpPlot(_CurvePlot):
    """How far each run is moved, along the time axis that it starts from."""

    def __init__(self) -> None:
        super().__init__("Warps", "Shift (s)", 1.3)
        self.view.setMouseEnabled(y=False)

    def draw(self, scene: Scene, before: Side, after: Side, colours: Ints) -> None:
        shifts = np.where(np.isnan(scene.curves), np.nan, after.times - before.times)
        self.curves.set_curves(before.times, shifts, colours, scene.names)

    def describe_run(self, run: int, x: float) -> str:
        shift = np.interp(x, self.curves.xs[run], self.curves.ys[run])
        return f"moved {short_number(round(shift, 2))} s at {x:.1f} s"


class ApexPlot(Plot):
    """Where each run's peak lies before and after. Drift shows as a slope or a step."""

    def __init__(self) -> None:
        super().__init__("Apex by run", "Run order", "Apex (s)")
        self.x_axis.whole_numbers = True
        self.before = Marks("before")
        self.after = Marks("after")
        self.filled = Marks("after, filled", hollow=True)
        self.ring = Marks("", size=13, hollow=True)
        self.highlighted: int | None = None
        self._apex: Floats = np.empty(0)
        self._orders: Floats = np.empty(0)
        for item in (self.before, self.after, self.filled, self.ring):
            self.addItem(item)

    def draw(self, scene: Scene, before: Side, after: Side, colours: Ints) -> None:
        self._orders, self._apex = scene.runs + 1.0, after.apex
        filled, faint = after.origin == Origin.FILLED, self.ink(0.3)
        layers: list[tuple[Marks, Floats, Any]] = [
            (self.before, before.apex, faint),
            (self.after, np.where(filled, np.nan, after.apex), colours),
            (self.filled, np.where(filled, after.apex, np.nan), colours),
        ]
        for marks, apex, colour in layers:
            marks.mark_size = _mark_size(len(apex)) + (marks is self.after)
            marks.set_points(self._orders, apex, colour, scene.names)
        key = [Swatch("before", faint, "o"), Swatch("after", QColor(*colours[len(colours) // 2]), "o")]
        self.set_key(Swatches(key + [Swatch("filled", None, "o", hollow=True)] * bool(filled.any())))

    def run_at(self, x: float, y: float) -> int | None:
        return int(np.abs(self._orders - x).argmin()) if len(self._orders) else None

    def highlight(self, run: int | None) -> None:
        self.highlighted = run
        rows = [] if run is None else [run]
        self.ring.set_points(self._orders[rows], self._apex[rows], self.ink())

    def table(self) -> export.Table:
        rows = [row for marks in (self.before, self.after, self.filled) for row in marks.table_rows()]
        return ["Run", self.x_label, self.y_label], rows
