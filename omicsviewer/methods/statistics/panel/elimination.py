"""Recursive feature elimination with a linear SVM (Guyon and others 2002), on one training set."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

LADDER = (1, 2, 3, 5, 7, 10, 14, 20, 28, 38, 50, 70, 100)  # the sizes passed; above these, each step halves
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Scaled:
    """The features that vary among the training samples, in standard deviations of those samples."""

    rows: Ints
    train: Floats  # (rows, training samples)
    test: Floats
    is_case: Bools  # of the training samples
    gram: Floats


@dataclass(frozen=True)
class Model:
    rows: Ints
    weights: Floats
    scores: Floats  # of the test samples


def varies(values: Floats) -> Bools:
    """Which rows hold two values that differ by more than rounding."""
    high, low = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    return high - low > 1e-6 * np.maximum(np.abs(high), np.abs(low))


def scale(values: Floats, is_case: Bools, train: Bools, test: Bools, progress: Progress) -> Scaled:
    """Centre, scale and impute by the training samples alone. A missing value becomes their mean."""
    count = int(np.count_nonzero(train))
    columns = np.concatenate([np.flatnonzero(train), np.flatnonzero(test)])
    rows, parts = [], []
    for start in range(0, len(values), _ROWS_AT_ONCE):
        progress.check()
        part: Floats = np.take(values[start : start + _ROWS_AT_ONCE], columns, axis=1)
        usable = np.flatnonzero(varies(part[:, :count]))
        rows.append(start + usable)
        parts.append(_standardised(part[usable], count))
    seen, unseen = np.vstack([p[:, :count] for p in parts]), np.vstack([p[:, count:] for p in parts])
    return Scaled(np.concatenate(rows), seen, unseen, is_case[train], _gram(seen, progress))


def _standardised(part: Floats, count: int) -> Floats:
    missing = np.isnan(part)
    observed = (count - np.count_nonzero(missing[:, :count], axis=1)).astype(part.dtype)
    part[missing] = 0
    part -= (part[:, :count].sum(axis=1) / observed)[:, None]
    part[missing] = 0
    part /= np.sqrt(np.einsum("ij,ij->i", part[:, :count], part[:, :count]) / observed)[:, None]
    return part


def _gram(train: Floats, progress: Progress) -> Floats:
    gram = np.zeros((train.shape[1], train.shape[1]))
    for start in range(0, len(train), _ROWS_AT_ONCE):
        progress.check()
        part = train[start : start + _ROWS_AT_ONCE]
        gram += part.T @ part
    return gram


def eliminate(data: Scaled, cost: float, sizes: Ints, progress: Progress) -> list[Model]:
    """A model for each of the rising `sizes`. One above the number of usable features gets them all."""
    if not data.rows.size:
        return [Model(data.rows, np.zeros(0), np.zeros(data.test.shape[1]))] * len(sizes)
    wanted = np.minimum(sizes, data.rows.size).tolist()
    kept, train, gram = np.arange(data.rows.size), data.train, data.gram
    weights = _weights(train, gram, data.is_case, cost)
    models = {}
    for size in _steps(data.rows.size, wanted):
        if size < kept.size:
            best = np.argsort(-np.abs(weights), kind="stable")[:size]
            kept, train = kept[best], train[best]
            weights = _weights(train, _gram(train, progress), data.is_case, cost)
        if size in wanted:
            scores = _calibrated(weights @ data.test[kept], weights @ train, data.is_case)
            models[size] = Model(data.rows[kept], weights.astype(float), scores)
    return [models[size] for size in wanted]


def _steps(features: int, wanted: list[int]) -> Iterator[int]:
    sizes = {*LADDER, *wanted, *(LADDER[-1] * 2**power for power in range(features.bit_length()))}
    return (size for size in sorted(sizes, reverse=True) if wanted[0] <= size <= features)


def _weights(train: Floats, gram: Floats, is_case: Bools, cost: float) -> Floats:
    """The kernel is the mean product over features, so that a cost means the same at every panel size."""
    import sklearn
    from sklearn.svm import SVC

    balance = is_case.size / (2 * np.where(is_case, np.count_nonzero(is_case), np.count_nonzero(~is_case)))
    machine = SVC(C=cost, kernel="precomputed", tol=1e-2, random_state=0)
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        machine.fit(gram / len(train), is_case, sample_weight=balance)
    dual = np.zeros(is_case.size, dtype=train.dtype)
    dual[machine.support_] = machine.dual_coef_[0]
    return train @ dual / len(train)


def _calibrated(scores: Floats, training: Floats, is_case: Bools) -> Floats:
    """On one scale for all folds: 0 is midway between the training groups, the unit their joint deviation."""
    middle = (training[is_case].mean() + training[~is_case].mean()) / 2
    return (scores.astype(float) - middle) / (training.std() or 1.0)
