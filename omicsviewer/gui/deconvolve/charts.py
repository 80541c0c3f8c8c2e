"""The MDL curve, the stacked proportions and the markers' heat map."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, blend
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.study.deconvolution.exploring import Arrangement, View

_MARKERS_EACH = 25
_MOST_ROWS = 300
_MOST_SEPARATE_BARS = 48
_LEAST_SHARE = 0.01  # percent; a thinner part would cost time and cover no pixel


class MdlPlot(Plot):
    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("MDL", "Sources (click to choose)", "Above the lowest")
        self.shown: View | None = None
        self.x_axis.whole_numbers = True
        self.view.setMouseEnabled(x=False)
        self.votes, self.curve, self.network = Bars(), Lines(1.5), Lines(1.4, Qt.PenStyle.DashLine)
        self.dots, self.mark = Marks("MDL"), Marks("shown", size=15, hollow=True)
        for item in (self.votes, self.network, self.curve, self.dots, self.mark):
            self.addItem(item)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._on_clicked)

    def show_view(self, view: View) -> None:
        self.shown, result, scheme = view, view.solution.result, theme.colours()
        counts = result.source_counts.astype(float)
        self.set_placeholder("" if len(counts) else "The sources were given, so their number is known.")
        if not len(counts):
            self.set_title("MDL")
            return
        above = np.where(np.isfinite(result.mdl), result.mdl - np.nanmin(result.mdl), np.nan)
        top, here = float(np.nanmax(above)) or 1.0, counts == result.sources
        self.set_title(f"MDL: lowest at {counts[np.nanargmin(above)]:.0f}")
        self.curve.set_path(np.column_stack([counts, above]), self.ink(0.45))
        self.dots.set_points(counts, above, [scheme.accent if shown else self.ink(0.6) for shown in here])
        self.mark.set_points(counts[here], above[here], scheme.accent)
        guess, intervals = view.network_count, view.solution.intervals
        self.network.set_lines([guess, -top, guess, 2 * top] if guess else [], scheme.warning)
        self.set_key(Swatches([Swatch(f"network: {guess}", scheme.warning, "d")]) if guess else None)
        votes = zip(intervals.source_counts, intervals.source_shares, strict=True) if intervals else ()
        bars = np.array([(count - 0.35, 0, count + 0.35, share * top) for count, share in votes]).reshape(
            -1, 4
        )
        self.votes.set_bars(bars, [blend(self.ink(0), QColor(scheme.accent), 0.25)] * len(bars))
        self.set_home((counts[0] - 0.6, counts[-1] + 0.6), (-0.1 * top, 1.1 * top))

    def _place(self, x: float) -> int:
        assert self.shown
        return int(np.abs(self.shown.solution.result.source_counts - x).argmin())

    def describe(self, x: float, y: float) -> str:
        if self.shown is None:
            return ""
        result, intervals, place = self.shown.solution.result, self.shown.solution.intervals, self._place(x)
        count = result.source_counts[place]
        text = f"{count} sources  ·  MDL {result.mdl[place]:,.0f}"
        if intervals:
            text += f"\nChosen by {intervals.source_shares[intervals.source_counts == count].sum():.0%} of resamples"
        return text

    def table(self) -> export.Table:
        assert self.shown
        result = self.shown.solution.result
        rows = zip(result.source_counts.tolist(), result.mdl.tolist(), result.errors.tolist(), strict=True)
        return ["Sources", "MDL", "Reconstruction error"], rows

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if self.shown:
            self.chosen.emit(int(self.shown.solution.result.source_counts[self._place(x)]))


class SharesPlot(Plot):
    """A stacked bar for each sample, from 1 on."""

    def __init__(self, title: str) -> None:
        super().__init__(title, "Samples", "Share (%)")
        self.order: Ints = np.empty(0, int)
        self.half_width = 0.5
        self.x_axis.whole_numbers = True
        self.view.setMouseEnabled(y=False)
        self.bars, self.breaks = Bars(), Lines(3.0)
        self.addItem(self.bars)
        self.addItem(self.breaks)

    def stack(self, shares: Floats, colours: Ints, arrangement: Arrangement) -> Floats:
        """`shares` is (samples, parts) in percent, as drawn, with a colour for each part. Returns their feet."""
        count, same = len(shares), len(self.order) == len(shares)
        self.order = arrangement.order
        self.half_width = half = 0.44 if count <= _MOST_SEPARATE_BARS else 0.5
        tops = shares.cumsum(axis=1)
        feet, x = tops - shares, np.broadcast_to(np.arange(1.0, count + 1)[:, None], shares.shape)
        corners = np.stack([x - half, feet, x + half, tops], axis=-1).reshape(-1, 4)
        seen = shares.ravel() > _LEAST_SHARE
        self.bars.set_bars(corners[seen], np.tile(colours, (count, 1))[seen])
        self.breaks.set_lines([(place, 0, place, 100) for place in arrangement.breaks], self.ink(0))
        self.x_axis.set_names(arrangement.names)
        self.set_labels(arrangement.label, self.y_label)
        self.x_axis.resizeEvent()  # which centres the new label
        self.set_home((0.4, count + 0.6), (0, 100), go=not same)
        return feet


class ProportionsPlot(SharesPlot):
    def __init__(self) -> None:
        super().__init__("Proportions")
        self.shown: View | None = None
        self.whiskers = Lines(1.0)
        self.addItem(self.whiskers)

    def show_view(
        self, view: View, colours: Sequence[QColor], arrangement: Arrangement, stack: Sequence[int] = ()
    ) -> None:
        """`stack` names the sources that lie lowest, from the bottom up."""
        self.shown, solution, order = view, view.solution, arrangement.order
        sources = np.array(list(dict.fromkeys([*stack, *range(len(colours))])))
        cells = np.ix_(order, sources)
        feet = self.stack(100 * solution.result.proportions[cells], rgba(colours)[sources], arrangement)
        whiskers = np.empty((0, 4))
        if intervals := solution.intervals:
            apart = self.half_width * np.linspace(-0.5, 0.5, len(colours))  # so that two never run together
            beside = np.arange(1.0, len(order) + 1)[:, None] + apart
            low, high = feet + 100 * intervals.low[cells], feet + 100 * intervals.high[cells]
            whiskers = np.stack([beside, low, beside, np.minimum(high, 100)], axis=-1)
        ink = self.ink()
        ink.setAlpha(255 if len(order) <= _MOST_SEPARATE_BARS else 90)  # or they would hide the bars
        self.whiskers.set_lines(whiskers, ink)
        self.set_key(
            Swatches([Swatch(name, colour) for name, colour in zip(solution.names, colours, strict=True)])
        )

    def describe(self, x: float, y: float) -> str:
        if self.shown is None or not 1 <= round(x) <= len(self.order):
            return ""
        solution, sample = self.shown.solution, self.order[round(x) - 1]
        parts, intervals = [solution.samples[sample]], solution.intervals
        for k, name in enumerate(solution.names):
            span = (
                f" ({intervals.low[sample, k]:.1%} to {intervals.high[sample, k]:.1%})" if intervals else ""
            )
            parts.append(f"{name} {solution.result.proportions[sample, k]:.1%}{span}")
        return "  ·  ".join(parts)

    def table(self) -> export.Table:
        assert self.shown
        solution = self.shown.solution
        rows = ([solution.samples[i], *solution.result.proportions[i].tolist()] for i in self.order)
        return ["Sample", *solution.names], rows


class MarkerMap(Heatmap):
    """The selected features if there are several, and else each source's best markers."""

    picked = Signal(object)
    opened = Signal(int)

    def __init__(self) -> None:
        super().__init__("Markers", "Samples", "Features", "Share of its highest")
        self.rows: Ints = np.empty(0, int)
        self._samples: list[str] = []
        self.view.invertY()
        self.x_axis.whole_numbers = True
        self.strip = Bars()
        self.addItem(self.strip)
        self.clicked.connect(self._on_clicked)
        self.double_clicked.connect(self._on_double_clicked)

    def show_view(
        self, view: View, colours: Sequence[QColor], arrangement: Arrangement, chosen: Ints
    ) -> None:
        markers, order = view.solution.markers, arrangement.order
        if len(chosen) > 1:
            rows = chosen[np.argsort(-markers.score[chosen], kind="stable")[:_MOST_ROWS]]
            rows = rows[np.argsort(markers.source[rows], kind="stable")]
            self.set_title(
                f"{len(rows)} of {len(chosen):,} selected" if len(rows) < len(chosen) else "Selected"
            )
        else:
            rows = np.concatenate([view.markers_of(k)[:_MARKERS_EACH] for k in range(len(colours))])
            self.set_title("Best markers")
        self.set_placeholder("" if len(rows) else "No feature marks a source.")
        same = (len(rows), len(order)) == self.values.shape
        self.rows, self._samples = rows, [view.solution.samples[i] for i in order]
        if not len(rows):
            return
        edges, width = (0.5, len(order) + 0.5), len(order) / 30
        names = [view.table.label(row) for row in rows]
        self.set_values(view.relative_levels(rows)[:, order], edges, levels=(0, 1), names=names)
        sources, firsts, sizes = np.unique(markers.source[rows], return_index=True, return_counts=True)
        strip = [
            (0.5 - 1.3 * width, top, 0.5 - 0.3 * width, top + n)
            for top, n in zip(firsts + 0.5, sizes, strict=True)
        ]
        self.strip.set_bars(np.array(strip), [colours[source] for source in sources])
        self.x_axis.set_names(arrangement.names)
        self.set_labels(arrangement.label, self.y_label)
        self.set_home((0.5 - 1.4 * width, edges[1]), (0.5, len(rows) + 0.5), go=not same)
        if len(chosen) == 1 and chosen[0] in rows:
            self.highlight(rows.tolist().index(chosen[0]))

    def describe(self, x: float, y: float) -> str:
        cell = self.cell_at(x, y)
        if cell is None:
            return ""
        level = "missing" if np.isnan(self.values[cell]) else f"{self.values[cell]:.0%} of its highest"
        return f"{self.names[cell[0]]}\n{self._samples[cell[1]]}: {level}"

    def table(self) -> export.Table:
        rows = zip(self.names, self.values.tolist(), strict=True)
        return ["Feature", *self._samples], ([name, *values] for name, values in rows)

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if cell := self.cell_at(x, y):
            self.picked.emit(self.rows[[cell[0]]])

    @Slot(float, float)
    def _on_double_clicked(self, x: float, y: float) -> None:
        if self.highlighted is not None:  # the first of the two clicks chose it
            self.opened.emit(int(self.rows[self.highlighted]))
