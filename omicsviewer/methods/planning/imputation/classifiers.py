"""The three classification rules of Sun 2012, chapter V, and their bolstered error.

`points` are (samples, features) throughout, and the two groups are of one size.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaincinv, ndtr

from omicsviewer.model.arrays import Bools, Floats

NEIGHBOURS = 3
BOLSTERING_DRAWS = 10  # for each sample, where the error has no closed form


def _lda(points: Floats, cases: Bools) -> tuple[Floats, float]:
    high, low = points[cases].mean(axis=0), points[~cases].mean(axis=0)
    rest = points - np.where(cases[:, None], high, low)
    scatter = rest.T @ rest
    # The ridge only keeps it solvable with more features than samples.
    weights = np.linalg.solve(scatter + (1e-9 * scatter.trace() + 1e-12) * np.eye(len(scatter)), high - low)
    return weights, float(-weights @ (high + low) / 2)


def _svm(points: Floats, cases: Bools) -> tuple[Floats, float]:
    from sklearn import config_context
    from sklearn.svm import SVC

    with config_context(assume_finite=True, skip_parameter_validation=True):
        machine = SVC(kernel="linear", C=1.0, random_state=0).fit(points, cases)
    return machine.coef_[0], float(machine.intercept_[0])


_PLANES: dict[str, Callable[[Floats, Bools], tuple[Floats, float]]] = {"lda": _lda, "svm": _svm}


def classify(rule: str, points: Floats, cases: Bools, new: Floats) -> Bools:
    """Which of `new` are called cases by the rule learnt from `points`."""
    if rule in _PLANES:
        weights, offset = _PLANES[rule](points, cases)
        return new @ weights + offset > 0
    # Of 3 neighbours most are cases just when the second nearest case is nearer than the second nearest control.
    deciding = NEIGHBOURS // 2
    to_case, to_control = (
        np.partition(_squared_distances(new, points[group]), deciding, axis=1)[:, deciding]
        for group in (cases, ~cases)
    )
    return to_case < to_control


def bolstered_error(rule: str, points: Floats, cases: Bools, jitter: Floats) -> float:
    """The training error with each sample spread into a Gaussian ball (Braga-Neto and Dougherty 2004).

    `jitter` is (draws, samples, at least the features) standard normal numbers, for the rule without a plane.
    """
    widths = _ball_widths(points, cases)
    if rule in _PLANES:
        weights, offset = _PLANES[rule](points, cases)
        margins = np.where(cases, 1, -1) * (points @ weights + offset)
        return float(ndtr(-margins / (widths * np.linalg.norm(weights) + 1e-300)).mean())
    spread = points + widths[:, None] * jitter[:, :, : points.shape[1]]
    called = classify(rule, points, cases, spread.reshape(-1, points.shape[1]))
    return float((called.reshape(-1, len(cases)) != cases).mean())


def _ball_widths(points: Floats, cases: Bools) -> Floats:
    """(samples,): half of a ball lies within its group's mean distance between nearest neighbours."""
    widths = np.empty(len(cases))
    for group in (cases, ~cases):
        squares = _squared_distances(points[group], points[group])
        np.fill_diagonal(squares, np.inf)
        widths[group] = np.sqrt(np.maximum(squares.min(axis=1), 0)).mean()
    return widths / np.sqrt(2 * gammaincinv(points.shape[1] / 2, 0.5))  # the median of chi


def _squared_distances(these: Floats, those: Floats) -> Floats:
    return np.square(these).sum(axis=1)[:, None] - 2 * these @ those.T + np.square(those).sum(axis=1)
