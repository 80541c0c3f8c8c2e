"""How well groups can be told apart in an imputed table (Sun 2012, chapter V)."""

import numpy as np

from omicsviewer.methods.imputation.levels import TINY
from omicsviewer.model.arrays import Floats, Ints

FOLDS = 5
REPEATS = 4
SELECTED = 10
MIN_GROUP = 3
_SHRINKAGE = 0.2  # of the covariance towards its diagonal, so that LDA works with few samples


def classification_error(levels: Floats, labels: Ints, seed: int) -> float:
    """The cross-validated error of LDA on features chosen inside each fold. `labels` count from 0."""
    rng = np.random.default_rng(seed)
    wrong = 0
    for _ in range(REPEATS):
        folds = np.empty(len(labels), int)
        folds[np.lexsort((rng.random(len(labels)), labels))] = np.arange(len(labels)) % FOLDS
        for fold in range(FOLDS):
            test = folds == fold
            wrong += int((_classify(levels[:, ~test], labels[~test], levels[:, test]) != labels[test]).sum())
    return wrong / (REPEATS * len(labels))


def _classify(training: Floats, labels: Ints, test: Floats) -> Ints:
    sizes = np.bincount(labels)
    means = training @ np.eye(len(sizes))[labels] / sizes
    rest = training - means[:, labels]
    between = np.square(means - training.mean(axis=1, keepdims=True)) @ sizes
    # The F statistic, which ranks as the t-test does for two groups.
    best = np.argsort(-between / (np.square(rest).sum(axis=1) + TINY))[:SELECTED]
    covariance = rest[best] @ rest[best].T / (len(labels) - len(sizes))
    covariance = (1 - _SHRINKAGE) * covariance + np.diag(_SHRINKAGE * np.diag(covariance) + TINY)
    weights = np.linalg.solve(covariance, means[best])
    return (test[best].T @ weights - (means[best] * weights).sum(axis=0) / 2 + np.log(sizes)).argmax(axis=1)
