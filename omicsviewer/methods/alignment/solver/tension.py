"""Whole-number positions that minimise a sum of hinges on their differences: the form of stage 2.

This is the dual of a minimum-cost flow. Each hinge carries a flow that is one of its slopes at the present
positions. When the flows balance at every node, the positions are optimal.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.solver.flow import ARCS_BETWEEN_CHECKS, Network, drain, network
from omicsviewer.model.arrays import Ints
from omicsviewer.model.progress import Progress


class Hinges(NamedTuple):
    """With t = position[head] - position[tail] - rest, a hinge costs above * t, or below * -t if t < 0."""

    tail: Ints
    head: Ints
    rest: Ints
    below: Ints
    above: Ints


def relax(hinges: Hinges, start: Ints, progress: Progress) -> Ints:
    """The best positions, up to a common shift. `start` must not bend an unbounded hinge."""
    position = start.copy()
    net = network(len(position), hinges.tail, hinges.head)
    flow, room, excess = _first_flow(hinges, net, position)
    height = np.empty(len(position), np.int32)
    while excess.any():
        progress.check()
        if drain(net, room, excess, height, ARCS_BETWEEN_CHECKS):
            _lower_stuck_nodes(hinges, net, height, position, flow, room)
    return position


@njit(nogil=True, cache=True)
def _first_flow(hinges: Hinges, net: Network, position: Ints) -> tuple[Ints, Ints, Ints]:
    flow = np.zeros(len(hinges.tail), np.int64)
    room = np.zeros(len(net.head), np.int64)
    excess = np.zeros(len(position), np.int64)
    for edge in range(len(flow)):
        tail, head = hinges.tail[edge], hinges.head[edge]
        bend = position[head] - position[tail] - hinges.rest[edge]
        if bend == 0:
            room[net.arc[edge]] = hinges.above[edge]
            room[net.twin[net.arc[edge]]] = hinges.below[edge]
        else:
            flow[edge] = hinges.above[edge] if bend > 0 else -hinges.below[edge]
            excess[tail] -= flow[edge]
            excess[head] += flow[edge]
    return flow, room, excess


@njit(nogil=True, cache=True)
def _lower_stuck_nodes(
    hinges: Hinges, net: Network, height: Ints, position: Ints, flow: Ints, room: Ints
) -> None:
    """Lower by one the nodes that reach no deficit. That saves as much as the excess which they hold."""
    nodes = len(position)
    for node in range(nodes):
        position[node] -= height[node] == nodes
    for edge in range(len(flow)):
        tail, head = hinges.tail[edge], hinges.head[edge]
        if (height[tail] == nodes) == (height[head] == nodes):
            continue
        forward = net.arc[edge]
        bend = position[head] - position[tail] - hinges.rest[edge]
        if bend == 0:
            room[forward] = hinges.above[edge] - flow[edge]
            room[net.twin[forward]] = hinges.below[edge] + flow[edge]
        else:
            flow[edge] = hinges.above[edge] if bend > 0 else -hinges.below[edge]
            room[forward] = room[net.twin[forward]] = 0
