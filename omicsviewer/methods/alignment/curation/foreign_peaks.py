"""Puts another tool's peaks back on a run's raw times. XCMS reports them after its own correction."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from omicsviewer.methods.alignment.curation.targets import HalfWidth
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.peaks import Peaks

_NEIGHBOURS = 15  # peaks whose median shift is the local one
_FURTHEST_WIDTHS = 20


def on_raw_times(theirs: Peaks, ours: Peaks, half_width: HalfWidth) -> Peaks:
    """`theirs`, moved by the shift that lays them on the peaks detected here in the same run."""
    if not len(theirs) or not len(ours):
        return theirs
    theirs = theirs.take(np.argsort(theirs.apex, kind="stable"))
    mine, other = _same_mass(theirs.mz, ours.mz, half_width)
    width = float(np.median(ours.width))
    shifts = ours.apex[other] - theirs.apex[mine]
    near = np.abs(shifts) < _FURTHEST_WIDTHS * width
    if not near.any():
        return theirs
    mine, other, shifts = mine[near], other[near], shifts[near]
    # Isomers are told apart first by height, which no correction changes, and then by the shift of the rest.
    unlike = np.abs(np.log(np.maximum(theirs.height[mine], 1e-9) / ours.height[other]))
    best = _best_of_each(mine, np.nan_to_num(unlike) + np.abs(shifts) / (_FURTHEST_WIDTHS * width))
    alike = best[unlike[best] < 0.05]
    best = (
        alike if len(alike) > len(best) / 2 else best
    )  # a tool that measures heights as we do leaves no doubt
    local = median_filter(shifts[best], min(_NEIGHBOURS, len(best)) | 1, mode="mirror")
    shift = np.interp(theirs.apex, theirs.apex[mine[best]], local)
    best = _best_of_each(mine, np.abs(shifts - shift[mine]))
    best = best[np.abs(shifts[best] - shift[mine[best]]) < 0.75 * ours.width[other[best]]]
    shift[mine[best]] = shifts[best]
    widths = np.where(np.isfinite(theirs.width), theirs.width, width)
    widths[mine[best]] = ours.width[other[best]]
    return replace(
        theirs, apex=theirs.apex + shift, start=theirs.start + shift, end=theirs.end + shift, width=widths
    )


def completed(peaks: Peaks, width: float) -> Peaks:
    """With a neutral value wherever the other tool gave none."""
    widths = np.where(peaks.width > 0, peaks.width, width)
    height = np.where(peaks.height > 0, peaks.height, np.where(peaks.area > 0, peaks.area / widths, 1.0))
    return replace(
        peaks,
        start=np.where(peaks.start < peaks.apex, peaks.start, peaks.apex - widths),
        end=np.where(peaks.end > peaks.apex, peaks.end, peaks.apex + widths),
        width=widths,
        height=height,
        area=np.where(peaks.area > 0, peaks.area, height * widths),
        signal_to_noise=np.where(peaks.signal_to_noise > 0, peaks.signal_to_noise, 100.0),
    )


def _same_mass(theirs: Floats, ours: Floats, half_width: HalfWidth) -> tuple[Ints, Ints]:
    order, reach = np.argsort(ours), half_width(theirs)
    lows, highs = np.searchsorted(ours[order], theirs - reach), np.searchsorted(ours[order], theirs + reach)
    counts = highs - lows
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(np.arange(len(theirs)), counts), order[np.repeat(lows, counts) + within]


def _best_of_each(owners: Ints, costs: Floats) -> Ints:
    order = np.argsort(costs, kind="stable")
    return order[np.unique(owners[order], return_index=True)[1]]
