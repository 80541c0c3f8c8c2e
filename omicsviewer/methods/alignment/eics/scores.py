"""How well a feature's chromatograms agree on one time axis, and how repeatable its areas are."""

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.eics.traces import interpolate_rows, scan_interval, smooth_rows
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.feature import Eics, Evidence, Scores
from omicsviewer.model.samples import Design

SCORE_REACH = 14.0  # s on each side of the feature
OVERLAP_PAIRS = 20_000  # all pairs up to 200 runs
FEWEST_QCS = 3


def score(evidence: Evidence, times: Floats, rt: float, areas: Floats) -> Scores:
    """The scores of a feature whose EIC points land at `times`, (runs, points), with its apex at `rt`."""
    curves = aligned_curves(evidence.eics, times, rt)
    return Scores(correlation(curves), overlap(curves), area_cv(areas[repeated_runs(evidence.design)]))


def aligned_curves(eics: Eics, times: Floats, rt: float, reach: float = SCORE_REACH) -> Floats:
    """The EICs, smoothed over one scan, on a common grid within `reach` seconds of `rt`."""
    step = scan_interval(eics)
    grid = rt + step * np.arange(-int(reach / step), int(reach / step) + 1)
    if times.size:
        grid = grid[(grid >= times[:, 0].min()) & (grid <= times[:, -1].max())]
    return interpolate_rows(grid[None], times, smooth_rows(eics.intensities, 1.0, eics.counts), eics.counts)


def correlation(curves: Floats) -> float:
    """Pearson's r, averaged over all pairs of rows, each row with itself included. Flat rows have none.

    That average is the squared length of the mean standardised row, so no pair is visited.
    """
    if curves.shape[1] < 2:
        return float("nan")
    means = curves.mean(axis=1)
    centred = curves - means[:, None]
    lengths = np.sqrt(np.einsum("ij,ij->i", centred, centred))
    varies = lengths > 1e-9 * np.abs(means)
    if varies.sum() < 2:
        return float("nan")
    mean_row = np.einsum("i,ij->j", varies / np.where(varies, lengths, 1.0), centred) / varies.sum()
    return min(1.0, float(mean_row @ mean_row))


def overlap(curves: Floats) -> float:
    """The area under both curves over the smaller area, averaged like `correlation`. Empty rows have none.

    Past `OVERLAP_PAIRS` pairs, each row meets only the rows at a few evenly spread distances in run order.
    """
    areas = curves.sum(axis=1)
    curves, areas = curves[areas > 0], areas[areas > 0]
    runs = len(curves)
    if runs < 2:
        return float("nan")
    # Going round the circle of runs, distance d and distance runs - d give the same pairs.
    distances = np.arange(1, runs // 2 + 1)
    weights = np.where(2 * distances == runs, 0.5, 1.0)
    affordable = max(OVERLAP_PAIRS // runs, 5)
    if len(distances) > affordable:
        distances = distances[((np.arange(affordable) + 0.5) * len(distances) / affordable).astype(int)]
        weights = np.ones(affordable)
    means = np.array([_mean_overlap(curves, areas, distance) for distance in distances])
    return float((1 + (runs - 1) * (means @ weights) / weights.sum()) / runs)


@njit(nogil=True, cache=True, fastmath=True)
def _mean_overlap(curves: Floats, areas: Floats, distance: int) -> float:
    total = 0.0
    for run in range(len(curves)):
        other = (run + distance) % len(curves)
        first, second, shared = curves[run], curves[other], 0.0
        for p in range(len(first)):
            shared += first[p] if first[p] < second[p] else second[p]
        total += shared / min(areas[run], areas[other])
    return total / len(curves)


def repeated_runs(design: Design) -> Bools:
    """The runs whose areas the CV is taken over: the QCs, or all but the blanks where QCs are too few."""
    return design.is_qc if design.is_qc.sum() >= FEWEST_QCS else ~design.is_blank


def area_cv(areas: Floats) -> float:
    """Sample standard deviation over mean, of the areas that are not NaN."""
    areas = areas[np.isfinite(areas)]
    if len(areas) < 2 or areas.mean() <= 0:
        return float("nan")
    return float(areas.std(ddof=1) / areas.mean())
