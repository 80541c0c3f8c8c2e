"""Missing values from principal components, which NIPALS finds without needing a complete table."""

import numpy as np

from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_COMPONENTS = 20
LEARNING_FEATURES = 3000  # enough to learn how the samples relate; the others are only regressed
HELD_OUT_SHARE = 0.05
PATIENCE = 3  # components that may fail to help before the search ends
_BLOCK = 2000


def impute_nipals(
    values: Floats, *, components: int | None = None, progress: Progress | None = None
) -> Floats:
    """(features, samples) linear intensities with every NaN filled in and all other cells unchanged.

    Works on logarithms unless a value is negative. By default the number of components is the one that
    best predicts held-out cells. An empty sample gets each feature's typical level, and an empty feature
    the lowest value in the table.
    """
    filled = np.array(values, dtype=float)
    seen = np.isfinite(filled)
    if seen.all():
        return filled
    if not seen.any():
        raise InputError("The table has no values, so none can be filled in. Check that it holds numbers.")
    progress = progress or Progress()
    lowest = filled[seen].min()
    least_positive = np.min(filled, where=seen & (filled > 0), initial=np.inf)
    logged = lowest >= 0 and np.isfinite(least_positive)
    levels = np.where(seen, filled, least_positive if logged else 0)
    if logged:
        levels = np.log(np.maximum(levels, least_positive / 2))

    measured = seen.any(axis=1)
    fit, _ = nipals(levels[measured], seen[measured], components, 0, progress)
    filled[measured] = np.where(seen[measured], filled[measured], np.exp(fit) if logged else fit)
    filled[~measured] = lowest
    return filled


def nipals(
    levels: Floats, seen: Bools, components: int | None, seed: int, progress: Progress
) -> tuple[Floats, int]:
    """The fit of every cell, and the number of components. Every row needs a seen cell."""
    levels = np.where(seen, levels, 0)
    rng = np.random.default_rng(seed)
    learning = rng.permutation(len(levels))[:LEARNING_FEATURES]
    if components is None:
        components = _count_components(levels[learning], seen[learning], rng, progress)
    axes, noise = _axes(levels[learning], seen[learning], components, progress)
    for start in range(0, len(levels), _BLOCK):
        progress.report("Filling in missing values", start, len(levels))
        rows = slice(start, start + _BLOCK)
        levels[rows] = _regress(levels[rows], seen[rows], axes, noise[-1])
    return levels, axes.shape[1]


def _count_components(levels: Floats, seen: Bools, rng: np.random.Generator, progress: Progress) -> int:
    held = seen & (rng.random(seen.shape) < HELD_OUT_SHARE)
    held[~(seen & ~held).any(axis=1)] = False
    if not held.any():
        return 1
    kept = seen & ~held
    axes, noise = _axes(levels, kept, MAX_COMPONENTS, progress)
    errors: list[float] = []
    for count in range(axes.shape[1] + 1):
        progress.check()
        errors.append(np.square(_regress(levels, kept, axes[:, :count], noise[count]) - levels)[held].sum())
        if count - np.argmin(errors) >= PATIENCE:
            break
    return int(np.argmin(errors))


def _axes(levels: Floats, seen: Bools, components: int, progress: Progress) -> tuple[Floats, Floats]:
    """(samples, components), scaled for scores of unit variance; and the variance left after 0, 1, ... of them."""
    weight = seen.astype(float)
    rest = (levels - np.mean(levels, axis=1, where=seen, keepdims=True)) * weight
    variance = np.square(rest).sum() / max(weight.sum() - len(rest), 1)
    axes, noise = [], [variance]
    for count in range(1, min(components, rest.shape[0] - 1, rest.shape[1] - 2) + 1):
        if noise[-1] <= 1e-12 * variance:
            break
        scores, axis = _leading_component(rest, weight, progress)
        rest -= np.outer(scores, axis) * weight
        axes.append(axis * np.sqrt(np.mean(scores**2)))
        freedom = max(weight.sum() - (count + 1) * len(rest), 0.1 * weight.sum())
        noise.append(np.square(rest).sum() / freedom)
    return np.reshape(axes, (len(axes), rest.shape[1])).T, np.array(noise)


def _leading_component(rest: Floats, weight: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """NIPALS: regress rows on the axis and columns on the scores in turn, over the observed cells only."""
    axis = rest[np.square(rest).sum(axis=1).argmax()]
    axis = axis / np.linalg.norm(axis)
    for _ in range(30):
        progress.check()
        # The small ridge holds back a feature that was seen only where the axis is near zero.
        scores = rest @ axis / (weight @ axis**2 + 0.01)
        previous, axis = axis, scores @ rest / (scores**2 @ weight + 0.01 * np.mean(scores**2))
        axis /= np.linalg.norm(axis)
        if np.linalg.norm(axis - previous) < 2e-3:
            break
    return rest @ axis / (weight @ axis**2 + 0.01), axis


def _regress(levels: Floats, seen: Bools, axes: Floats, noise: float) -> Floats:
    """Each feature's fit on all axes at once, drawn towards its mean where it has few values."""
    design = np.column_stack([np.ones(len(axes)), axes])
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    normal = (seen @ products).reshape(-1, size, size) + np.diag([0] + [noise + 1e-12] * (size - 1))
    return np.linalg.solve(normal, ((levels * seen) @ design)[:, :, None])[:, :, 0] @ design.T
