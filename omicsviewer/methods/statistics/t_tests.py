"""Welch's and the paired t-test, on each row's observed values."""

import numpy as np

from omicsviewer.methods.statistics.outcome import Outcome, t_outcome
from omicsviewer.model.arrays import Floats, Ints


def welch(cases: Floats, controls: Floats) -> Outcome:
    """Both are (features, samples). The degrees of freedom are Satterthwaite's."""
    (n1, mean1, noise1), (n0, mean0, noise0) = _mean_of(cases), _mean_of(controls)
    freedom = (noise1 + noise0) ** 2 / (noise1**2 / (n1 - 1) + noise0**2 / (n0 - 1))
    return t_outcome(mean1 - mean0, np.sqrt(noise1 + noise0), freedom)


def paired(changes: Floats) -> Outcome:
    """`changes` is (features, subjects): case less control."""
    count, mean, noise = _mean_of(changes)
    return t_outcome(mean, np.sqrt(noise), count - 1.0)


def centred(values: Floats) -> tuple[Ints, Floats, Floats]:
    """Each row's count and mean, and the values less that mean with 0 for missing."""
    seen = ~np.isnan(values)
    count = np.count_nonzero(seen, axis=1)
    deviations = np.where(seen, values, 0.0)
    mean = deviations.sum(axis=1) / count
    deviations -= np.nan_to_num(mean)[:, None]
    deviations *= seen
    return count, mean, deviations


def _mean_of(values: Floats) -> tuple[Ints, Floats, Floats]:
    """Each row's count, mean, and variance of that mean."""
    count, mean, deviations = centred(values)
    return count, mean, np.einsum("fs,fs->f", deviations, deviations) / (count * (count - 1))
