"""The plots of the workspace."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.colouring import Colouring, colour_runs
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Ramp, Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range, blend
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.methods.imputation.result import Diagnosis
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.study.normalization.previews import Gaps
from omicsviewer.study.normalization.run_order import RunOrder

_RSD_BINS = 40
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


class RsdPlot(Plot):
    """How many features have each RSD, before and after."""

    def __init__(self) -> None:
        super().__init__("RSD of the QCs", "RSD (%); the last bar holds all above", "Features")
        self._bars, self._outline = Bars(), Lines(1.6)
        self.edges, self.counts = np.zeros(1), np.zeros((2, 0), int)
        self.y_axis.whole_numbers = True
        self.addItem(self._bars)
        self.addItem(self._outline)

    def show_rsds(self, before: Floats, after: Floats) -> None:
        known = [rsds[np.isfinite(rsds)] for rsds in (before, after)]
        self.set_placeholder("" if all(map(len, known)) else "Too few values for an RSD.")
        if self.placeholder:
            return
        top = max(1.2 * float(np.percentile(rsds, 95)) for rsds in known) or 1.0
        self.edges = edges = np.linspace(0, top, _RSD_BINS + 1)
        self.counts = np.array([np.histogram(np.clip(rsds, 0, top), edges)[0] for rsds in known])
        fill = blend(self.ink(0), QColor(theme.colours().accent), 0.7)
        corners = np.column_stack([edges[:-1], np.zeros(_RSD_BINS), edges[1:], self.counts[1]])
        self._bars.set_bars(corners, [fill] * _RSD_BINS)
        steps = np.column_stack([np.repeat(edges, 2), np.r_[0, np.repeat(self.counts[0], 2), 0]])
        self._outline.set_path(steps, self.ink(0.8))
        self.set_key(Swatches([Swatch("before", self.ink(0.8), hollow=True), Swatch("after", fill)]))
        self.set_home((0, 1.01 * top), (0, 1.08 * self.counts.max()))

    def describe(self, x: float, y: float) -> str:
        place = int(np.searchsorted(self.edges, x)) - 1
        if not 0 <= place < self.counts.shape[1]:
            return ""
        (low, high), (before, after) = self.edges[place : place + 2], self.counts[:, place]
        return f"{low:.1f} to {high:.1f} %  ·  {before:,} features before, {after:,} after"

    def table(self) -> export.Table:
        return ["RSD from (%)", "Before", "After"], zip(self.edges[:-1], *self.counts, strict=True)


class MissingMap(Heatmap):
    """A large table is drawn in blocks, each shaded by the share of it that is missing."""

    picked = Signal(int)  # a row of the table

    def __init__(self) -> None:
        super().__init__("Missing values", "Injections in run order", "Features, low to high", "missing")
        self._gaps: Gaps | None = None
        self.clicked.connect(self._on_clicked)

    def show_gaps(self, gaps: Gaps) -> None:
        ends = self.ink(0.04), QColor(theme.colours().accent)
        colours = rgba([blend(*ends, share) for share in np.linspace(0, 1, 256) ** 0.7])
        self.image.setLookupTable(colours)
        if gaps is not self._gaps:
            self._gaps = gaps
            x, y = (0.5, gaps.injections + 0.5), (0.5, len(gaps.rows) + 0.5)
            self.set_values(gaps.shares, x, y, levels=(0, 1))
            self.set_home(x, y)
        self.set_key(Ramp(colours, "none", "all"))

    def point_at(self, row: int | None) -> None:
        if self._gaps:
            ranks = np.flatnonzero(self._gaps.rows == row)
            self.highlight(int(ranks[0] * len(self.values) // len(self._gaps.rows)) if len(ranks) else None)

    def _row_at(self, y: float) -> int | None:
        rank = round(y) - 1
        return int(self._gaps.rows[rank]) if self._gaps and 0 <= rank < len(self._gaps.rows) else None

    def describe(self, x: float, y: float) -> str:
        cell, row = self.cell_at(x, y), self._row_at(y)
        if cell is None or row is None or self._gaps is None:
            return ""
        return f"{self._gaps.features[row]}  ·  injection {round(x)}  ·  {self.values[cell]:.0%} missing here"

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if (row := self._row_at(y)) is not None:
            self.picked.emit(row)


class DiagnosisPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Missing by level", "Level", "Missing (%)")
        self.seen, self._curve = Marks("observed"), Lines(1.5)
        self.addItem(self.seen)
        self.addItem(self._curve)

    def show_diagnosis(self, diagnosis: Diagnosis) -> None:
        self.set_placeholder("" if len(diagnosis.levels) else "Too few values to tell.")
        self.set_labels(diagnosis.level_label, self.y_label)
        self.seen.set_points(diagnosis.levels, 100 * diagnosis.missing_rates, theme.colours().accent)
        self._curve.set_path(np.column_stack([diagnosis.levels, 100 * diagnosis.fitted_rates]), self.ink(0.6))
        self.set_key(Swatches([Swatch("seen", theme.colours().accent, "o"), Swatch("fit", self.ink(0.6))]))
        self.set_home(None, (0, 110 * diagnosis.missing_rates.max(initial=0.01)))
