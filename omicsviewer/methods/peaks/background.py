"""Baseline and noise of an EIC, from the stretches before and after a peak."""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats

CLIP_SIGMAS = 3.0  # points further above the baseline belong to other peaks
CLIP_ROUNDS = 8
MIN_EDGES = 4


@njit(nogil=True, cache=True)
def measure_background(before: Floats, after: Floats, least_noise: float) -> tuple[float, float, float]:
    """Baseline, noise, and the share of scans that hold a point.

    The first two are the mean and standard deviation of the points that are in no other peak. The ceiling
    that tells those apart starts low, at the mean of the weaker points, and settles by clipping.
    """
    _, _, ceiling, occupied = _moments_below(before, after, np.inf)
    if occupied == 0:
        return 0.0, least_noise, 0.0
    if occupied < 1:
        least_noise = max(least_noise, _vanishing_level(before, after) / 2)
    _, _, ceiling, _ = _moments_below(before, after, ceiling + least_noise)
    mean = deviation = 0.0
    for _ in range(CLIP_ROUNDS):
        previous = ceiling
        mean, deviation, _, _ = _moments_below(before, after, ceiling + least_noise)
        ceiling = mean + CLIP_SIGMAS * deviation
        if abs(ceiling - previous) <= 0.05 * deviation:
            break
    return mean, max(deviation, least_noise), occupied


@njit(nogil=True, cache=True, fastmath={"reassoc"})
def _moments_below(before: Floats, after: Floats, ceiling: float) -> tuple[float, float, float, float]:
    """Of the scans up to `ceiling`: mean and standard deviation, then mean and share of those above zero."""
    count = stored = total = squares = 0.0
    for side in (before, after):
        for scan in range(len(side)):
            weight = 1.0 if side[scan] <= ceiling else 0.0
            count += weight
            stored += weight if side[scan] > 0 else 0.0
            total += weight * side[scan]
            squares += weight * side[scan] * side[scan]
    count = max(count, 1.0)
    mean = total / count
    return mean, np.sqrt(max(squares / count - mean * mean, 0.0)), total / max(stored, 1.0), stored / count


@njit(nogil=True, cache=True, fastmath={"reassoc"})
def _vanishing_level(before: Floats, after: Floats) -> float:
    """The typical point next to an empty scan, from the mean of fourth roots, which resists outliers.

    A peak fades before it vanishes, so this is the local threshold, or the level of an ion that flickers.
    """
    edges = total = 0.0
    for side in (before, after):
        for scan in range(len(side) - 1):
            is_edge = 1.0 if (side[scan] == 0) != (side[scan + 1] == 0) else 0.0
            edges += is_edge
            total += is_edge * np.sqrt(np.sqrt(side[scan] + side[scan + 1]))
    return (total / edges) ** 4 if edges >= MIN_EDGES else 0.0
