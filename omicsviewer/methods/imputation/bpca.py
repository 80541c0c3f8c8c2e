"""Bayesian principal components (Oba et al. 2003, A Bayesian missing value estimation method)."""

import numpy as np

from omicsviewer.methods.imputation.levels import TINY, centred, row_means
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

MAX_COMPONENTS = 40
ROUNDS = 40
TOLERANCE = 0.005  # the change of the filled values in a round, as a share of the noise


def bpca(levels: Floats, components: int | None, seed: int, progress: Progress) -> tuple[Floats, int]:
    """The fit of every cell, and the number of components that kept some weight.

    Variational Bayes for `feature = its mean + axes @ scores + noise`. Each axis has its own prior
    precision, which grows until an axis that is not needed vanishes.
    """
    features, samples = levels.shape
    rest = np.ascontiguousarray(centred(levels))
    gaps = np.flatnonzero(np.isnan(levels))
    scale = np.sqrt(np.mean(rest**2)) + TINY
    rest /= scale
    count = max(min(components or MAX_COMPONENTS, features - 1, samples - 2), 1)
    axes = _first_axes(rest, count, seed, progress)
    noise = max(1 - np.square(axes).sum() / samples, 0.01)
    doubt = np.zeros((count, count))  # the posterior covariance of one sample's loadings
    means = row_means(levels)
    for done in range(ROUNDS):
        progress.report("Fitting principal components", done, ROUNDS)
        spread = np.linalg.inv(np.eye(count) + (axes.T @ axes + samples * doubt) / noise)
        scores = rest @ (axes @ spread / noise)
        moments, products = scores.T @ scores + features * spread, rest.T @ scores
        precisions = samples / (np.square(axes).sum(axis=0) + samples * np.diag(doubt) + TINY)
        doubt = np.linalg.inv(moments / noise + np.diag(precisions))
        axes = products @ doubt / noise
        squares = np.vdot(rest, rest) - np.vdot(axes, products) + len(gaps) * noise
        noise = max(squares / (features * max(samples - 1, 1)), 1e-6)
        change = (scores @ axes.T).take(gaps) - rest.take(gaps)
        rest.ravel()[gaps] += change
        shift = rest.mean(axis=1, keepdims=True)
        rest -= shift
        means += scale * shift
        if change @ change < TOLERANCE**2 * noise * len(gaps):
            break
    return means + scale * rest, int((np.square(axes).sum(axis=0) > 0.05 * noise).sum())


def _first_axes(rest: Floats, count: int, seed: int, progress: Progress) -> Floats:
    """(samples, count) principal axes by subspace iteration, scaled for scores of unit variance."""
    basis = np.random.default_rng(seed).normal(size=(rest.shape[1], count))
    for _ in range(4):
        progress.check()
        basis = np.linalg.qr(rest.T @ (rest @ basis)).Q
    scores = rest @ basis
    variances, turn = np.linalg.eigh(scores.T @ scores / len(rest))
    return basis @ turn * np.sqrt(np.maximum(variances, 0))
