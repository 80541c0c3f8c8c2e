"""Turn groups of peaks into features: where to cut their EICs, and whose peaks lie inside."""

from collections.abc import Callable, Sequence

import numpy as np

from omicsviewer.methods.alignment.features.flags import Flags
from omicsviewer.methods.alignment.features.table import Groups, PeakTable, close_pairs, column
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Feature
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.progress import Progress

_SCORED_REACH = 14.0  # s each side of the apex, over which an alignment is scored
_MARGIN = 3  # peak widths


def describe(
    peaks: Sequence[Peaks],
    corrections: Sequence[Correction],
    table: PeakTable,
    groups: Groups,
    flags: Flags,
    mz_half_width: Callable[[Floats], Floats],
    progress: Progress,
) -> list[Feature]:
    """One feature for each group, sorted by m/z and then time."""
    rt, width = groups.median(table.time), groups.median(table.width)
    detected = np.full((len(groups), len(peaks), 3), np.nan)
    owners, runs = groups.owners, table.run[groups.rows]
    for i, name in enumerate(("apex", "start", "end")):
        progress.check()
        detected[owners, runs, i] = column(peaks, name)[groups.rows]
    start, end = _windows(detected, corrections, rt, width)
    peak_mz = column(peaks, "mz")
    mz = groups.median(peak_mz)
    low, high = _mz_ranges(groups, peak_mz, mz, mz_half_width(mz), rt, width)
    # A peak's centroids scatter about its m/z, so one just outside the range still shows in the EIC.
    own, other = close_pairs((low + high) / 2, mz, 0.75 * (high - low))
    earliest, latest = groups.reduce(np.minimum, table.time), groups.reduce(np.maximum, table.time)
    near = (own != other) & (latest[other] >= start[own]) & (earliest[other] <= end[own])
    other, bounds = other[near], np.searchsorted(own[near], np.arange(len(groups) + 1))
    features = []
    for f in np.lexsort((rt, mz)).tolist():
        progress.check()
        neighbours = [np.empty((0, 4))]
        for g in other[bounds[f] : bounds[f + 1]]:
            times = table.time[groups[g]]
            inside = table.run[groups[g]][(times >= start[f]) & (times <= end[f])]
            neighbours.append(np.column_stack([inside, detected[g, inside]]))
        features.append(
            Feature(
                mz=float(mz[f]),
                mz_low=float(low[f]),
                mz_high=float(high[f]),
                rt=float(rt[f]),
                width=float(width[f]),
                window_start=float(start[f]),
                window_end=float(end[f]),
                detected=detected[f],
                neighbours=np.concatenate(neighbours),
                flagged=bool(flags.reasons[f]),
                p_value=float(flags.p_values[f]),
                reason=flags.reasons[f],
            )
        )
    return features


def _windows(
    detected: Floats, corrections: Sequence[Correction], rt: Floats, width: Floats
) -> tuple[Floats, Floats]:
    start, end = rt - _SCORED_REACH, rt + _SCORED_REACH
    for run, correction in enumerate(corrections):
        start = np.fmin(start, correction.to_corrected(detected[:, run, 1]))
        end = np.fmax(end, correction.to_corrected(detected[:, run, 2]))
    return start - _MARGIN * width, end + _MARGIN * width


def _mz_ranges(
    groups: Groups, peak_mz: Floats, mz: Floats, tolerance: Floats, rt: Floats, width: Floats
) -> tuple[Floats, Floats]:
    """The tolerance, widened to hold every peak, but ending halfway to an ion that elutes alongside."""
    low = np.minimum(mz - tolerance, groups.reduce(np.minimum, peak_mz) - tolerance / 4)
    high = np.maximum(mz + tolerance, groups.reduce(np.maximum, peak_mz) + tolerance / 4)
    own, other = close_pairs(mz, mz, 2 * (high - low))
    alongside = np.abs(rt[own] - rt[other]) < width[own] + width[other]
    apart, halfway = (mz[other] - mz[own]) / tolerance[own], (mz[own] + mz[other]) / 2
    below, above = alongside & (apart < -1), alongside & (apart > 1)
    np.maximum.at(low, own[below], halfway[below])
    np.minimum.at(high, own[above], halfway[above])
    return low, high
