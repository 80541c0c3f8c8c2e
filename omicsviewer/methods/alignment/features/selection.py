"""Which groups of peaks are features: those in enough runs, and not there by chance."""

import math

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.features.table import Groups, PeakTable
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design

_MOST = 0.6  # of a batch or of the QCs
_SURROUNDINGS = 10  # peak widths each side, in which the density of noise peaks is taken
_CHANCE = 1e-3  # a cohort has thousands of noise peaks around which others could gather
_GROUPS_A_CALL = 100


def counted_runs(design: Design) -> int:
    return int(np.count_nonzero(~design.is_blank)) or len(design.is_blank)


def is_common(table: PeakTable, groups: Groups, design: Design, min_fraction: float) -> Bools:
    """In enough of all runs; or in most, and at least three, of one batch's runs or of the QCs."""
    common = groups.sizes >= math.ceil(min_fraction * counted_runs(design) - 1e-9)
    doubtful = np.flatnonzero(~common & (groups.sizes >= 3))
    rare = groups.take(doubtful)
    owners, runs = rare.owners, table.run[rare.rows]
    batches = [(design.batches == batch) & ~design.is_blank for batch in np.unique(design.batches)]
    for subset in (design.is_qc, *batches):
        found = np.bincount(owners[subset[runs]], minlength=len(rare))
        common[doubtful] |= found >= max(3, max(min_fraction, _MOST) * subset.sum())
    return common


def is_credible(table: PeakTable, groups: Groups, runs: int, clear: float, progress: Progress) -> Bools:
    """Clear of the noise; or else recurring more often and more tightly than the peaks around it would."""
    from scipy.special import bdtrc

    credible = groups.median(table.signal_to_noise) >= clear
    faint = groups.take(~credible)
    mass, time, width = (faint.median(values) for values in (table.mass, table.time, table.width))
    first = np.maximum(time - _SURROUNDINGS * width, table.time.min())
    last = np.minimum(time + _SURROUNDINGS * width, table.time.max())
    weak = np.flatnonzero(table.signal_to_noise < clear)
    weak = weak[np.argsort(table.mass[weak])]
    low, high = np.searchsorted(table.mass[weak], [mass - 1, mass + 1])
    weak_times, around = table.time[weak], np.zeros(len(faint))
    for start in range(0, len(faint), _GROUPS_A_CALL):
        progress.check()
        some = slice(start, start + _GROUPS_A_CALL)
        around[some] = _count_between(weak_times, low[some], high[some], first[some], last[some])
    density = np.maximum(around - faint.sizes, 0) / runs / np.maximum(last - first, width)
    steps = np.abs(np.diff(table.time[faint.rows], prepend=0))
    steps[faint.offsets[:-1]] = 0
    spread = 4 * np.bincount(faint.owners, steps, len(faint)) / np.maximum(faint.sizes - 1, 1)
    hit = -np.expm1(-density * np.maximum(spread, width / 2))  # the chance of a peak there in one run
    credible[~credible] = (bdtrc(faint.sizes - 2, runs - 1, hit) < _CHANCE) | (density == 0)
    return credible


@njit(nogil=True, cache=True)
def _count_between(times: Floats, low: Ints, high: Ints, first: Floats, last: Floats) -> Floats:
    counts = np.zeros(len(low))
    for i in range(len(low)):
        for time in times[low[i] : high[i]]:
            counts[i] += first[i] <= time <= last[i]
    return counts
