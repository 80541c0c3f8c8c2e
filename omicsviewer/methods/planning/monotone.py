"""A smooth curve that never falls, through repeated measurements at a few sample sizes."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import nnls

from omicsviewer.model.arrays import Floats, Ints

_KNOT_SPACING = math.log(2) / 3
_BEND = 0.1  # how much the rise may change from knot to knot; a t-test's power changes by under 0.05
_LEAST_SPREAD = 1e-3  # keeps the weights finite when every repeat gives the same value
_RESAMPLES = 400


def rising_curves(values: Mapping[int, Floats], at: Ints, seed: int) -> tuple[Floats, Floats]:
    """The curve (at,) through values from 0 to 1, and the same for bootstrap resamples (resamples, at).

    A monotone P-spline in the logarithm of the size: quadratic B-splines whose coefficients rise, with a
    light penalty on their second differences. Each size needs two values, and `at` must span the sizes.
    """
    sizes = sorted(values)
    repeats = [values[size] for size in sizes]
    counts = np.array([len(each) for each in repeats])
    # One pooled spread: a size's own, from a few repeats, would give lucky runs the most weight.
    spread = math.sqrt(np.average([each.var(ddof=1) for each in repeats], weights=counts - 1))
    weights = np.sqrt(counts) / max(spread, _LEAST_SPREAD)
    ramps = _ramps(at)
    penalty = np.diff(np.eye(ramps.shape[1])[1:], axis=0) / _BEND
    design = np.vstack([ramps[np.searchsorted(at, sizes)] * weights[:, None], penalty])
    random = np.random.default_rng(seed)
    means = np.column_stack([np.r_[each.mean(), _resampled_means(each, random)] for each in repeats])
    # Lifted by one, so that the first coefficient is free to start the curve at zero.
    targets = np.hstack([(means + 1) * weights, np.zeros((len(means), len(penalty)))])
    rises = np.array([nnls(design, target, maxiter=100 * len(design))[0] for target in targets])
    curves = np.clip(rises @ ramps.T - 1, 0, 1)
    return curves[0], curves[1:]


def _resampled_means(values: Floats, random: np.random.Generator) -> Floats:
    """Drawing one value fewer undoes the bootstrap's too small variance for few repeats."""
    return np.asarray(random.choice(values, (_RESAMPLES, len(values) - 1)).mean(axis=1))


def _ramps(sizes: Ints) -> Floats:
    """(sizes, ramps): a constant, then smooth steps from 0 to 1, each a sum of B-splines."""
    place = np.log(sizes / sizes[0]) / _KNOT_SPACING
    along = np.clip(place[:, None] - np.arange(-1, max(math.ceil(place[-1]), 1)), 0, 2)
    return np.column_stack([np.ones(len(sizes)), np.where(along < 1, along**2 / 2, 1 - (2 - along) ** 2 / 2)])
