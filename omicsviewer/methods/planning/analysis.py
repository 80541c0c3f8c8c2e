"""The t-test and the two classifiers. Values are (proteins, samples), and the two groups equally large.

Written out, as importing scikit-learn takes longer than the first points of a sweep may.
"""

import numpy as np
from scipy.special import stdtr

from omicsviewer.model.arrays import Bools, Floats, Ints


def t_scores(values: Floats, is_case: Bools) -> Floats:
    """Equation 4.13 of Sun 2012. A protein that is constant within both groups scores 0."""
    cases, controls = values[:, is_case], values[:, ~is_case]
    noise = np.sqrt((cases.var(axis=1, ddof=1) + controls.var(axis=1, ddof=1)) / cases.shape[1])
    varies = noise > 1e-7 * values.max(axis=1)  # beyond the rounding of single precision
    return np.abs(cases.mean(axis=1) - controls.mean(axis=1)) / np.where(varies, noise, np.inf)


def p_values(scores: Floats, samples: int) -> Floats:
    """Two-sided, for `samples` in each group."""
    return 2 * stdtr(2 * samples - 2, -scores)


def best(scores: Floats, count: int) -> Ints:
    """The `count` highest scores' rows, or fewer if fewer are above 0."""
    rows = np.argsort(-scores, kind="stable")[:count]
    return rows[scores[rows] > 0]


def lda(training: Floats, is_case: Bools, test: Floats) -> Bools:
    """Which test samples are called cases. Directions in which the training samples do not vary are ignored."""
    cases, controls = (training[:, group].mean(axis=1, keepdims=True) for group in (is_case, ~is_case))
    rest = training - np.where(is_case, cases, controls)
    scale = rest.std(axis=1, keepdims=True)
    rest /= scale
    weights = np.linalg.pinv(rest @ rest.T, 1e-10, hermitian=True) @ ((cases - controls) / scale) / scale
    return np.asarray(weights[:, 0] @ (test - (cases + controls) / 2) > 0)


def knn(training: Floats, is_case: Bools, test: Floats, neighbours: int) -> Bools:
    """Which test samples are called cases, by Euclidean distance. A tied vote goes to the controls."""
    distance = (training**2).sum(axis=0) - 2 * test.T @ training  # squared, less a constant in each row
    nearest = np.argpartition(distance, neighbours - 1, axis=1)[:, :neighbours]
    return np.asarray(2 * is_case[nearest].sum(axis=1) > neighbours)
