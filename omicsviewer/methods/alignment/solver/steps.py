"""From the steps of a path to its cells and its cost."""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints


def spans(steps: Ints) -> tuple[Ints, Ints]:
    """The first and the last q that each p visits, both (paths, points)."""
    paths, last_point = steps.shape
    first = np.zeros((paths, last_point + 1), dtype=np.int64)
    last = np.full_like(first, last_point)
    first[:, 1:] = (steps + 1) // 2
    last[:, :-1] = steps // 2
    return first, last


def cells(first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
    """The path, p and q of every cell of every path, in order."""
    counts = (last - first + 1).ravel()
    column = np.repeat(np.arange(counts.size), counts)
    q = np.arange(column.size) + (last.ravel() + 1 - np.cumsum(counts))[column]
    path, p = np.divmod(column, first.shape[1])
    return path, p, q


def cell_lists(first: Ints, last: Ints) -> list[Ints]:
    """Each path as a (cells, 2) array of (p, q)."""
    path, p, q = cells(first, last)
    ends = np.searchsorted(path, np.arange(len(first) + 1))
    both = np.column_stack([p, q])
    return [both[ends[index] : ends[index + 1]] for index in range(len(first))]


@njit(nogil=True, cache=True)
def fit_and_distance(curves: Floats, pairs: Ints, edges: Ints, steps: Ints) -> tuple[float, int]:
    """The two terms of stage 1: |x_i[p] - x_j[q]| summed over cells, and triangles between neighbours."""
    last_point = curves.shape[1] - 1
    fit = 0.0
    for path in range(len(pairs)):
        x, y = curves[pairs[path, 0]], curves[pairs[path, 1]]
        first = 0
        for p in range(last_point + 1):
            step = steps[path, p] if p < last_point else 2 * last_point
            for q in range(first, step // 2 + 1):
                fit += abs(x[p] - y[q])
            first = (step + 1) // 2
    distance = 0
    for edge in range(len(edges)):
        for p in range(last_point):
            distance += abs(steps[edges[edge, 0], p] - steps[edges[edge, 1], p])
    return fit, distance
