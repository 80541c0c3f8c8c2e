"""One feature as arrays that are ready to draw. Nothing here knows of widgets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.feature import Alignment, Eics, Evidence, Origin
from omicsviewer.model.samples import Sample

_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16  # close to a Gaussian of one scan, as the scores use
_HEADROOM = 2.5  # a neighbour taller than this many times the feature is cut off at first
_IMAGE_COLUMNS = 256

RAW, GLOBAL, NCGTW = "as acquired", "global correction", "ncGTW"  # the names of the sides


@dataclass(frozen=True)
class Display:
    """The analyst's choices of how to look. They change nothing in the study."""

    colour_by: str = "order"
    raw_before: bool = False
    scaled: bool = True
    smoothed: bool = True
    only_qcs: bool = False


@dataclass(frozen=True)
class Side:
    """The shown runs on one time axis."""

    name: str
    times: Floats  # (runs, points)
    apex: Floats  # (runs,) on this axis, as are the bounds
    start: Floats
    end: Floats
    origin: Ints
    centre: float  # the feature's own time

    @property
    def absent(self) -> Bools:
        return self.origin == Origin.ABSENT

    def bounds(self, run: int | None) -> tuple[float, float] | None:
        """One run's integration bounds, or with None the typical ones."""
        known = np.isfinite(self.start + self.end)
        if run is not None and known[run]:
            return float(self.start[run]), float(self.end[run])
        return (
            (float(np.median(self.start[known])), float(np.median(self.end[known]))) if known.any() else None
        )

    @property
    def places(self) -> Floats:
        """Each run's apex, or where its peak was sought."""
        return np.where(np.isnan(self.apex), np.clip(self.centre, self.start, self.end), self.apex)

    def toward(self, other: "Side", share: float) -> "Side":
        """`other`, with its times only `share` of the way from here."""
        moved: dict[str, Any] = {}
        for name in ("times", "apex", "start", "end"):
            old, new = getattr(self, name), getattr(other, name)
            moved[name] = np.where(np.isnan(old), new, old + share * (new - old))
        return replace(other, **moved)


@dataclass(frozen=True)
class Scene:
    """Per-run values cover the shown runs only, in run order."""

    runs: Ints  # their places in the cohort
    names: list[str]
    raw_times: Floats
    curves: Floats  # (runs, points); NaN where nothing was measured
    scaled: bool
    height: float  # of the feature's tallest peak in `curves`
    window: tuple[float, float]
    width: float  # of the feature's peak, at half height
    pins: Floats  # (runs,) raw s; NaN without one

    @property
    def top(self) -> float:
        return 1.06 * float(np.clip(np.nanmax(self.curves, initial=0), self.height, _HEADROOM * self.height))

    def side(self, name: str, alignment: Alignment, *, raw: bool = False) -> Side:
        """The peaks of `alignment`, on its own axis or on the raw one."""
        peaks = alignment.peaks
        marks = np.column_stack([peaks.apex, peaks.start, peaks.end])[self.runs]
        times = self.raw_times if raw else alignment.times[self.runs]
        if not raw:
            marks = _converted(marks, self.raw_times, times)
        return Side(name, times, marks[:, 0], marks[:, 1], marks[:, 2], peaks.origin[self.runs], alignment.rt)

    def raw_time(self, side: Side, run: int, time: float) -> float:
        return float(np.interp(time, side.times[run], self.raw_times[run]))

    def on_side(self, side: Side, raw_times: Floats) -> Floats:
        """(runs, n) raw times on the side's axis."""
        return _converted(raw_times, self.raw_times, side.times)

    def curves_at(self, side: Side, times: Floats) -> Floats:
        """Each run's curve at its (runs, n) times."""
        return _read_rows(times, side.times, self.curves)

    def heights_at(self, side: Side, times: Floats, wanted: Bools) -> Floats:
        """Each wanted run's curve at its own time; NaN for the others."""
        return np.where(wanted, self.curves_at(side, times[:, None])[:, 0], np.nan)

    def image(self, side: Side) -> Floats:
        """(runs, columns): the curves on an even grid across the window."""
        edges = np.linspace(*self.window, _IMAGE_COLUMNS + 1)
        grid = (edges[1:] + edges[:-1]) / 2
        values = _read_rows(grid, side.times, np.nan_to_num(self.curves))
        return (values * ((grid >= side.times[:, :1]) & (grid <= side.times[:, -1:]))).astype(np.float32)


