"""Does a feature's apex follow run order, or step between batches?"""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

LEAST_PEAKS = 5
_FEATURES_A_CALL = 200


class Trends(NamedTuple):
    """One entry a feature; NaN where it has too few peaks. Distances are seconds."""

    order_p: Floats  # a line along run order, or neighbouring runs alike, as on a wave or a step
    order_move: Floats
    batch_p: Floats
    batch_move: Floats
    scatter: Floats  # standard deviation from one run to the next


def find_trends(times: Floats, runs: Ints, batches: Ints, offsets: Ints, progress: Progress) -> Trends:
    """Feature i has the peaks offsets[i]:offsets[i + 1], in run order; `times` are their apexes."""
    from scipy.special import fdtrc

    parts = []
    for first in range(0, len(offsets) - 1, _FEATURES_A_CALL):
        progress.check()
        parts.append(_analyse(times, runs, batches, offsets[first : first + _FEATURES_A_CALL + 1]))
    tests, measures = (np.concatenate(part) for part in zip(*parts, strict=True))
    line, serial, batch = fdtrc(tests[..., 1], tests[..., 2], tests[..., 0]).T
    order_move, batch_move, scatter = measures.T
    return Trends(np.minimum(2 * np.fmin(line, serial), 1), order_move, batch, batch_move, scatter)


@njit(nogil=True, cache=True)
def _analyse(times: Floats, runs: Ints, batches: Ints, offsets: Ints) -> tuple[Floats, Floats]:
    """(features, 3 tests, F and its two degrees of freedom), and (features, the three distances)."""
    features = len(offsets) - 1
    tests, measures = np.full((features, 3, 3), np.nan), np.full((features, 3), np.nan)
    for f in range(features):
        first, count = offsets[f], offsets[f + 1] - offsets[f]
        if count < LEAST_PEAKS:
            continue
        apex = times[first : first + count].copy()
        path = _running_median(apex, max(1, min(count // 12, 10)))
        steps = np.empty(count - 1)
        for i in range(count - 1):
            steps[i] = abs(apex[i + 1] - apex[i])
        scatter = 1.05 * np.median(steps)
        for i in range(count):
            # A stray peak must neither make a trend nor hide one.
            apex[i] = min(max(apex[i], path.min() - 2 * scatter), path.max() + 2 * scatter)
        _line_test(apex, runs[first : first + count], tests[f, 0])
        _serial_test(apex, tests[f, 1])
        measures[f, 0], measures[f, 2] = path.max() - path.min(), scatter
        measures[f, 1] = _means_test(apex, batches[first : first + count], tests[f, 2])
    return tests, measures


@njit(nogil=True, cache=True)
def _running_median(values: Floats, reach: int) -> Floats:
    """Of whole windows only; a long series is sampled at every `reach`-th."""
    medians = np.empty((len(values) - 2 * reach - 1) // reach + 2)
    for i in range(len(medians)):
        first = min(i * reach, len(values) - 2 * reach - 1)
        medians[i] = np.median(values[first : first + 2 * reach + 1])
    return medians


@njit(nogil=True, cache=True)
def _line_test(apex: Floats, runs: Ints, test: Floats) -> None:
    mean_apex, mean_run = apex.mean(), runs.mean()
    product, spread = 0.0, 0.0
    for i in range(len(apex)):
        product += (apex[i] - mean_apex) * (runs[i] - mean_run)
        spread += (runs[i] - mean_run) ** 2
    _f_test(apex, product**2 / spread, 1, test)


@njit(nogil=True, cache=True)
def _serial_test(apex: Floats, test: Floats) -> None:
    """Von Neumann's ratio d of successive differences to variance. d / 4 is close to a symmetric beta."""
    count, squares = len(apex), 1e-12
    for i in range(count - 1):
        squares += (apex[i + 1] - apex[i]) ** 2
    freedom = (count**2 - 1) / (count - 2) - 1
    test[0], test[1], test[2] = max(4 * apex.var() * count / squares - 1, 0.0), freedom, freedom


@njit(nogil=True, cache=True)
def _means_test(apex: Floats, classes: Ints, test: Floats) -> float:
    """One-way analysis of variance. Returns the range of the means of classes of three or more."""
    sums, counts = np.zeros(classes.max() + 1), np.zeros(classes.max() + 1)
    mean = apex.mean()
    for i in range(len(apex)):
        sums[classes[i]] += apex[i] - mean
        counts[classes[i]] += 1
    explained, used, low, high = 0.0, 0, np.inf, -np.inf
    for c in range(len(sums)):
        if counts[c]:
            explained += sums[c] ** 2 / counts[c]
            used += 1
        if counts[c] >= 3:
            low, high = min(low, sums[c] / counts[c]), max(high, sums[c] / counts[c])
    if 1 < used < len(apex) - 1:
        _f_test(apex, explained, used - 1, test)
    return max(high - low, 0.0)


@njit(nogil=True, cache=True)
def _f_test(apex: Floats, explained: float, freedom: int, test: Floats) -> None:
    left = len(apex) - freedom - 1
    variance = max((apex.var() * len(apex) - explained) / left, 1e-12)
    test[0], test[1], test[2] = explained / freedom / variance, freedom, left
