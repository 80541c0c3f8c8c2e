"""A first guess at the number of sources from a table's singular values (Wu 2021, section 5.2.1)."""

from collections.abc import Mapping

import numpy as np

from omicsviewer.model.arrays import Floats, Ints

MAX_SOURCES = 30
MAX_FEATURES = 1500  # a larger table is thinned at random, so that it looks like those of the training
MAX_SAMPLES = 200
_FAINT_SHARE = 0.25
_FLOOR = 1e-4  # of the largest singular value; anything less is rounding

Weights = Mapping[str, Floats]  # weights_0, biases_0, weights_1, ...: one pair a layer


def estimate_source_count(values: Floats, weights: Weights) -> int:
    """The most probable number of sources in (features, samples) linear values."""
    return int(source_count_probabilities(values, weights).argmax()) + 1


def source_count_probabilities(values: Floats, weights: Weights) -> Floats:
    """(30,): the network's probabilities of 1, 2, ... 30 sources."""
    spectrum, shape = _spectrum(values)
    signal = _input(spectrum, shape)
    for layer in range(len(weights) // 2):
        signal = (np.maximum(signal, 0) if layer else signal) @ weights[f"weights_{layer}"]
        signal += weights[f"biases_{layer}"]
    signal[np.count_nonzero(spectrum > _FLOOR) :] = -np.inf  # no more sources than the table's rank
    odds = np.exp(signal - signal.max())
    return odds / odds.sum()


def singular_value_rule(values: Floats) -> int:
    """How many singular values stand above the noise, by Gavish and Donoho's (2014) threshold."""
    spectrum, shape = _spectrum(values)
    aspect = min(shape) / max(shape)
    threshold = np.polyval([0.56, -0.95, 1.82, 1.43], aspect) * np.median(spectrum)
    return max(int(np.count_nonzero(spectrum > threshold)), 1)


def network_input(values: Floats) -> Floats:
    """The logarithms of the 30 largest singular values, the steps between them, and the table's size."""
    return _input(*_spectrum(values))


def _input(spectrum: Floats, shape: tuple[int, ...]) -> Floats:
    logs = np.log(np.pad(spectrum, (0, MAX_SOURCES), mode="edge")[: MAX_SOURCES + 1])
    return np.concatenate([logs[1:] / 3 + 1, 2 * np.sqrt(-np.diff(logs)), np.log(shape) / 2 - 2])


def _spectrum(values: Floats) -> tuple[Floats, tuple[int, ...]]:
    """Singular values over the largest, and the shape they came from.

    Features and samples are first brought to one level, or the few most abundant would decide.
    """
    table = values[np.ix_(_thinned(len(values), MAX_FEATURES), _thinned(values.shape[1], MAX_SAMPLES))]
    seen = np.isfinite(table)
    level = np.sum(table, axis=1, where=seen) / np.maximum(seen.sum(axis=1), 1)
    if not (level > 0).any():
        return np.ones(1), (1, 1)
    kept = level >= np.quantile(level[level > 0], _FAINT_SHARE)
    table = np.where(seen[kept], table[kept] / level[kept, None], 1)
    table = table[:, table.sum(axis=0) > 0]
    table /= table.mean(axis=0)
    squares = np.linalg.eigvalsh(table.T @ table)[::-1][: min(table.shape)]
    return np.maximum(np.sqrt(np.maximum(squares / squares[0], 0)), _FLOOR), table.shape


def _thinned(count: int, most: int) -> Ints:
    return np.arange(count) if count <= most else np.random.default_rng(0).choice(count, most, replace=False)
