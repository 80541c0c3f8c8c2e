"""The plots of purification. They take arrays, and know nothing of the study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QGuiApplication

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.charts import SharesPlot
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.deconvolution.exploring import Arrangement
from omicsviewer.study.purification.records import Purified

_MOST_NAMED_PARTS = 4  # in a read-out
_VEIL = 150  # the opacity of what fades the bars that are not selected


def span(values: Floats) -> Range | None:
    """The range of the finite values, with a margin."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    margin = 0.06 * (np.ptp(known) or abs(known[0]) or 1.0)
    return float(known.min() - margin), float(known.max() + margin)


class CompositionPlot(SharesPlot):
    picked = Signal(object)  # rows of the shares

    def __init__(self) -> None:
        super().__init__("Purity and contaminants")
        self.shares, self.samples, self.parts = np.empty((0, 0)), list[str](), list[str]()
        self.selected: Ints = np.empty(0, int)
        self._veils = Bars()
        self.view.addItem(self._veils, ignoreBounds=True)
        self.clicked.connect(self._on_clicked)

    def show_shares(
        self, shares: Floats, samples: Sequence[str], parts: Sequence[Swatch], arrangement: Arrangement
    ) -> None:
        """`shares` is (samples, parts), from 0 to 1."""
        self.shares, self.samples, self.parts = shares, list(samples), [part.name for part in parts]
        self.stack(100 * shares[arrangement.order], rgba([part.colour for part in parts]), arrangement)
        self.set_key(Swatches(parts))

    def set_selected(self, rows: Ints) -> None:
        self.selected, veil = rows, self.ink(0)
        veil.setAlpha(_VEIL)
        others = np.flatnonzero(~np.isin(self.order, rows))[: len(self.order) * bool(len(rows))]
        corners = np.array([(place + 0.5, 0, place + 1.5, 100) for place in others]).reshape(-1, 4)
        self._veils.set_bars(corners, [veil] * len(corners))

    def _row_at(self, x: float) -> int | None:
        return int(self.order[round(x) - 1]) if 1 <= round(x) <= len(self.order) else None

    def describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x)) is None:
            return ""
        largest = np.sort(np.argsort(-self.shares[row])[:_MOST_NAMED_PARTS])
        return "  ·  ".join(
            [self.samples[row], *(f"{self.parts[k]} {self.shares[row, k]:.1%}" for k in largest)]
        )

    def table(self) -> export.Table:
        return ["Sample", *self.parts], ([self.samples[i], *self.shares[i].tolist()] for i in self.order)

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        row, adding = (
            self._row_at(x),
            QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier,
        )
        rows = np.array([] if row is None else [row], int)
        self.picked.emit(np.union1d(self.selected, rows) if adding else rows)


class CurvesPlot(Plot):
    """Named curves, and a dashed line where a stage ends."""

    picked = Signal(object)  # the curve that was clicked, or none

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.curves, self._divide = CurveBundle(), Lines(1.0, Qt.PenStyle.DashLine)
        self.addItem(self.curves)
        self.addItem(self._divide)
        self.clicked.connect(self._on_clicked)

    def show_curves(self, x: Any, y: Any, colours: Any, names: Sequence[str], divide: float = 0) -> None:
        self.curves.set_curves(x, y, colours, names)
        low, high = span(self.curves.ys) or (0.0, 1.0)
        self._divide.set_lines([divide, low, divide, high] if divide else [], self.ink(0.45))
        self.set_home(span(self.curves.xs), (low, high))

    def describe(self, x: float, y: float) -> str:
        curve = self.curves.nearest(x, y)
        return super().describe(x, y) + ("" if curve is None else f"\n{self.curves.names[curve]}")

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        curve = self.curves.nearest(x, y)
        self.picked.emit(np.array([] if curve is None else [curve], int))


class ObjectivePlot(CurvesPlot):
    def __init__(self) -> None:
        super().__init__("Objective", "Iteration", "Gain since the start")
        self.x_axis.whole_numbers = True

    def show_result(self, purified: Purified) -> None:
        self.show_objective(purified.objective, purified.second_step, "Objective")

    def show_objective(self, objective: Floats, second_step: int, title: str) -> None:
        """Each step has an objective of its own, so each starts from zero."""
        self.set_title(title)
        starts = [second_step] * (0 < second_step < len(objective))
        x, steps = np.split(np.arange(1.0, len(objective) + 1), starts), np.split(objective, starts)
        names, colours = ["step 1", "step 2"][: len(steps)], theme.category_colours(len(steps))
        self.show_curves(x, [step - step[:1] for step in steps], colours, names)
        self.set_key(Swatches(list(map(Swatch, names, colours))) if starts else None)


class ChangePlot(Scatter):
    """Purified against observed, on logarithmic axes. What purification leaves alone lies on the diagonal."""

    def __init__(self, title: str) -> None:
        super().__init__(title, "Observed (log10)", "Purified (log10)")
        self.values = np.empty((0, 2))
        self._diagonal = Lines(1.0)
        self.addItem(self._diagonal)

    def show_values(self, observed: Floats, purified: Floats, colours: Any, names: Sequence[str]) -> None:
        self.values = np.column_stack([observed, purified])
        points = np.log10(np.where(self.values > 0, self.values, np.nan))
        self.set_points(points, colours, names)
        low, high = span(points) or (0.0, 1.0)
        self._diagonal.set_lines([low, low, high, high], self.ink(0.35))
        self.set_home((low, high), (low, high))

    def describe_point(self, row: int) -> str:
        observed, purified = map(short_number, self.values[row])
        return f"{self.cloud.names[row]}\nobserved {observed}  ·  purified {purified}"

    def table(self) -> export.Table:
        return ["Name", "Observed", "Purified"], zip(self.cloud.names, *self.values.T.tolist(), strict=True)
