"""Wilcoxon's tests and the area under the ROC curve, on each row's observed values."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from omicsviewer.model.arrays import Bools, Floats, Ints

EXACT_UP_TO = 50  # values in a row; with more, or with ties, p comes from the normal approximation


class _Ranking(NamedTuple):
    size: Ints
    marked: Ints
    rank_sum: Floats  # of the marked values; tied values share the mean of their ranks
    ties: Floats  # the sum of t^3 - t over the runs of t tied values

    @property
    def wins(self) -> Floats:
        """Mann and Whitney's U."""
        return self.rank_sum - self.marked * (self.marked + 1) / 2

    @property
    def contests(self) -> Ints:
        return self.marked * (self.size - self.marked)


def auc(logs: Floats, is_case: Bools) -> Floats:
    """The chance that a case lies above a control; a tie counts half."""
    ranking = _rank(logs, is_case)
    return ranking.wins / ranking.contests


def rank_sum(logs: Floats, is_case: Bools) -> tuple[Floats, Floats]:
    """z, positive where cases are higher, and the two-sided p-value."""
    ranking = _rank(logs, is_case)
    n, excess = ranking.size, ranking.wins - ranking.contests / 2
    z, p = _normal(excess, ranking.contests / 12 * (n + 1 - ranking.ties / (n * (n - 1))))
    exact = _is_exact(ranking, z)
    for size, marked in set(zip(n[exact].tolist(), ranking.marked[exact].tolist(), strict=True)):
        rows = exact & (n == size) & (ranking.marked == marked)
        p[rows] = _two_sided(_subset_sums(size)[marked], ranking.rank_sum[rows])
    return z, p


def signed_rank(changes: Floats) -> tuple[Floats, Floats]:
    """z and the two-sided p-value from (features, subjects) changes. A change of zero is left out."""
    sizes = np.round(np.abs(changes), 11)  # equal ratios must tie whatever the rounding of their logarithms
    ranking = _rank(np.where(sizes > 0, sizes, np.nan), changes > 0)
    n = ranking.size
    z, p = _normal(ranking.rank_sum - n * (n + 1) / 4, n * (n + 1) * (2 * n + 1) / 24 - ranking.ties / 48)
    exact = _is_exact(ranking, z)
    for size in np.unique(n[exact]).tolist():
        rows = exact & (n == size)
        p[rows] = _two_sided(_subset_sums(size).sum(axis=0), ranking.rank_sum[rows])
    return z, p


def _rank(values: Floats, marks: Bools) -> _Ranking:
    # The mark rides in each value's last bit, because sorting is several times quicker than argsort.
    keys = np.ascontiguousarray(values, dtype=np.float64).view(np.int64) & ~1
    keys |= marks
    ordered = keys.view(np.float64)
    ordered.sort(axis=1)
    seen = ~np.isnan(ordered)
    marked = (keys & 1).astype(bool) & seen
    keys &= ~1
    repeats = (ordered[:, 1:] == ordered[:, :-1]) & seen[:, 1:]
    sums, ties = marked @ np.arange(1.0, values.shape[1] + 1), np.zeros(len(values))
    tied = repeats.any(axis=1)
    if tied.any():
        first, last = _run_ends(repeats[tied])
        sums[tied] = ((first + last + 2) * marked[tied]).sum(axis=1) / 2
        ties[tied] = ((last - first + 1.0) ** 2 - 1).sum(axis=1)
    return _Ranking(np.count_nonzero(seen, axis=1), np.count_nonzero(marked, axis=1), sums, ties)


def _run_ends(repeats: Bools) -> tuple[Ints, Ints]:
    """For each sorted value, the first and the last place of the values equal to it."""
    places = np.arange(repeats.shape[1] + 1, dtype=np.int32)
    starts = np.where(np.pad(repeats, ((0, 0), (1, 0))), 0, places)
    ends = np.where(np.pad(repeats, ((0, 0), (0, 1))), places[-1], places)
    return np.maximum.accumulate(starts, axis=1), np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]


def _normal(excess: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """With the correction for continuity."""
    z = np.sign(excess) * np.maximum(np.abs(excess) - 0.5, 0) / np.sqrt(variance)
    return z, 2 * special.ndtr(-np.abs(z))


def _is_exact(ranking: _Ranking, z: Floats) -> Bools:
    return (ranking.size <= EXACT_UP_TO) & (ranking.ties == 0) & np.isfinite(z)


@cache
def _subset_sums(size: int) -> Floats:
    """[k, s] is the number of ways to choose k of the ranks 1 to `size` so that they sum to s."""
    ways = np.zeros((size + 1, size * (size + 1) // 2 + 1))
    ways[0, 0] = 1
    for rank in range(1, size + 1):
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways


def _two_sided(ways: Floats, sums: Floats) -> Floats:
    tail = np.minimum(np.cumsum(ways), np.cumsum(ways[::-1])[::-1])
    return np.minimum(2 * tail[sums.astype(int)] / ways.sum(), 1)
