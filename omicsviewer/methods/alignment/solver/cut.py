"""Stage 1 as one minimum cut (equation 2.4): exact, and the last resort when messages do not settle.

Node (p, path, k) is on the source side if that step's label is above k.
"""

import numpy as np

from omicsviewer.methods.alignment.solver.flow import (
    ARCS_BETWEEN_CHECKS,
    RESOLUTION,
    UNBOUNDED,
    drain,
    network,
)
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_NODES = 5_000_000


def check_cut_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(
            "At this smoothness the curves need the exact solver, and they are too large for it. "
            "Use a higher smoothness, a narrower band, or fewer runs or points."
        )


def minimum_cut(
    curves: Floats,
    pairs: Ints,
    edges: Ints,
    slopes: Floats,
    smoothness: float,
    known: float,
    progress: Progress,
) -> Ints:
    """The best steps (paths, points - 1), with all costs rounded down to whole units of known / RESOLUTION.

    `known` is the cost of some solution. `slopes` (points - 1, edges, 4 reach) is a first guess at the flow
    between neighbouring paths.
    """

    def units(cost: Floats | float) -> Ints:
        return (np.clip(cost, -2 * known, 2 * known) / known * RESOLUTION).astype(np.int64)

    steps, _, height = slopes.shape
    p = np.arange(steps)[:, None]
    below = 2 * p + 1 - height // 2 + np.arange(height)  # the step that lies just under each node
    inside = (below >= 0) & (below < 2 * steps)
    q, adds = np.clip((below + 1) // 2, 0, steps), below % 2
    cell = units(np.abs(curves[pairs[:, 0]][:, p + 1 - adds] - curves[pairs[:, 1]][:, q]))
    excess = np.ascontiguousarray((cell * np.where(adds, -1, 1) * inside).transpose(1, 0, 2))

    price = units(smoothness)
    flow = np.clip(units(slopes), -price, price) * inside[:, None]
    for edge, (one, other) in enumerate(edges):
        excess[:, one] -= flow[:, edge]
        excess[:, other] += flow[:, edge]
    progress.check()

    node = np.arange(excess.size, dtype=np.int32).reshape(excess.shape)
    live = np.broadcast_to(inside[:, None], node.shape)
    stacked, onward = live[..., 1:] & live[..., :-1], live[:-1, :, 1::2] & live[1:, :, ::2]
    coupled = np.broadcast_to(inside[:, None], flow.shape)
    tails = [node[:, edges[:, 0]][coupled], node[..., 1:][stacked], node[:-1, :, 1::2][onward]]
    heads = [node[:, edges[:, 1]][coupled], node[..., :-1][stacked], node[1:, :, ::2][onward]]
    net = network(node.size, np.concatenate(tails, dtype=np.int64), np.concatenate(heads, dtype=np.int64))
    progress.check()

    flow = flow[coupled]
    room = np.zeros(len(net.head), np.int64)
    room[net.arc[: flow.size]] = price - flow
    room[net.twin[net.arc[: flow.size]]] = price + flow
    room[net.arc[flow.size :]] = UNBOUNDED
    level = np.empty(node.size, np.int32)
    while not drain(net, room, excess.ravel(), level, ARCS_BETWEEN_CHECKS):
        progress.check()
    raised = ((level == node.size).reshape(node.shape) & live).sum(axis=2)
    return np.ascontiguousarray((np.maximum(below[:, :1], 0) + raised).T)
