"""Bayesian principal components (Oba et al. 2003, A Bayesian missing value estimation method)."""

import numpy as np

from omicsviewer.methods.imputation.levels import TINY, blocks, centred, row_means, row_spreads, subsample
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

MAX_COMPONENTS = 20
LEARNING_FEATURES = 2000  # enough to learn the axes; the others are only regressed on them
ROUNDS = 25
TOLERANCE = 0.002  # the relative change of the noise variance in a round
_BLOCK_WORK = 1_000_000_000


def bpca(levels: Floats, components: int | None, seed: int, progress: Progress) -> tuple[Floats, int]:
    """The fit of every cell, and the number of components that stand above the noise.

    Variational Bayes for `feature = its mean + axes @ scores + noise`, over the observed cells. Each axis
    has its own prior precision, which grows until an axis that is not needed vanishes.
    """
    features, samples = levels.shape
    rest, seen = centred(levels), ~np.isnan(levels)
    progress.check()
    scale = row_spreads(levels)  # or a few wild features would claim the axes
    progress.check()
    rest /= scale
    count = max(min(components or min(MAX_COMPONENTS, samples // 2), features - 1, samples - 2), 1)
    learning = subsample(features, LEARNING_FEATURES, np.random.default_rng(seed))
    axes, doubts, noise = _learn(rest[learning], seen[learning].astype(float), count, seed, progress)
    for rows in blocks(features, _block(doubts), progress):
        rest[rows] = _scores(rest[rows], seen[rows].astype(float), axes, doubts, noise)[0] @ axes.T
    return row_means(levels) + scale * rest, int((np.square(axes[:, 1:]).sum(axis=0) > noise).sum())


def _learn(
    rest: Floats, seen: Floats, count: int, seed: int, progress: Progress
) -> tuple[Floats, Floats, float]:
    """(samples, 1 + count) axes, each sample's posterior covariance of them, and the noise variance.

    The first axis is all ones and stays so: its score is the feature's mean.
    """
    samples = rest.shape[1]
    axes = np.column_stack([np.ones(samples), _first_axes(rest, count, seed, progress)])
    doubts = np.zeros((samples, count + 1, count + 1))
    noise = max(1 - np.square(axes[:, 1:]).sum() / samples, 0.01)
    for done in range(ROUNDS):
        progress.report("Fitting principal components", done, ROUNDS)
        moments, products = np.zeros(doubts.shape), np.zeros(axes.shape)
        for rows in blocks(len(rest), _block(doubts), progress):
            scores, spreads = _scores(rest[rows], seen[rows], axes, doubts, noise)
            moments += np.tensordot(seen[rows].T, spreads + scores[:, :, None] * scores[:, None], 1)
            products += rest[rows].T @ scores
        precisions = 1 / (np.mean(axes**2 + np.diagonal(doubts, axis1=1, axis2=2), axis=0)[1:] + TINY)
        doubts[:, 1:, 1:] = noise * np.linalg.inv(moments[:, 1:, 1:] + noise * np.diag(precisions))
        axes[:, 1:] = np.einsum("jab,jb->ja", doubts[:, 1:, 1:], products[:, 1:] - moments[:, 1:, 0]) / noise
        fitted = np.vdot(moments, doubts + axes[:, :, None] * axes[:, None])
        squares = np.vdot(rest, rest) - 2 * np.vdot(axes, products) + fitted
        previous, noise = noise, max(float(squares / seen.sum()), 1e-6)
        if done >= 5 and abs(noise - previous) < TOLERANCE * noise:
            break
    return axes, doubts, noise


def _scores(rest: Floats, seen: Floats, axes: Floats, doubts: Floats, noise: float) -> tuple[Floats, Floats]:
    """The posterior mean and covariance of each feature's scores."""
    prior = np.diag([0.0] + [noise] * (axes.shape[1] - 1))
    inverse = np.linalg.inv(np.tensordot(seen, doubts + axes[:, :, None] * axes[:, None], 1) + prior)
    return (inverse @ (rest @ axes)[:, :, None])[:, :, 0], noise * inverse


def _block(doubts: Floats) -> int:
    samples, size, _ = doubts.shape
    return _BLOCK_WORK // (size**2 * (samples + 20 * size))


def _first_axes(rest: Floats, count: int, seed: int, progress: Progress) -> Floats:
    """(samples, count) principal axes by subspace iteration, scaled for scores of unit variance."""
    basis = np.random.default_rng(seed).normal(size=(rest.shape[1], count))
    for _ in range(4):
        progress.check()
        basis = np.linalg.qr(rest.T @ (rest @ basis)).Q
    scores = rest @ basis
    variances, turn = np.linalg.eigh(scores.T @ scores / len(rest))
    return basis @ turn * np.sqrt(np.maximum(variances, 0))
