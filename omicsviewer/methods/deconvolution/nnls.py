"""Non-negative least squares for many points at once.

SciPy solves one problem a call. The vertex search solves a million tiny ones that share their columns, so
this is Lawson and Hanson's method on the Gram matrix, with a Cholesky factor that is updated in place.
"""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints


def nnls_rows(points: Floats, generators: Floats) -> Floats:
    """Weights >= 0, (points, generators), for which `weights @ generators` is nearest to `points`."""
    lengths = np.linalg.norm(generators, axis=1)
    lengths[lengths == 0] = 1
    unit = generators / lengths[:, None]
    return nnls_gram(unit @ unit.T, points @ unit.T) / lengths


def nnls_gram(gram: Floats, dots: Floats, barred: Ints | None = None) -> Floats:
    """The same from inner products, of generators of like length. Point i may not use `barred[i]`."""
    barred = np.full(len(dots), -1) if barred is None else barred
    weights = np.zeros(dots.shape)
    _solve_all(
        np.array(gram, float, order="C"), np.array(dots, float, order="C"), barred.astype(np.int64), weights
    )
    return weights


@njit(nogil=True, cache=True, fastmath=True)
def _solve_all(gram: Floats, dots: Floats, barred: Ints, weights: Floats) -> None:
    count = len(gram)
    factor, active = np.zeros((count, count)), np.zeros(count, np.int64)
    slope, half, trial = np.zeros(count), np.zeros(count), np.zeros(count)
    closed = np.zeros(count, np.int64)
    for point in range(len(dots)):
        target, weight = dots[point], weights[point]
        size, tolerance = 0, 0.0
        for j in range(count):
            closed[j] = j == barred[point]
            tolerance = max(tolerance, 1e-13 * abs(target[j]))
        for _ in range(5 * count):
            for j in range(count):
                slope[j] = target[j]
            for i in range(size):
                row, share = gram[active[i]], weight[active[i]]
                for j in range(count):
                    slope[j] -= share * row[j]
            best, steepest = -1, tolerance
            for j in range(count):
                if slope[j] > steepest and not closed[j]:
                    best, steepest = j, slope[j]
            if best < 0:
                break
            closed[best] = 1
            if _append(gram, factor, active, size, best):
                size = _settle(factor, active, size + 1, target, weight, closed, half, trial)


@njit(nogil=True, cache=True, fastmath=True, inline="always")
def _append(gram: Floats, factor: Floats, active: Ints, size: int, new: int) -> bool:
    """Add a row to the factor, unless the generator lies in the span of the active ones."""
    rest = gram[new, new]
    for i in range(size):
        value = gram[new, active[i]]
        for j in range(i):
            value -= factor[i, j] * factor[size, j]
        factor[size, i] = value / factor[i, i]
        rest -= factor[size, i] * factor[size, i]
    factor[size, size] = np.sqrt(abs(rest))
    active[size] = new
    return bool(rest > 1e-13 * gram[new, new])


@njit(nogil=True, cache=True, fastmath=True, inline="always")
def _settle(
    factor: Floats,
    active: Ints,
    size: int,
    target: Floats,
    weight: Floats,
    closed: Ints,
    half: Floats,
    trial: Floats,
) -> int:
    """Move to the least-squares weights of the active generators, dropping any that reaches zero."""
    while True:
        for i in range(size):
            value = target[active[i]]
            for j in range(i):
                value -= factor[i, j] * half[j]
            half[i] = value / factor[i, i]
        step, blocking = 1.0, -1
        for i in range(size - 1, -1, -1):
            value = half[i] / factor[i, i]
            trial[i] = value
            for j in range(i):
                half[j] -= factor[i, j] * value
            now = weight[active[i]]
            if value < 0 and now < step * (now - value):
                step, blocking = now / (now - value), i
        for i in range(size):
            weight[active[i]] = max(0.0, weight[active[i]] + step * (trial[i] - weight[active[i]]))
        if blocking < 0:
            return size
        weight[active[blocking]] = 0.0
        closed[active[blocking]] = 0
        size -= 1
        _remove(factor, active, size, blocking)


@njit(nogil=True, cache=True, fastmath=True, inline="always")
def _remove(factor: Floats, active: Ints, size: int, gone: int) -> None:
    """Delete a row of the factor, leaving `size`, and make it triangular again by Givens rotations."""
    for i in range(gone, size):
        active[i] = active[i + 1]
        for j in range(i + 2):
            factor[i, j] = factor[i + 1, j]
    for i in range(gone, size):
        length = np.sqrt(factor[i, i] * factor[i, i] + factor[i, i + 1] * factor[i, i + 1])
        cosine, sine = factor[i, i] / length, factor[i, i + 1] / length
        for j in range(i, size):
            left, right = factor[j, i], factor[j, i + 1]
            factor[j, i], factor[j, i + 1] = cosine * left + sine * right, cosine * right - sine * left
