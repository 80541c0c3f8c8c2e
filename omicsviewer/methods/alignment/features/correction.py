"""One smooth warp for each run, fitted to the features that most runs share."""

import numpy as np

from omicsviewer.methods.alignment.features.rough import rough_shifts
from omicsviewer.methods.alignment.features.smoothing import smooth_shifts
from omicsviewer.methods.alignment.features.table import PeakTable
from omicsviewer.methods.alignment.features.tracking import follow
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.peaks import Correction
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design

_PEAKS_A_RUN = 1000
_KNOTS = 33
_LEAST_ANCHORS = 2
_LEAST_TO_MOVE = 3  # anchors, to move a borrowed warp: their median survives one chance match
_LEAST_SLOPE = 0.2  # of raw against corrected time: keeps every warp invertible


def correct_runs(table: PeakTable, design: Design, max_drift: float, progress: Progress) -> list[Correction]:
    """Warps onto the median run's time axis. One with no anchors was borrowed from neighbouring runs."""
    runs = len(design.batches)
    table = table.clearest(runs, _PEAKS_A_RUN)
    counts = np.bincount(table.run, minlength=runs)
    width = float(np.median(table.width))
    knots = np.linspace(table.time.min() - width, table.time.max() + width, _KNOTS)
    reference = _reference(counts, design)
    shifts = rough_shifts(table, reference, knots, runs, max_drift, progress)
    is_full = counts >= counts[reference] / 4
    shifts, _ = _borrow(shifts, np.isfinite(shifts[:, 0]), design.batches)
    shifts -= np.median(shifts[is_full], axis=0)
    anchors = np.zeros(runs, int)
    for sweep in range(2):
        progress.report("Correcting retention times", sweep + 1, 3)
        times, lags = _anchors(table, _warps(knots, shifts, anchors), is_full, progress)
        if len(times) < _LEAST_ANCHORS:
            break
        shifts, anchors = smooth_shifts(lags, times, knots, shifts, width, progress)
        shifts, anchors = _mend_sparse_runs(shifts, anchors, lags, times, knots, design.batches)
    return _warps(knots, shifts, anchors)


def _reference(counts: Ints, design: Design) -> int:
    """A run with many peaks near the middle of the run order; a QC if possible, for it holds everything."""
    rich = counts >= 0.8 * np.quantile(counts[counts > 0], 0.75)
    choices = next(np.flatnonzero(c) for c in (rich & design.is_qc, rich & ~design.is_blank, rich) if c.any())
    return int(choices[len(choices) // 2])


def _warps(knots: Floats, shifts: Floats, anchors: Ints) -> list[Correction]:
    ramp = _LEAST_SLOPE * knots
    raw = np.maximum.accumulate(knots + shifts - ramp, axis=1) + ramp
    return [Correction(row, knots, int(count)) for row, count in zip(raw, anchors, strict=True)]


def _anchors(
    table: PeakTable, warps: list[Correction], is_full: Bools, progress: Progress
) -> tuple[Floats, Floats]:
    """The ascending times of the features in most runs, and (runs, anchors) how late each run has them."""
    corrected = table.corrected(warps)
    tracks = follow(corrected, len(warps), progress)
    wanted = min(0.6 * is_full.sum(), 0.8 * tracks.sizes.max())
    tracks = tracks.take(tracks.sizes >= max(wanted, 2))
    if len(tracks):  # the apex of a broad hump says little
        widths = tracks.median(table.width)
        tracks = tracks.take(widths <= 4 * np.quantile(widths, 0.25))
    times = tracks.median(corrected.time)
    order = np.argsort(times, kind="stable")
    tracks, times = tracks.take(order), times[order]
    lags = np.full((len(warps), len(times)), np.nan)
    lags[table.run[tracks.rows], tracks.owners] = table.time[tracks.rows] - times[tracks.owners]
    return times, lags


def _mend_sparse_runs(
    shifts: Floats, anchors: Ints, lags: Floats, times: Floats, knots: Floats, batches: Ints
) -> tuple[Floats, Ints]:
    """A run with few anchors takes its neighbours' warp, moved by the median of those that it has."""
    shifts, sparse = _borrow(shifts, anchors >= max(anchors.max() / 4, 1), batches)
    for run in sparse:
        left = lags[run] - np.interp(times, knots, shifts[run])
        left = left[np.isfinite(left)]
        anchors[run] = len(left) if len(left) >= _LEAST_TO_MOVE else 0
        if anchors[run]:
            shifts[run] += np.median(left)
    return shifts, anchors


def _borrow(shifts: Floats, sound: Bools, batches: Ints) -> tuple[Floats, Ints]:
    """Replace each other run's shifts by the mean of the sound runs either side of it, within its batch."""
    shifts, others = shifts.copy(), np.flatnonzero(~sound)
    for run in others:
        same_batch = sound & (batches == batches[run])
        lenders = np.flatnonzero(same_batch if same_batch.any() else sound)
        after = int(np.searchsorted(lenders, run))
        shifts[run] = shifts[lenders[max(after - 1, 0) : after + 1]].mean(axis=0)
    return shifts, others
