"""How many sources: the MDL curve, and a network's second opinion."""

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, blend
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.gui.widgets.labels import percent, tooltip
from omicsviewer.methods.deconvolution.associations import MAX_Q
from omicsviewer.study.deconvolution.exploring import View

_ABOUT = "The minimum description length (MDL) weighs the fit against the number of sources. Lowest is best."


def second_opinion(view: View) -> int | None:
    """The network's count, if it is among those tried. A higher one counts variation of every kind."""
    return view.network_count if view.network_count in view.solution.result.source_counts else None


def doubt_about_count(view: View) -> str:
    """A warning, if the number of sources was left to MDL and the network disagrees."""
    result, guess = view.solution.result, view.network_count
    request = view.solution.request
    if guess is None or request.known or request.parameters.sources or guess == result.sources:
        return ""
    other = f"says {guess}"
    if guess > result.source_counts.max():
        other = "finds more patterns than a few sources explain"
    return (
        f"The number of sources is uncertain: MDL chooses {result.sources}, but a second estimate {other}. "
        f"{_following_groups(view)}Try fewer or more with the keys [ and ]."
    )


def _following_groups(view: View) -> str:
    """A difference between the groups can pass for one more source."""
    grouped = (each for each in view.associations if each.factor == "group" and each.q_value <= MAX_Q)
    closest = max(grouped, key=lambda each: each.explained, default=None)
    return f"{view.solution.names[closest.source]} follows the groups. " if closest else ""


class MdlPlot(Plot):
    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("MDL", "Sources (click to choose)", "Excess MDL")
        self.shown: View | None = None
        self.x_axis.whole_numbers = True
        self.view.setMouseEnabled(x=False)
        self.votes, self.curve, self.network = Bars(), Lines(1.5), Lines(1.4, Qt.PenStyle.DashLine)
        self.dots, self.mark = Marks("MDL"), Marks("shown", size=15, hollow=True)
        for item in (self.votes, self.network, self.curve, self.dots, self.mark):
            self.addItem(item)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tooltip(_ABOUT))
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
        guess, intervals = second_opinion(view), view.solution.intervals
        self.network.set_lines([guess, -top, guess, 2 * top] if guess else [], scheme.warning)
        self.set_key(Swatches([Swatch("2nd opinion", scheme.warning, "d")]) if guess else None)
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
            share = intervals.source_shares[intervals.source_counts == count].sum()
            text += f"\nChosen by {percent(share)} of resamples"
        if count == second_opinion(self.shown):
            text += "\nA trained network's estimate"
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
