"""Single paths through a band of cells, in double precision.

Row p of a band holds the cells q = p - reach to p + reach. The *label* of a step is
step - (2 p + 1) + 2 reach, from 0 to 4 reach; label 2 reach follows the main diagonal.
"""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints


@njit(nogil=True, cache=True)
def add_cells(x: Floats, y: Floats, band: Floats) -> None:
    """Add |x[p] - y[q]| to `band` (points, 2 reach + 1), for the cells that lie inside the square."""
    points, reach = len(x), band.shape[1] // 2
    for p in range(points):
        first, end = max(p - reach, 0), min(p + reach + 1, points)
        row, others, own = band[p, first - p + reach :], y[first:end], x[p]
        for index in range(len(others)):
            row[index] += abs(own - others[index])


@njit(nogil=True, cache=True)
def accumulate(band: Floats, toll: Floats) -> float:
    """The cost of the cheapest path, which also pays `toll` (points - 1, 4 reach + 1) for its labels.

    Each cell of `band` becomes the cost of getting there.
    """
    points, reach = band.shape[0], band.shape[1] // 2
    for cell in range(reach + 1, min(2 * reach + 1, reach + points)):
        band[0, cell] += band[0, cell - 1]
    for p in range(1, points):
        first, end = max(reach - p, 0), min(2 * reach + 1, reach + points - p)
        run = np.inf
        for cell in range(first, end):
            arrival = band[p - 1, cell] + toll[p - 1, 2 * cell] if cell + p > reach else np.inf
            if cell < 2 * reach:
                arrival = min(arrival, band[p - 1, cell + 1] + toll[p - 1, 2 * cell + 1])
            run = min(run, arrival) + band[p, cell]
            band[p, cell] = run
    return band[points - 1, reach]


@njit(nogil=True, cache=True)
def _trace(band: Floats, steps: Ints) -> None:
    """Follow an accumulated band back from its end. Ties go towards the main diagonal."""
    reach = band.shape[1] // 2
    p = q = len(band) - 1
    while p > 0:
        cell = q - p + reach
        level = band[p - 1, cell + 1] if cell < 2 * reach else np.inf
        diagonal = band[p - 1, cell] if q > 0 else np.inf
        upright = band[p, cell - 1] if q > 0 and cell > 0 else np.inf
        best = min(level, diagonal, upright)
        if upright == best and (q > p or min(level, diagonal) > best):
            q -= 1
            continue
        before = q if level == best and (q < p or diagonal > best) else q - 1
        steps[p - 1] = before + q
        p, q = p - 1, before


@njit(nogil=True, cache=True)
def shared_paths(curves: Floats, pairs: Ints, group: Ints, reach: int) -> Ints:
    """The best steps (pairs, points - 1) if the pairs of a group must share one path.

    `group` names, for each pair, the first pair of its group.
    """
    points = curves.shape[1]
    steps = np.empty((len(pairs), points - 1), np.int64)
    no_toll = np.zeros((points - 1, 4 * reach + 1))
    for leader in range(len(pairs)):
        if group[leader] != leader:
            for p in range(points - 1):
                steps[leader, p] = steps[group[leader], p]
            continue
        band = np.zeros((points, 2 * reach + 1))
        for member in range(leader, len(pairs)):
            if group[member] == leader:
                add_cells(curves[pairs[member, 0]], curves[pairs[member, 1]], band)
        accumulate(band, no_toll)
        _trace(band, steps[leader])
    return steps


@njit(nogil=True, cache=True)
def connected_groups(paths: int, edges: Ints) -> Ints:
    """For each path, the first path that `edges` connect it with."""
    group = np.arange(paths)
    changed = True
    while changed:
        changed = False
        for edge in range(len(edges)):
            one, other = edges[edge, 0], edges[edge, 1]
            if group[one] != group[other]:
                group[one] = group[other] = min(group[one], group[other])
                changed = True
    return group
