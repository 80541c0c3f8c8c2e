"""GPRM: a Gaussian process of run order for each feature, with a linear mean and a Matérn kernel.

Equations 11 to 17 of Nezami Ranjbar et al., "Gaussian process regression model for normalization of LC-MS data using
scan-level information".
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from omicsviewer.methods.normalization.process import Process
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

_LENGTHS = 10
_MOST_SAMPLES = 250  # enough to tell their length scale; the cost grows with the cube
_CLEAR_EVIDENCE = 3.0  # log likelihood ratio


@dataclass(frozen=True)
class GprmFit:
    mean: Floats  # (features, len(at))
    sd: Floats  # (features, len(at)) of the mean, without the noise
    length: Floats  # (features,) in units of the times
    signal: Floats  # (features,) variance of the process
    noise: Floats  # (features,) variance of the noise


def matern(distance: Floats, length: float, nu: float) -> Floats:
    """Equation 13 for `nu` of 0.5, 1.5 or 2.5 (see `parameters.KERNELS`)."""
    x = np.sqrt(2 * nu) * np.abs(distance) / length
    return np.asarray((1 + (x if nu > 1 else 0) + (x * x / 3 if nu > 2 else 0)) * np.exp(-x))


def length_grid(times: Floats, count: int) -> Floats:
    """Length scales from the usual distance between the times to their whole range."""
    steps = np.diff(np.unique(times))
    return np.geomspace(np.median(steps), steps.sum(), count) if len(steps) else np.ones(1)


def fit_gprm(
    times: Floats,
    rows: Floats,
    at: Floats,
    nu: float = 1.5,
    *,
    samples: tuple[Floats, Floats] | None = None,
    progress: Progress | None = None,
) -> GprmFit:
    """Fit `rows` (features, QCs; NaN in gaps) at three or more ascending `times`, and predict them `at` other times.

    `samples` are the times and rows of the study samples. Where those show drift, the QCs' length scale is held to at
    least theirs (equation 17).
    """
    lengths = length_grid(times, _LENGTHS)
    covariances = [partial(_covariance, length=length, nu=nu) for length in lengths]
    process = Process(times, covariances, slope=True, progress=progress)
    evidence = process.evidence(rows)
    if samples is not None and len(samples[0]) > 3:
        stride = -(-len(samples[0]) // _MOST_SAMPLES)
        theirs = Process(samples[0][::stride], covariances, slope=True, progress=progress)
        found = theirs.evidence(samples[1][:, ::stride])
        drifts = found.max((1, 2)) > found[:, 0, 0] + _CLEAR_EVIDENCE
        evidence[np.arange(len(lengths)) < (found.max(2).argmax(1) * drifts)[:, None]] = -np.inf
    fit = process.fit(rows, evidence)
    return GprmFit(*process.predict(fit, at), lengths[fit.choice], fit.ratio * fit.noise, fit.noise)


def _covariance(first: Floats, second: Floats, length: float, nu: float) -> Floats:
    return matern(first[:, None] - second, length, nu)
