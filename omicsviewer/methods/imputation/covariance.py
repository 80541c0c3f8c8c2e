"""Missing values from the covariance between samples, learnt from all the other features."""

import numpy as np

from omicsviewer.methods.imputation.levels import TINY, blocks, row_means, row_spreads
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.progress import Progress

MAX_SAMPLES = 256  # wider tables are cut into runs of neighbouring samples
_LEVEL_VARIANCE = 100  # a feature's mean is all but free


def conditional_means(
    levels: Floats, ridge: float, rounds: int, progress: Progress, *, start: Floats | None = None
) -> Floats:
    """Each gap's Gaussian expectation, given the rest of its feature.

    `ridge` is the weight of a prior of independent samples, in features for each sample.
    """
    missing = np.isnan(levels)
    fit = np.where(missing, row_means(levels) if start is None else start, levels)
    progress.check()
    spreads = row_spreads(levels)
    for columns in np.array_split(np.arange(levels.shape[1]), -(-levels.shape[1] // MAX_SAMPLES)):
        part, gaps = fit[:, columns] / spreads, missing[:, columns]
        for _ in range(rounds):
            part -= _corrections(part, gaps, ridge, progress)
        fit[:, columns] = part * spreads
    return fit


def _corrections(filled: Floats, gaps: Bools, ridge: float, progress: Progress) -> Floats:
    """What to subtract from the gaps. Sherman-Morrison takes each row out of its own covariance."""
    features, samples = filled.shape
    rest = filled - filled.mean(axis=1, keepdims=True)
    precision = np.linalg.inv(rest.T @ rest + ridge * samples * np.eye(samples) + _LEVEL_VARIANCE * features)
    pulls = rest @ precision
    unexplained = 1 - (pulls * rest).sum(axis=1)
    counts = gaps.sum(axis=1)
    corrections = np.zeros(filled.shape)
    for count in np.unique(counts[(counts > 0) & (counts < samples)]):
        alike = np.flatnonzero(counts == count)
        for part in blocks(len(alike), 1_000_000 // count**2, progress):
            rows = alike[part]
            columns = np.nonzero(gaps[rows])[1].reshape(-1, count)
            pull = pulls[rows[:, None], columns]
            block = precision.take(columns[:, :, None] * samples + columns[:, None])
            step = np.linalg.solve(block, pull[:, :, None])[:, :, 0]
            share = np.maximum(unexplained[rows] + (pull * step).sum(axis=1), TINY)
            corrections[rows[:, None], columns] = step / share[:, None]
    return corrections
