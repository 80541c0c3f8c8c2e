"""Operations on a *row*: one float32 for each label of one step of one path.

A row of `width` labels is stored in stripes. With depth = width / LANES, an even number, label k is lane
k // depth of vector k % depth, so a running minimum crosses lanes only once. Rows are addressed as an
array and the element at which they start.

`lanes` is always `LANES`. Passing it as a value keeps the compiler from unrolling these short loops.
"""

import math

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.solver.lanes import (
    LANES,
    every,
    lane_after,
    lane_before,
    least,
    least_after,
    least_before,
    load,
    prefetch,
    store,
)
from omicsviewer.model.arrays import Floats, Ints

FORBIDDEN = 1e30  # the cost of a label outside the square or the band
FAR = 1e15  # caps messages, so that subtracting one leaves a forbidden label forbidden

# Without reference counts: these allocate nothing, and counting would cost as much as their work.
kernel = njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
inlined = njit(error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True)


def stored_labels(reach: int) -> Ints:
    """The label at each place of a row."""
    depth = 2 * (4 * reach // (2 * LANES) + 1)
    return np.arange(depth * LANES).reshape(LANES, depth).T.ravel()


def aligned_zeros(*shape: int) -> Floats:
    """Starting on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + 16, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + size].reshape(shape)


@inlined
def pass_onward(source: Floats, at: int, target: Floats, to: int, width: int, lanes: int) -> None:
    """For each label k of the next step, the least of the labels that may precede it: up to (k + 1) | 1."""
    far = run = every(FAR)
    i = at
    while i < at + width:
        run = least(run, least(load(source, i), load(source, i + LANES)))
        i += 2 * lanes
    run = least(least_before(run, far), least(load(source, at), load(source, at + LANES)))
    store(target, to, run)
    store(target, to + width - LANES, lane_after(run, far))
    i = 2 * LANES
    while i < width:
        run = least(run, least(load(source, at + i), load(source, at + i + LANES)))
        store(target, to + i - LANES, run)
        store(target, to + i, run)
        i += 2 * lanes


@inlined
def pass_back(source: Floats, target: Floats, to: int, width: int, lanes: int) -> None:
    """For each label k of the previous step, the least of the labels that may follow it: from (k - 2) | 1."""
    far = whole = every(FAR)
    i = 0
    while i < width:
        whole = least(whole, least(load(source, i), load(source, i + LANES)))
        i += 2 * lanes
    run, top = least_after(whole, far), load(source, width - LANES)
    wrapped = least(least(run, whole), lane_before(top, far))
    store(target, to, wrapped)
    store(target, to + LANES, wrapped)
    run = least(run, top)
    i = width - 2 * LANES
    while i > 0:
        run = least(run, least(load(source, i), load(source, i - LANES)))
        store(target, to + i, run)
        store(target, to + i + LANES, run)
        i -= 2 * lanes


@inlined
def pass_across(
    belief: Floats, slot: Floats, at: int, soon: int, ramp: Floats, spare: Floats, lanes: int
) -> None:
    """Replace the row of `slot` by min over j of belief[j] - slot[j] + |ramp[k] - ramp[j]|.

    Meanwhile the row at `soon` is fetched from memory.
    """
    width = len(ramp)
    far = up = down = every(FAR)
    i = 0
    while i < width:
        value, slope = load(belief, i) - load(slot, at + i), load(ramp, i)
        up = least(up, value - slope)
        down = least(down, value + slope)
        store(spare, i, up)
        prefetch(slot, soon + i)
        store(slot, at + i, value + slope)
        i += lanes
    up, down = least_before(up, far), least_after(down, far)
    while i > 0:
        i -= lanes
        slope = load(ramp, i)
        down = least(down, load(slot, at + i))
        store(slot, at + i, least(least(up, load(spare, i)) + slope, down - slope))


@inlined
def extrapolate(
    now: Floats, before: Floats, at: int, ahead: int, momentum: float, width: int, lanes: int
) -> None:
    """Carry a row further along its last change, and remember where it was. The next row is `ahead`."""
    factor = every(momentum)
    i = at
    while i < at + width:
        value = load(now, i)
        store(now, i, value + factor * (value - load(before, i)))
        store(before, i, value)
        prefetch(before, i + ahead)
        i += lanes
