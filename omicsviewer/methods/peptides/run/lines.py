"""Reads the run along lines: one m/z, over the scans of one elution peak."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.run import Run

MIN_FLANK = 6  # scans on each side that give a line's baseline
TINY = 1e-30


@dataclass(frozen=True)
class Lines:
    """Rows are padded on the right, as the profiles are."""

    points: Ints  # (lines, scans) into the run; -1 where there is none
    signal: Floats  # (lines, scans) above the baseline
    mz: Floats  # (lines,) observed; as asked for where there is no signal

    def heights(self, profiles: Floats) -> Floats:
        """At the apex, by least squares."""
        return _dot(self.signal, profiles) / (_dot(profiles, profiles) + TINY)

    def likeness(self, profiles: Floats) -> Floats:
        """The cosine between each line and its profile; 0 for a lone point."""
        cosine = _dot(self.signal, profiles) / np.sqrt(
            _dot(self.signal, self.signal) * _dot(profiles, profiles) + TINY
        )
        return np.where(np.count_nonzero(self.signal, axis=1) > 1, cosine, 0.0)


def read_lines(run: Run, mz: Floats, half_width: Floats, first: Ints, stop: Ints, scans: int) -> Lines:
    """The strongest point within `half_width` of each `mz`, in each scan from `first` up to `stop`."""
    low, high = np.searchsorted(run.mz, mz - half_width), np.searchsorted(run.mz, mz + half_width)
    points, signal = np.full((len(mz), scans), -1, np.int32), np.zeros((len(mz), scans))
    _fill(run.intensities, run.scans, len(run.times), low, high, first, stop, points, signal)
    total = signal.sum(axis=1)
    observed = np.divide(_dot(signal, run.mz[points]), total, out=mz.copy(), where=total > 0)
    return Lines(points, signal, observed)


def _dot(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("ij,ij->i", left, right)
    return product


@njit(nogil=True, cache=True)
def _fill(
    intensities: Floats,
    scans: Ints,
    scan_count: int,
    low: Ints,
    high: Ints,
    first: Ints,
    stop: Ints,
    points: Ints,
    signal: Floats,
) -> None:
    """The baseline is the mean of the lower flank, so that a tail or a neighbour does not raise it."""
    for line in range(len(low)):
        start, end = first[line], stop[line]
        flank = max((end - start) // 2, MIN_FLANK)
        before = after = 0.0
        for point in range(low[line], high[line]):
            scan, value = scans[point], intensities[point]
            if scan < start - flank or scan >= end + flank:
                continue
            if scan < start:
                before += value
            elif scan >= end:
                after += value
            elif value > signal[line, scan - start]:
                signal[line, scan - start], points[line, scan - start] = value, point
        baseline = np.inf
        if start >= MIN_FLANK:
            baseline = before / min(flank, start)
        if scan_count - end >= MIN_FLANK:
            baseline = min(baseline, after / min(flank, scan_count - end))
        if baseline < np.inf:
            for at in range(end - start):
                signal[line, at] = max(signal[line, at] - baseline, 0.0)
