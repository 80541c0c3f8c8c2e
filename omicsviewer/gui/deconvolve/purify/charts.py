"""The plots of purification. They take arrays, and know nothing of the study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QGuiApplication

from omicsviewer.gui.deconvolve.shares import SharesPlot
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.deconvolution.exploring import Arrangement

_MOST_NAMED_PARTS = 4  # in a read-out
_FLOOR = 10  # times lower than the lowest observed value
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
        self.shares: Floats = np.empty((0, 0))
        self.samples, self.parts = list[str](), list[str]()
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
        shares = self.shares[row]
        pointed = min(int(np.searchsorted(100 * shares.cumsum(), y)), len(shares) - 1)
        named = range(len(shares)) if len(shares) <= _MOST_NAMED_PARTS else sorted({0, pointed})
        return "  ·  ".join([self.samples[row], *(f"{self.parts[k]} {percent(shares[k], 1)}" for k in named)])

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


class ChangePlot(Scatter):
    """Purified against observed. What purification leaves alone lies on the diagonal."""

    def __init__(self, title: str, *, logged: bool) -> None:
        super().__init__(title, *(state + " (log10)" * logged for state in ("Observed", "Purified")))
        self.values: Floats = np.empty((0, 2))
        self._logged = logged
        self._diagonal = Lines(1.0)
        self.addItem(self._diagonal)

    def show_values(self, observed: Floats, purified: Floats, colours: Any, names: Sequence[str]) -> None:
        self.values = points = np.column_stack([observed, purified])
        if self._logged:  # what is all but removed lies on the lower edge, or it would squeeze the rest
            seen = np.where(observed > 0, observed, np.nan)
            floor = np.min(seen[observed > 0], initial=np.inf) / _FLOOR
            points = np.log10(np.column_stack([seen, np.maximum(purified, floor)]))
        self.set_points(points, colours, names)
        low, high = span(points if self._logged else np.append(points, 0)) or (0.0, 1.0)
        self._diagonal.set_lines([low, low, high, high], self.ink(0.35))
        self.set_home((low, high), (low, high))

    def describe_point(self, row: int) -> str:
        observed, purified = map(short_number, self.values[row])
        return f"{self.cloud.names[row]}\nobserved {observed}  ·  purified {purified}"

    def table(self) -> export.Table:
        return ["Name", "Observed", "Purified"], zip(self.cloud.names, *self.values.T.tolist(), strict=True)