def alike(one: Scene | Side, other: Scene | Side) -> bool:
    """Whether the two would be drawn the same."""
    return all(
        np.array_equal(mine, theirs, equal_nan=True) if isinstance(mine, np.ndarray) else mine == theirs
        for mine, theirs in zip(vars(one).values(), vars(other).values(), strict=True)
    )


def build_scene(
    evidence: Evidence,
    baseline: Alignment,
    samples: Sequence[Sample],
    display: Display,
    pins: Mapping[str, float] | None = None,
) -> Scene:
    eics, is_qc = evidence.eics, evidence.design.is_qc
    runs = np.flatnonzero(is_qc) if display.only_qcs and is_qc.any() else np.arange(len(samples))
    curves = _curves(eics, display.smoothed)[runs]
    heights = _heights(curves, evidence, baseline, runs)
    if display.scaled:
        # Runs without the peak are scaled like the others, or their noise would fill the plot.
        usual = np.median(heights[heights > 0]) if heights.any() else 1.0
        curves = curves / np.maximum(heights, 0.15 * usual)[:, None]
    height = 1.0 if display.scaled else float(heights.max()) or 1.0
    window = _window(evidence)
    names = [samples[run].name for run in runs.tolist()]
    pinned = np.array([(pins or {}).get(name, np.nan) for name in names])
    width = evidence.feature.width
    return Scene(runs, names, eics.raw_times[runs], curves, display.scaled, height, window, width, pinned)


def _window(evidence: Evidence) -> tuple[float, float]:
    """The feature's window, without any stretch before the first scan or after the last."""
    feature, eics = evidence.feature, evidence.eics
    rows = np.flatnonzero(eics.counts)
    first = eics.corrected_times[rows, 0].min(initial=feature.rt - feature.width)
    last = eics.corrected_times[rows, eics.counts[rows] - 1].max(initial=feature.rt + feature.width)
    return max(feature.window_start, float(first)), min(feature.window_end, float(last))


def _curves(eics: Eics, smoothed: bool) -> Floats:
    values = eics.intensities.astype(np.float64)
    points = np.arange(values.shape[1])
    if smoothed:
        reach = len(_SMOOTHING) // 2
        places = np.clip(np.arange(-reach, len(points) + reach), 0, np.maximum(eics.counts - 1, 0)[:, None])
        padded = values.take(places + len(points) * np.arange(len(values))[:, None])
        values = np.convolve(padded.ravel(), _SMOOTHING, "same").reshape(padded.shape)[:, reach:-reach]
    return np.where(points < eics.counts[:, None], values, np.nan)


def _heights(curves: Floats, evidence: Evidence, baseline: Alignment, runs: Ints) -> Floats:
    """Each run's highest point where any run has this feature, so that a far neighbour sets no scale."""
    feature, times = evidence.feature, evidence.eics.corrected_times[runs]
    apexes = _converted(feature.detected[runs, :1], evidence.eics.raw_times[runs], times)
    low = np.nanmin(apexes - feature.width, initial=baseline.start)
    high = np.nanmax(apexes + feature.width, initial=baseline.end)
    return np.nanmax(curves, axis=1, where=(times >= low) & (times <= high), initial=0.0)


def _converted(times: Floats, source: Floats, target: Floats) -> Floats:
    """(runs, n) times from one axis to another."""
    return times + _read_rows(times, source, target - source)


def _read_rows(at: Floats, x: Floats, y: Floats) -> Floats:
    """`np.interp` for every row, in one call with the rows laid end to end.

    Not the methods' kernel, as its first call would stall the window while it loads or compiles.
    """
    offsets = (np.ptp(x) + 1.0) * np.arange(len(x))[:, None]
    return np.interp(np.clip(at, x[:, :1], x[:, -1:]) + offsets, (x + offsets).ravel(), y.ravel())
