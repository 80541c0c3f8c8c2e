"""The extreme points of a convex hull in any number of dimensions (Wu 2021, 4.3.2)."""

import numpy as np

from omicsviewer.methods.deconvolution.nnls import nnls_gram
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.progress import Progress

TOLERANCE = 1e-9  # a distance, where the farthest point is 1 from the centre
BATCH = 16  # points between looks at Cancel


def extreme_points(points: Floats, progress: Progress | None = None) -> Bools:
    """Which rows of `points` are no convex combination of the others. Of equal rows, only the first can be.

    The linear programme of equation 4.6 decides. Most points are spared it by a proof that is quick to
    check: a plane with the point alone on one side, or weights that rebuild it from the others.
    """
    progress = progress or Progress()
    extreme = np.zeros(len(points), bool)
    if len(points):
        first = _distinct(np.asarray(points, float))
        extreme[first] = True if len(first) < 3 else _extreme(_whiten(points[first]), progress)
    return extreme


def is_extreme(points: Floats, row: int) -> bool:
    """Equation 4.6: the least weight that a point needs on itself is 1 if it is extreme, and else 0."""
    from scipy.optimize import linprog

    lifted = np.column_stack([points, np.ones(len(points))])
    solution = linprog(np.arange(len(points)) == row, A_eq=lifted.T, b_eq=lifted[row], method="highs")
    return not solution.success or solution.fun > 0.5


def _distinct(points: Floats) -> np.ndarray:
    """Rows that differ by more than rounding: two near twins would each prove the other inside."""
    centred = points - points.mean(axis=0)
    centred /= np.where(
        np.ptp(points, axis=0) > 1e-12 * np.abs(points).max(axis=0), np.ptp(points, axis=0), np.inf
    )
    along = centred @ np.cos(np.arange(points.shape[1]))
    order = np.argsort(along, kind="stable")
    ends = np.searchsorted(along[order], along[order] + 1e-8 * points.shape[1], side="right")
    keep = np.ones(len(points), bool)
    for start in np.flatnonzero(ends > np.arange(len(points)) + 1):
        near = order[start : ends[start]]
        twins = near[np.abs(centred[near] - centred[order[start]]).max(axis=1) <= 1e-8]
        keep[twins[twins != twins.min()]] = False
    return np.flatnonzero(keep)


def _whiten(points: Floats) -> Floats:
    """An affine map keeps the hull; this one makes it round, and drops directions in which it is flat."""
    centred = (points - points.mean(axis=0)) / np.maximum(np.abs(points).max(axis=0), 1e-300)
    left, singular, _ = np.linalg.svd(centred, full_matrices=False)
    round_points = left[:, singular > 1e-11 * singular[0]]
    return round_points / np.linalg.norm(round_points, axis=1).max()


def _extreme(points: Floats, progress: Progress) -> Bools:
    lifted = np.column_stack([points, np.ones(len(points))])
    rows = np.arange(len(points))
    extreme = np.concatenate(
        [_separates(points, points[part], part) for part in np.array_split(rows, len(rows) // 256 + 1)]
    )
    inside = np.zeros(len(points), bool)
    # The corners known so far rebuild most inner points, and make a smaller problem than all points do.
    for against_all in (False, True):
        others = np.flatnonzero(~inside if against_all else extreme)
        gram = lifted[others] @ lifted[others].T
        open_rows = np.flatnonzero(~extreme & ~inside)
        for start in range(0, len(open_rows), BATCH):
            progress.check()
            part = open_rows[start : start + BATCH]
            own = np.searchsorted(others, part) if against_all else None
            residuals = lifted[part] - nnls_gram(gram, lifted[part] @ lifted[others].T, own) @ lifted[others]
            inside[part] = np.linalg.norm(residuals, axis=1) < TOLERANCE
            extreme[part] = ~inside[part] & _separates(points, residuals[:, :-1], part)
    for row in np.flatnonzero(~extreme & ~inside):
        progress.check()
        extreme[row] = is_extreme(points, int(row))
    return extreme


def _separates(points: Floats, normals: Floats, rows: np.ndarray) -> Bools:
    """Whether each of `rows` lies farther along its own normal than every other point."""
    heights = normals @ points.T
    own = heights[np.arange(len(rows)), rows]
    heights[np.arange(len(rows)), rows] = -np.inf
    return own - heights.max(axis=1) > TOLERANCE * np.linalg.norm(normals, axis=1)
