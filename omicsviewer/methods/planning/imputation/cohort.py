"""Log ratios of two groups, with their truth and their gaps (Sun 2012, equations 5.1 to 5.6)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.planning.imputation.parameters import ExperimentParameters
from omicsviewer.model.arrays import Bools, Floats

FOLD_SPREAD = 0.1 / 0.58  # the standard deviation of the markers' log fold changes, over their mean
_FOLDS, _NOISES, _TRAINING, _TEST = range(10, 14)  # streams apart from those of the imputers


@dataclass(frozen=True)
class Cohort:
    signal: Floats  # (features, samples)
    measured: Floats  # the signal with its noise
    gapped: Floats  # the measured values, with NaN for the worst
    cases: Bools  # (samples,); the groups alternate


def draw(p: ExperimentParameters, seed: int) -> tuple[Cohort, Cohort]:
    """The training and the test samples. One threshold of quality, set on the former, makes the gaps of both.

    Settings only scale the random numbers, and a larger table extends a smaller one, so that the differences
    along a sweep are not drowned by chance.
    """
    shifts = _shifts(p, seed)
    noises = p.noise * np.random.default_rng([seed, _NOISES]).standard_exponential(p.features)
    parts = [
        _samples(p, shifts, noises, 2 * size, (seed, stream))
        for size, stream in ((p.samples, _TRAINING), (p.test_samples, _TEST))
    ]
    threshold = np.quantile(np.abs(parts[0][1]), 1 - p.missing_rate)
    training, test = (
        Cohort(signal, signal + errors, np.where(np.abs(errors) < threshold, signal + errors, np.nan), cases)
        for signal, errors, cases in parts
    )
    return training, test


def _shifts(p: ExperimentParameters, seed: int) -> Floats:
    """(features,) cases less controls. The markers come first, and their blocks go up and down in turn."""
    sizes = 1 + FOLD_SPREAD * np.random.default_rng([seed, _FOLDS]).standard_normal(p.markers)
    signs = (-1.0) ** (np.arange(p.markers) // p.block_size)
    return np.pad(np.log2(p.fold_change) * sizes * signs, (0, p.features - p.markers))


def _samples(
    p: ExperimentParameters, shifts: Floats, noises: Floats, count: int, stream: tuple[int, int]
) -> tuple[Floats, Floats, Bools]:
    """The signal, the errors, and which samples are cases."""
    draws = [
        np.random.default_rng([*stream, sample]).standard_normal((p.features, 3)) for sample in range(count)
    ]
    own, shared, errors = np.ascontiguousarray(np.transpose(draws))
    of_block = shared[np.arange(p.features) // p.block_size]
    biology = np.sqrt(p.correlation) * of_block + np.sqrt(1 - p.correlation) * own
    cases = np.arange(count) % 2 == 1
    return np.outer(shifts, cases) + np.sqrt(p.variance) * biology, noises[:, None] * errors, cases
