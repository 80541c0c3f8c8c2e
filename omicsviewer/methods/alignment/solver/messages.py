"""Sequential tree-reweighted message passing between the steps of coupled paths.

Kolmogorov, "Convergent tree-reweighted message passing for energy minimization". Every link between two
steps keeps one row: the message towards whichever of the two is visited next.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.solver.grid import accumulate, add_cells
from omicsviewer.methods.alignment.solver.lanes import (
    LANES,
    every,
    first_lane,
    lane_after,
    least,
    least_overall,
    load,
    prefetch,
    store,
)
from omicsviewer.methods.alignment.solver.rows import (
    FAR,
    FORBIDDEN,
    extrapolate,
    inlined,
    kernel,
    pass_across,
    pass_back,
    pass_onward,
)
from omicsviewer.model.arrays import Floats, Ints


class Neighbours(NamedTuple):
    """The edges of path m are start[m] to start[m + 1]; those from middle[m] on lead to later paths."""

    start: Ints
    middle: Ints
    edge: Ints
    path: Ints  # at the other end


class Messages(NamedTuple):
    across: Floats  # (steps, edges, width), between the same step of neighbouring paths
    along: Floats  # (steps + 1, paths, width); row p lies between steps p - 1 and p


def neighbours(paths: int, edges: Ints) -> Neighbours:
    own = np.concatenate([edges[:, 1], edges[:, 0]])
    order = np.argsort(own, kind="stable")
    start = np.searchsorted(own[order], np.arange(paths + 1))
    middle = start[:-1] + np.bincount(edges[:, 1], minlength=paths)
    return Neighbours(start, middle, order % len(edges), edges.T.ravel()[order])


@njit(nogil=True, cache=True)
def fill_costs(curves: Floats, pairs: Ints, reach: int, cap: float, place: Ints, cost: Floats) -> float:
    """Split the cost of each path over its steps. Returns what the main diagonals cost.

    `cost` (steps, paths, width) is relative to the main diagonal, and `place` is where each label is stored.
    Raising a label by one adds a cell to this step's p or takes one from the next. No cell exceeds `cap`.
    """
    points = curves.shape[1]
    diagonal = 0.0
    cost[:] = FORBIDDEN
    for path in range(len(pairs)):
        x, y = curves[pairs[path, 0]], curves[pairs[path, 1]]
        diagonal += min(abs(x[-1] - y[-1]), cap)
        for p in range(points - 1):
            diagonal += min(abs(x[p] - y[p]), cap)
            row, centre = cost[p, path], 2 * reach
            row[place[centre]] = up = down = 0.0
            for shift in range(1, min(reach, points - 1 - p) + 1):
                up += min(abs(x[p] - y[p + shift]), cap)
                row[place[centre + 2 * shift - 1]] = up
                up -= min(abs(x[p + 1] - y[p + shift]), cap)
                if p + shift < points - 1:
                    row[place[centre + 2 * shift]] = up
            for shift in range(min(reach, p + 1)):
                down += min(abs(x[p + 1] - y[p - shift]), cap)
                row[place[centre - 2 * shift - 1]] = down
                down -= min(abs(x[p] - y[p - shift]), cap)
                if shift < p:
                    row[place[centre - 2 * shift - 2]] = down
    return diagonal


@inlined
def _gather(
    cost: Floats, now: Messages, near: Neighbours, p: int, path: int, belief: Floats, lanes: int
) -> float:
    """Add up a step's own costs and all its messages. Returns the least of the sums."""
    _, paths, width = cost.shape
    here = (p * paths + path) * width
    ahead, edges = here + paths * width, p * now.across.shape[1]
    low = every(FAR)
    i = 0
    while i < width:
        k = i + LANES
        one = load(cost, here + i) + load(now.along, here + i) + load(now.along, ahead + i)
        two = load(cost, here + k) + load(now.along, here + k) + load(now.along, ahead + k)
        link = near.start[path]
        while link < near.start[path + 1]:
            at = (edges + near.edge[link]) * width
            one, two = one + load(now.across, at + i), two + load(now.across, at + k)
            link += lanes // LANES
        store(belief, i, one)
        store(belief, k, two)
        low = least(low, least(one, two))
        i += 2 * lanes
    return first_lane(least_overall(low, low))


