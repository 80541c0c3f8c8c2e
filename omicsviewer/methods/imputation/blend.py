"""Several predictors, blended by how well they predict values that were held out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.imputation.bpca import bpca
from omicsviewer.methods.imputation.covariance import conditional_means
from omicsviewer.methods.imputation.levels import TINY, hide, row_means, row_spreads
from omicsviewer.methods.imputation.neighbours import lls, ls
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.progress import Progress

HELD_OUT_SHARE = 0.1
HELD_OUT_VALUES = 100_000
REFIT_SHARE = 0.025  # holding out less than this costs too little to be worth a second fit
MIN_VALUES = 10
PRIOR_VALUES = 8  # how many held-out values of its own a feature needs to outweigh the table's trend

Predictors = Callable[[Floats, int, Progress], Iterator[Floats]]


@dataclass(frozen=True)
class Prediction:
    """What to expect if values are missing at random."""

    means: Floats  # (features, samples); of use where missing or held out
    errors: Floats  # (features,): the standard deviation of a value about its prediction
    held: Bools  # (features, samples): observed, but predicted without being seen


def quick_predictors(levels: Floats, seed: int, progress: Progress) -> Iterator[Floats]:
    yield np.broadcast_to(row_means(levels), levels.shape)
    yield conditional_means(levels, 0.2, 2, progress)


def all_predictors(levels: Floats, seed: int, progress: Progress) -> Iterator[Floats]:
    yield np.broadcast_to(row_means(levels), levels.shape)
    start = bpca(levels, None, seed, progress)[0]
    yield start
    progress.report("Filling in from similar samples")
    yield conditional_means(levels, 0.05, 2 if levels.size < 2e6 else 1, progress, start=start)
    yield _by_level(levels, start, progress)
    # Through a few values any feature correlates, so a sparse one has no neighbours to trust.
    sparse = (~np.isnan(levels)).sum(axis=1, keepdims=True) < MIN_VALUES
    yield np.where(sparse, start, lls(levels, 40, progress, ridge=0.5, start=start))
    if levels.shape[1] < 30:
        yield np.where(sparse, start, ls(levels, 20, progress, start=start))
    else:  # enough to trust a few close relatives, such as adducts and isotopes
        yield np.where(sparse, start, lls(levels, 8, progress, ridge=0.02, start=start))


def _by_level(levels: Floats, start: Floats, progress: Progress) -> Floats:
    """Weak and strong features differ in noise and in bias, so each band gets its own covariance."""
    bands = min(len(levels) // (10 * levels.shape[1]), 8)
    if bands < 2:
        return start
    fit = np.empty(levels.shape)
    for rows in np.array_split(row_means(levels)[:, 0].argsort(), bands):
        fit[rows] = conditional_means(levels[rows], 0.05, 2, progress, start=start[rows])
    return fit


def predict(
    levels: Floats, predictors: Predictors, seed: int, progress: Progress, *, refit: bool = True
) -> Prediction:
    share = min(HELD_OUT_SHARE, HELD_OUT_VALUES / levels.size)
    # A stream of its own: a table whose gaps were drawn with the same seed would leave nothing to hold out.
    held = hide(levels, np.random.default_rng([seed, 1]).random(levels.shape) < share)
    progress.check()
    spreads = row_spreads(levels)[:, 0]
    means = np.repeat(row_means(levels), levels.shape[1], axis=1)
    if held.sum() < 10:
        return Prediction(means, spreads, np.zeros(levels.shape, bool))
    progress.check()
    training = np.where(held, np.nan, levels)
    unknown = np.isnan(training)
    guesses = _at(unknown, predictors(training, seed, progress), progress)
    progress.check()
    rows = np.nonzero(held)[0]
    weights = _weights((guesses[held[unknown]] - levels[held][:, None]) / np.sqrt(spreads[rows, None]))
    means[unknown] = guesses @ weights
    progress.check()
    errors = _errors(np.square(means[held] - levels[held]), rows, spreads)
    # Held-out values come mostly from full features; the less is seen of one, the less its pattern is known.
    errors = np.hypot(errors, np.isnan(levels).mean(axis=1) * np.sqrt(np.mean(spreads**2)))
    if refit and share > REFIT_SHARE:
        missing = np.isnan(levels)
        means[missing] = _at(missing, predictors(levels, seed, progress), progress) @ weights
    return Prediction(means, errors, held)


def _at(cells: Bools, fits: Iterator[Floats], progress: Progress) -> Floats:
    """(cells, predictors). One fit at a time is held, as each is as large as the table."""
    columns = []
    for fit in fits:
        progress.check()
        columns.append(fit[cells])
    return np.column_stack(columns)


def _weights(misses: Floats) -> Floats:
    """Weights >= 0 that sum to one and give the least squared error; `misses` is (values, predictors)."""
    sizes = np.square(misses).mean(axis=1, keepdims=True)
    misses = misses / np.sqrt(1 + sizes / (10 * np.median(sizes) + TINY))  # a few outliers must not decide
    gram = misses.T @ misses
    gram = gram / (np.diag(gram).min() + TINY) + 0.01 * np.eye(len(gram))
    active = np.ones(len(gram), bool)
    while True:
        weights = np.zeros(len(gram))
        weights[active] = np.linalg.lstsq(gram[np.ix_(active, active)], np.ones(active.sum()))[0]
        if weights.min() >= 0:
            return weights / weights.sum()
        active[weights.argmin()] = False


def _errors(squares: Floats, rows: np.ndarray, spreads: Floats) -> Floats:
    """Each feature's held-out error, drawn towards a power law in its spread."""
    logs = np.log(spreads) - np.log(spreads[rows]).mean()
    power = logs[rows] @ np.log(squares + TINY) / (logs[rows] @ logs[rows] + 1)
    trend = np.exp(np.clip(power, 0, 2) * logs)
    trend *= np.mean(squares / trend[rows])
    sums, counts = np.bincount(rows, squares, len(spreads)), np.bincount(rows, minlength=len(spreads))
    return np.sqrt((sums + PRIOR_VALUES * trend) / (counts + PRIOR_VALUES) + TINY)
