"""The plots that have a point for each injection."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.colouring import Colouring, colour_runs
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.study.normalization.run_order import RunOrder

_FAINT = 190  # the opacity of samples, which the QCs must stand out from


def colouring_of(runs: RunOrder, by: str) -> Colouring:
    """The colours are in the order of the table's columns."""
    colouring = colour_runs([runs.sheet[column] for column in runs.columns], by)
    return Colouring(colouring.colours[np.argsort(runs.columns)], colouring.key)


def range_of(values: Sequence[Floats], always: Bools) -> Range | None:
    """Holds the injections of `always`, and the others but for those far out."""
    pool = np.concatenate(values)
    known, needed = np.isfinite(pool), np.tile(always, len(values))
    if not known.any():
        return None
    low, high = np.percentile(pool[known], [5, 95])
    shown = pool[known & (needed | (np.abs(pool - (low + high) / 2) <= 1.5 * (high - low)))]
    shown = shown if len(shown) else pool[known]
    margin = 0.07 * (np.ptp(shown) or abs(shown[0]) or 1.0)
    return float(shown.min() - margin), float(shown.max() + margin)


class InjectionPlot(Scatter):
    """A point for each column of the table. QCs are diamonds, and those out of the fit are crossed."""

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.qcs, self.unused = Marks("QC", "d", 10), Marks("out of the fit", "x", 12)
        self._rims = Marks("", "d", 10, hollow=True)
        self._runs: RunOrder
        self._reasons: dict[int, str] = {}
        for item in (self.qcs, self._rims, self.unused):
            self.view.addItem(item, ignoreBounds=True)

    def show_injections(
        self, points: Floats, runs: RunOrder, colouring: Colouring, reasons: dict[int, str]
    ) -> None:
        """`reasons` says, by column, why an injection is out of the fit."""
        self._runs, self._reasons = runs, reasons
        faint, used, bad = colouring.colours.copy(), runs.is_qc.copy(), QColor(theme.colours().bad)
        faint[:, 3], used[list(reasons)] = _FAINT, False
        self.set_points(points, faint, [sample.name for sample in runs.sheet])
        self.qcs.place(points[used], colouring.colours[used])
        self._rims.place(points[used], self.ink(0.85))
        self.unused.place(points[list(reasons)], bad)

    def describe_point(self, row: int) -> str:
        sample = self._runs.sheet[row]
        kind = "QC" if sample.type == "qc" else sample.group or sample.type
        parts = [sample.name, kind, sample.batch and f"batch {sample.batch}", self._reasons.get(row)]
        return "  ·  ".join(filter(None, parts))


class DriftPlot(InjectionPlot):
    """One feature against run order."""

    qc_clicked = Signal(int)

    def __init__(self, title: str, *, excludes: bool = True) -> None:
        super().__init__(title, "Run order", "Intensity")
        self._excludes = excludes
        self.band, self.filled = Band(), Marks("imputed", "s", 8, hollow=True)
        self._edges = Lines(1.0, Qt.PenStyle.DashLine)
        self.x_axis.whole_numbers = True
        self.addItem(self.band)
        self.addItem(self.filled)
        self.view.addItem(self._edges, ignoreBounds=True)

    def show_feature(
        self, values: Floats, runs: RunOrder, reasons: dict[int, str], imputed: Bools | None, y_label: str
    ) -> None:
        points = np.column_stack([runs.places, values])
        colouring = colouring_of(runs, "batch")
        if len(runs.batches) < 2:
            colouring = Colouring(rgba(theme.category_colours(1) * len(values)), colouring.key)
        self.show_injections(points, runs, colouring, reasons)
        marked = points[:0] if imputed is None else points[imputed]
        self.filled.place(marked, self.ink(0.85))
        self.set_labels(runs.label, y_label)
        keys = [Swatch("sample", self.ink(0.5), "o")]
        keys += [Swatch("QC", None, "d", hollow=True)] * bool(runs.is_qc.any())
        keys += [Swatch("out of the fit", theme.colours().bad, "x")] * bool(reasons)
        keys += [Swatch("imputed", None, "s", hollow=True)] * bool(len(marked))
        keys += [Swatch("fit ± 2 SD", self.ink(0.3))] * bool(self.band.pieces)
        self.set_key(Swatches(keys))

    def show_fit(self, runs: RunOrder, trend: Floats | None, band: Floats | None) -> None:
        """`band` is the standard deviation of the trend's logarithm."""
        pieces = []
        if trend is not None:
            factor = 1.0 if band is None else np.exp(2 * np.nan_to_num(band))
            whole = np.column_stack([runs.places, trend, trend / factor, trend * factor])
            pieces = [whole[columns] for columns in runs.batches]
        self.band.set_pieces(pieces, self.ink(0.8))

    def frame(self, runs: RunOrder, y: Range | None, *, go: bool) -> None:
        first, last = runs.places.min(), runs.places.max()
        margin = 0.015 * (last - first) + 0.5
        self.set_home((first - margin, last + margin), y, go=go)
        low, high = y or (0.0, 1.0)
        far = 20 * (high - low)
        self._edges.set_lines([(x, low - far, x, high + far) for x in runs.edges], self.ink(0.3))

    def describe_point(self, row: int) -> str:
        text = f"{super().describe_point(row)}  ·  {short_number(self.cloud.points[row, 1])}"
        return f"{text}\nClick to exclude or restore" if self._excludes and self._runs.is_qc[row] else text

    def table(self) -> export.Table:
        return Plot.table(self)

    @Slot(float, float)
    def pick_at(self, x: float, y: float) -> None:
        row = self.nearest(x, y)
        if self._excludes and row is not None and self._runs.is_qc[row]:
            self.qc_clicked.emit(row)
        else:
            super().pick_at(x, y)
