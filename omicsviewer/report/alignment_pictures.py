"""Pictures of the cohort's features, and of single features before and after."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection

from omicsviewer.methods.alignment.eics.traces import smooth_rows
from omicsviewer.report import drawing
from omicsviewer.study.features import FeatureRow, FeatureView
from omicsviewer.study.records import Cohort

MOST_CURVES = 100


def _shown(runs: int) -> np.ndarray:
    return np.linspace(0, runs - 1, min(runs, MOST_CURVES)).astype(int)


def overview(cohort: Cohort, rows: Sequence[FeatureRow]) -> str:
    figure, (features, corrections) = drawing.new_figure(2, 3.2)
    for queued, colour, size in ((False, drawing.QUIET, 7), (True, drawing.WARNING, 18)):
        chosen = [row for row in rows if row.in_queue == queued]
        features.scatter([row.rt for row in chosen], [row.mz for row in chosen], size, colour, linewidths=0)
    drawing.label(features, "Features; flagged ones in orange", "Time (s)", "m/z")
    times = np.linspace(cohort.scan_times.min(), cohort.scan_times.max(), 120)
    shown = _shown(len(cohort.runs))
    shifts = [np.column_stack([times, cohort.corrections[run].to_corrected(times) - times]) for run in shown]
    corrections.add_collection(
        LineCollection(shifts, colors=drawing.run_order_colours(len(shown)), linewidths=0.9)
    )
    corrections.autoscale()
    drawing.label(corrections, "Each run's global correction", "Raw time (s)", "Shift (s)")
    return drawing.as_png(figure)


class BeforeAndAfter:
    """Draws one feature after another on the same axes, which take longer to make than to draw."""

    def __init__(self) -> None:
        self._figure, (*self._overlays, self._apexes) = drawing.new_figure(3, 2.3)
        drawing.label(self._overlays[0], "Global correction", "Time (s)", "Intensity")
        drawing.label(self._overlays[1], "ncGTW", "Time (s)", "")
        drawing.label(self._apexes, "Apex before (grey), after (blue)", "Run order", "Time (s)")
        for plot in self._overlays:
            drawing.abbreviate_y(plot)
        self._apexes.locator_params(axis="x", integer=True)

    def draw(self, view: FeatureView) -> str:
        eics, shown = view.evidence.eics, _shown(len(view.runs))
        after = view.proposal.alignment if view.proposal else view.before
        smoothed = smooth_rows(eics.intensities, 1.0, eics.counts)
        spread = np.nanmax(np.abs([0.0, *(view.before.peaks.aligned_apex - after.rt)]))
        reach = spread + 3 * view.evidence.feature.width
        top = smoothed[np.abs(view.before.times - after.rt) < reach].max(initial=1.0)
        for plot in (*self._overlays, self._apexes):
            for artist in (*plot.collections, *plot.patches, *plot.lines):
                artist.remove()
        for plot, alignment in zip(self._overlays, (view.before, after), strict=True):
            curves = [
                np.column_stack([alignment.times[run], smoothed[run]])[: eics.counts[run]] for run in shown
            ]
            plot.add_collection(
                LineCollection(curves, colors=drawing.run_order_colours(len(shown)), linewidths=0.8)
            )
            plot.axvspan(alignment.start, alignment.end, color=drawing.ACCENT, alpha=0.07, linewidth=0)
            plot.set(xlim=(after.rt - reach, after.rt + reach), ylim=(0, 1.05 * top))
        order = np.arange(1, len(view.runs) + 1)
        for alignment, colour in ((view.before, drawing.QUIET), (after, drawing.ACCENT)):
            self._apexes.plot(order, alignment.peaks.aligned_apex, ".", color=colour, markersize=5)
        margin = 1.1 * max(spread, view.evidence.feature.width)
        self._apexes.set(xlim=(0, len(order) + 1), ylim=(after.rt - margin, after.rt + margin))
        return drawing.as_png(self._figure)
