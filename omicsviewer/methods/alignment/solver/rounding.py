"""From messages to paths."""

from omicsviewer.methods.alignment.solver.lanes import (
    LANES,
    every,
    first_lane,
    least,
    least_overall,
    load,
    store,
    where_equal,
)
from omicsviewer.methods.alignment.solver.messages import Neighbours
from omicsviewer.methods.alignment.solver.rows import FAR, inlined, kernel, pass_onward
from omicsviewer.model.arrays import Floats, Ints


@kernel
def choose_paths(
    cost: Floats,
    across: Floats,
    near: Neighbours,
    offset: Floats,
    table: Floats,
    chosen: Ints,
    smoothness: float,
    pull: float,
    polish: bool,
    lanes: int,
) -> None:
    """Give each path in turn its best labels, in `chosen` (paths, steps), counted from the main diagonal.

    A path sees the earlier paths as they were chosen, and the later ones through their messages or, with
    `polish`, as they are in `chosen`. `offset` is the label at each place of a row, from the main diagonal;
    a slight `pull` towards that diagonal settles ties. `table` is (steps + 1, width) of scratch.
    """
    steps, paths, width = cost.shape
    for path in range(paths):
        for i in range(0, width, LANES):
            store(table, i, every(0))
        for p in range(steps):
            row, here = p * width, (p * paths + path) * width
            _add_row(table, row, cost, here, width, lanes)
            _add_distance(table, row, offset, 0, pull, lanes)
            for link in range(near.start[path], near.start[path + 1]):
                if polish or link < near.middle[path]:
                    _add_distance(table, row, offset, chosen[near.path[link], p], smoothness, lanes)
                else:
                    _add_row(
                        table, row, across, (p * across.shape[1] + near.edge[link]) * width, width, lanes
                    )
            _subtract_least(table, row, width, lanes)
            pass_onward(table, row, table, row + width, width, lanes)
        highest = width
        for p in range(steps - 1, -1, -1):
            chosen[path, p] = _best_label(table, p * width, offset, highest, lanes)
            highest = (chosen[path, p] + 1) | 1


@inlined
def _add_row(table: Floats, row: int, source: Floats, at: int, width: int, lanes: int) -> None:
    i = 0
    while i < width:
        store(table, row + i, load(table, row + i) + load(source, at + i))
        i += lanes


@inlined
def _add_distance(table: Floats, row: int, offset: Floats, centre: int, price: float, lanes: int) -> None:
    i = 0
    while i < len(offset):
        gap = load(offset, i) - every(centre)
        store(table, row + i, load(table, row + i) - every(price) * least(gap, every(0) - gap))
        i += lanes


@inlined
def _subtract_least(table: Floats, row: int, width: int, lanes: int) -> None:
    """Keeps the numbers that matter small, and so precise."""
    low = every(FAR)
    i = row
    while i < row + width:
        low = least(low, load(table, i))
        i += lanes
    low = least_overall(low, low)
    while i > row:
        i -= lanes
        store(table, i, load(table, i) - low)


@inlined
def _best_label(table: Floats, row: int, offset: Floats, highest: int, lanes: int) -> int:
    """The lowest of the cheapest labels up to `highest`."""
    zero, far, limit = every(0), every(FAR), every(highest)
    low = label = far
    i = 0
    while i < len(offset):
        value = load(table, row + i) - far * least(limit - load(offset, i), zero)
        store(table, row + i, value)
        low = least(low, value)
        i += lanes
    low = least_overall(low, low)
    while i > 0:
        i -= lanes
        label = least(label, where_equal(load(table, row + i), low, load(offset, i), far))
    return int(first_lane(least_overall(label, label)))