@kernel
def sweep(
    cost: Floats,
    now: Messages,
    before: Messages,
    near: Neighbours,
    ramp: Floats,
    belief: Floats,
    spare: Floats,
    onward: bool,
    along_weight: float,
    momentum: float,
    lanes: int,
) -> float:
    """Visit every step of every path once. Returns a lower bound, less the cost of the main diagonals.

    `ramp` is smoothness times label. A step hands `along_weight` times as much of its belief to the next
    step of its own path as to each neighbour. Only onward sweeps apply `momentum`.
    """
    steps, paths, width = cost.shape
    stride = width if onward else -width
    next_along, next_across = stride * paths, stride * now.across.shape[1]
    bound = 0.0
    for count in range(steps):
        p = count if onward else steps - 1 - count
        edges = p * now.across.shape[1]
        for turn in range(paths):
            path = turn if onward else paths - 1 - turn
            start, middle, end = near.start[path], near.middle[path], near.start[path + 1]
            first, last = (middle, end) if onward else (start, middle)
            to = ((p + 1 if onward else p) * paths + path) * width
            if onward:
                extrapolate(now.along, before.along, to, next_along, momentum, width, lanes)
                for link in range(first, last):
                    at = (edges + near.edge[link]) * width
                    extrapolate(now.across, before.across, at, next_across, momentum, width, lanes)
            low = _gather(cost, now, near, p, path, belief, lanes)
            bound += low
            share = every(1 / (along_weight + max(middle - start, end - middle)))
            i = 0
            while i < width:
                value = (load(belief, i) - every(low)) * share
                store(belief, i, value)
                store(spare, i, value * every(along_weight) - load(now.along, to + i))
                prefetch(now.along, to + next_along + i)
                prefetch(cost, (p * paths + path) * width + next_along + i)
                i += lanes
            if count < steps - 1 and onward:
                pass_onward(spare, 0, now.along, to, width, lanes)
            elif count < steps - 1:
                pass_back(spare, now.along, to, width, lanes)
            for link in range(first, last):
                at = (edges + near.edge[link]) * width
                pass_across(belief, now.across, at, at + next_across, ramp, spare, lanes)
    return bound


@kernel
def _steepest_slope(across: Floats) -> float:
    """The largest difference between two successive labels of any message."""
    width = across.shape[2]
    fall = every(0)
    for at in range(0, across.size, width):
        value = load(across, at + width - LANES)
        following = lane_after(load(across, at), value)
        fall = least(fall, least(value - following, following - value))
        for i in range(at + width - 2 * LANES, at - 1, -LANES):
            following, value = value, load(across, i)
            fall = least(fall, least(value - following, following - value))
    return -first_lane(least_overall(fall, fall))


@njit(nogil=True, cache=True)
def proven_bound(
    curves: Floats, pairs: Ints, near: Neighbours, across: Floats, place: Ints, smoothness: float
) -> float:
    """A lower bound in double precision, from the curves themselves, whatever the messages are.

    Let each edge charge its message to the earlier path and refund it to the later one. If no message is
    steeper than the smoothness, that never exceeds what the area between the paths costs, so the paths'
    separate optima add up to a bound. Rounding makes messages a little steeper; scaling down by that ratio
    is safe because the optimum is concave in the smoothness.
    """
    steps, _, width = across.shape
    net, toll = np.empty(width), np.empty((steps, len(place)))
    bound = 0.0
    for path in range(len(pairs)):
        for p in range(steps):
            net[:] = 0.0
            for link in range(near.start[path], near.start[path + 1]):
                sign, row = -1.0 if link < near.middle[path] else 1.0, across[p, near.edge[link]]
                for i in range(width):
                    net[i] += sign * row[i]
            for label in range(len(place)):
                toll[p, label] = net[place[label]]
        band = np.zeros((steps + 1, len(place) // 2 + 1))
        add_cells(curves[pairs[path, 0]], curves[pairs[path, 1]], band)
        bound += accumulate(band, toll)
    return bound * smoothness / max(smoothness, _steepest_slope(across) * (1 + 1e-7))
