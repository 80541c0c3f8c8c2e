"""Imputation from similar features: KNN, LLS and LS (Sun 2012, chapter V).

Each takes (features, samples) levels with NaN, no row empty, and returns estimates for the missing cells.
"""

from collections.abc import Iterator

import numpy as np

from omicsviewer.methods.imputation.levels import TINY, blocks, centred, row_means
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

MAX_CANDIDATES = 10_000  # on longer tables, neighbours come from the most complete features
_BLOCK_VALUES = 1_000_000


def knn(levels: Floats, count: int, progress: Progress) -> Floats:
    """Equations 5.7 to 5.9: the `count` nearest features that have the value, weighted by 1 / distance."""
    seen = ~np.isnan(levels)
    progress.check()
    pool = _candidates(levels)
    shifted = np.where(seen, levels - np.nanmean(levels), 0)
    theirs, their_seen = shifted[pool], seen[pool].astype(float)
    their_squares = theirs**2
    fit = np.where(seen, levels, row_means(levels))
    for rows in _targets(levels, len(pool), progress):
        mine, my_seen = shifted[rows], seen[rows].astype(float)
        shared = my_seen @ their_seen.T
        squares = mine**2 @ their_seen.T + my_seen @ their_squares.T - 2 * mine @ theirs.T
        distances = np.where(shared > 0, np.maximum(squares, TINY) / np.maximum(shared, 1), np.inf)
        # Only a shortlist is searched for each cell; it is long enough unless most of a column is missing.
        near = _smallest(distances, 4 * count + 40)
        near_distances = np.take_along_axis(distances, near, axis=1)
        targets, columns = np.nonzero(~seen[rows])
        for part in blocks(len(targets), _BLOCK_VALUES // near.shape[1], progress):
            target, column = targets[part], columns[part]
            donors = levels[pool[near[target]], column[:, None]]
            usable = ~np.isnan(donors)
            weights = (usable & (usable.cumsum(axis=1) <= count)) / np.sqrt(near_distances[target])
            total = weights.sum(axis=1)
            found = total > 0
            sums = np.where(usable, donors * weights, 0).sum(axis=1)
            fit[rows[target[found]], column[found]] = sums[found] / total[found]
    return fit


def lls(
    levels: Floats,
    count: int,
    progress: Progress,
    *,
    by_distance: bool = False,
    ridge: float = 1e-8,
    start: Floats | None = None,
) -> Floats:
    """Equations 5.10 to 5.12, with an intercept. The neighbours' own gaps hold `start` or their row average.

    `ridge` is a penalty in units of a neighbour's sum of squares; the default only stands in for the
    pseudo-inverse.
    """
    fit = np.where(np.isnan(levels), row_means(levels), levels)
    for rows, mine, theirs in _neighbourhoods(levels, start, count, by_distance, progress):
        known = theirs * ~np.isnan(levels[rows, None])
        gram = known @ known.mT
        penalty = ridge * np.square(theirs).sum(axis=2) + TINY
        gram += penalty[:, :, None] * np.eye(gram.shape[1])
        weights = np.linalg.solve(gram, known @ mine[:, :, None])
        fit[rows] = row_means(levels[rows]) + (weights.mT @ theirs)[:, 0]
    return fit


def ls(levels: Floats, count: int, progress: Progress, *, start: Floats | None = None) -> Floats:
    """Equations 5.13 to 5.16: one regression on each neighbour, weighted by (r² / (1 - r² + 1e-6))²."""
    fit = np.where(np.isnan(levels), row_means(levels), levels)
    for rows, mine, theirs in _neighbourhoods(levels, start, count, False, progress):
        products = (theirs @ mine[:, :, None])[:, :, 0]
        slopes = products / ((theirs**2 @ ~np.isnan(levels[rows, :, None]))[:, :, 0] + TINY)
        explained = np.minimum(slopes * products / (np.square(mine).sum(axis=1, keepdims=True) + TINY), 1)
        weights = np.square(explained / (1 - explained + 1e-6)) + TINY
        weights *= slopes / weights.sum(axis=1, keepdims=True)
        fit[rows] = row_means(levels[rows]) + (weights[:, None] @ theirs)[:, 0]
    return fit


def _neighbourhoods(
    levels: Floats, start: Floats | None, count: int, by_distance: bool, progress: Progress
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Rows with gaps; their values; and (rows, count, samples) neighbours, all centred where the row is seen."""
    progress.check()
    pool = _candidates(levels)
    count = min(count, len(pool) - 1)
    filled = np.where(np.isnan(levels), row_means(levels) if start is None else start, levels)[pool]
    progress.check()
    origin = filled.mean() if by_distance else filled.mean(axis=1, keepdims=True)
    unit = np.ptp(filled) + TINY  # keeps the squares within single precision
    search = ((filled - origin) / unit).astype(np.float32)
    search_squares = search**2
    for rows in _targets(levels, max(len(pool), count * max(levels.shape[1], count) // 4), progress):
        seen, mine = ~np.isnan(levels[rows]), centred(levels[rows])
        shares = (seen / seen.sum(axis=1, keepdims=True)).astype(np.float32)
        moments = shares @ search_squares.T
        if by_distance:
            cost = (
                moments
                - 2 * (np.nan_to_num(levels[rows] - origin) / unit * shares).astype(np.float32) @ search.T
            )
        else:
            variances = np.maximum(moments - np.square(shares @ search.T), 1e-5 * moments + TINY)
            cost = -np.square((mine / unit).astype(np.float32) @ search.T) / variances
        cost[rows[:, None] == pool] = np.inf
        theirs = filled[_smallest(cost, count)]
        theirs -= theirs @ (seen / seen.sum(axis=1, keepdims=True))[:, :, None]
        yield rows, mine, theirs


def _candidates(levels: Floats) -> Ints:
    return np.sort(np.argsort(np.isnan(levels).sum(axis=1), kind="stable")[:MAX_CANDIDATES])


def _targets(levels: Floats, width: int, progress: Progress) -> Iterator[Ints]:
    gapped = np.flatnonzero(np.isnan(levels).any(axis=1))
    for part in blocks(len(gapped), _BLOCK_VALUES // width, progress):
        progress.report("Filling in from similar features", part.start, len(gapped))
        yield gapped[part]


def _smallest(cost: Floats, count: int) -> Ints:
    """The columns of each row's `count` smallest entries, smallest first."""
    near = np.argpartition(cost, min(count, cost.shape[1]) - 1, axis=1)[:, :count]
    return np.take_along_axis(near, np.take_along_axis(cost, near, axis=1).argsort(axis=1), axis=1)
