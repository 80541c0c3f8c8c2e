"""Maximum flow in whole numbers, by push and relabel."""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Ints

UNBOUNDED = 1 << 61
RESOLUTION = 2.0**38  # whole units into which the cost of the best known solution is divided
ARCS_BETWEEN_CHECKS = 10_000_000


class Network(NamedTuple):
    """Arcs grouped by the node that they leave. Every arc has a twin that runs the other way.

    The arrays are unsigned, which spares every look-up the test for a negative index.
    """

    start: Ints  # (nodes + 1,) where each node's arcs begin
    head: Ints  # (arcs,)
    twin: Ints  # (arcs,)
    arc: Ints  # (edges,) the forward arc of each edge


@njit(nogil=True, cache=True)
def network(nodes: int, tails: Ints, heads: Ints) -> Network:
    start = np.zeros(nodes + 1, np.uint32)
    for edge in range(len(tails)):
        start[tails[edge] + 1] += 1
        start[heads[edge] + 1] += 1
    for node in range(nodes):
        start[node + 1] += start[node]
    free = start.copy()
    head = np.empty(2 * len(tails), np.uint32)
    twin = np.empty(2 * len(tails), np.uint32)
    arc = np.empty(len(tails), np.uint32)
    for edge in range(len(tails)):
        u, v = tails[edge], heads[edge]
        forward, backward = free[u], free[v]
        free[u] += 1
        free[v] += 1
        head[forward], head[backward] = v, u
        twin[forward], twin[backward] = backward, forward
        arc[edge] = forward
    return Network(start, head, twin, arc)


@njit(nogil=True, cache=True)
def _measure_heights(net: Network, room: Ints, excess: Ints, height: Ints, order: Ints) -> int:
    """Arcs from each node to the nearest deficit. The nodes that have a way go in `order`, nearest first."""
    start, head, twin = net.start, net.head, net.twin
    nodes = len(excess)
    found = 0
    for node in range(nodes):
        height[node] = nodes
        if excess[node] < 0:
            height[node] = 0
            order[found] = node
            found += 1
    done = 0
    while done < found:
        node = order[done]
        done += 1
        for arc in range(start[node], start[node + 1]):
            other = head[arc]
            if height[other] == nodes and room[twin[arc]] > 0:
                height[other] = height[node] + 1
                order[found] = other
                found += 1
    return found


@njit(nogil=True, cache=True)
def drain(net: Network, room: Ints, excess: Ints, height: Ints, budget: int) -> bool:
    """Move excess to deficits through arcs with `room`, looking at about `budget` arcs.

    True if no more can move: the nodes whose `height` equals the number of nodes are then the source side
    of a minimum cut. After False, call again.
    """
    start, head, twin = net.start, net.head, net.twin
    nodes = len(excess)
    order = np.empty(nodes, np.uint32)
    queue = np.empty(nodes + 1, np.uint32)
    while budget > 0:
        front = back = 0
        for index in range(_measure_heights(net, room, excess, height, order) - 1, -1, -1):
            if excess[order[index]] > 0:
                queue[back] = order[index]
                back += 1
        if back == 0:
            return True
        work = 0
        while front != back and work < len(head):
            node = queue[front]
            front = front + 1 if front < nodes else 0
            left = excess[node]
            while left > 0 and height[node] < nodes:
                lowest = nodes
                for arc in range(start[node], start[node + 1]):
                    if room[arc] <= 0:
                        continue
                    other = head[arc]
                    if height[other] >= height[node]:
                        lowest = min(lowest, height[other] + 1)
                        continue
                    amount = min(left, room[arc])
                    room[arc] -= amount
                    room[twin[arc]] += amount
                    if -amount < excess[other] <= 0:
                        queue[back] = other
                        back = back + 1 if back < nodes else 0
                    excess[other] += amount
                    left -= amount
                    if left == 0:
                        break
                work += start[node + 1] - start[node]
                if left > 0:
                    height[node] = lowest
            excess[node] = left
        budget -= work + len(head)
    return False
