"""Posterior means of the amounts in place of their modes, by expectation propagation (Minka 2001).

Each amount has an exponential prior, which is what a flat Dirichlet gives. A Gaussian site stands in for it,
with one precision for each contaminant, so that a single inverse serves all cases.
"""

import numpy as np
from scipy.special import erfcx

from omicsviewer.methods.purification.ipm.state import MIN_PURITY, Mixture, Noise, Trace
from omicsviewer.model.arrays import Floats

_SWEEPS = 50
_STEP = 0.3


def is_resolved(mixture: Mixture, noise: Noise) -> bool:
    """Whether errors are independent, and every contaminant varies by more than its standard error."""
    features, controls = mixture.controls.shape
    if not noise.is_independent or controls + 1 >= features:
        return False
    topics = np.column_stack([mixture.controls, mixture.mean])
    values, vectors = np.linalg.eigh(topics.T @ (topics / noise.feature[:, None]))
    if values[0] < 1e-12 * values[-1]:
        return False
    errors = vectors[:-1] ** 2 @ (1 / values)
    return bool((errors < mixture.amounts.var(axis=1)).all())


def move_to_posterior_means(mixture: Mixture, noise: Noise, trace: Trace) -> None:
    weighted = mixture.controls / noise.feature[:, None]
    gram = mixture.controls.T @ weighted
    precision, centres = 1 / mixture.amounts.var(axis=1), mixture.amounts
    for _ in range(_SWEEPS):
        # With the sites' centres in place of the amounts, the M step goes the whole way along the ridge.
        weights = mixture.case_weights(noise)
        mixture.strip(mixture.cases @ weights, centres @ weights)
        # The purity has a flat prior and is eliminated.
        own = mixture.mean / noise.feature
        length, overlap, dots = own @ mixture.mean, own @ mixture.controls, own @ mixture.cases
        covariance = np.linalg.inv(gram - np.outer(overlap, overlap) / length + np.diag(precision))
        pull = precision[:, None] * centres
        means = covariance @ (weighted.T @ mixture.cases - np.outer(overlap, dots) / length + pull)

        variance = np.diag(covariance)
        cavity = np.maximum(1 / variance - precision, 1e-6 * precision)
        cavity_pull = means / variance[:, None] - pull
        scales = mixture.amounts.mean(axis=1, keepdims=True) + 1e-9
        mixture.amounts, narrowing = _positive_part(
            (cavity_pull - noise.case / scales) / cavity[:, None], np.sqrt(noise.case / cavity[:, None])
        )
        mixture.purity = np.maximum((dots - overlap @ mixture.amounts) / length, MIN_PURITY)

        matched = cavity / np.clip(narrowing.mean(axis=1), 1e-3, 0.99)
        pull += _STEP * (mixture.amounts * matched[:, None] - cavity_pull - pull)
        precision = precision + _STEP * (matched - cavity - precision)
        centres = pull / precision[:, None]
        trace.add(noise.log_likelihood(mixture.refill()))


def _positive_part(centre: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The mean of a Gaussian cut off at zero, and its variance as a share of the uncut one."""
    z = np.clip(centre / deviation, -1e3, None)
    hazard = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
    return deviation * (z + hazard), 1 - hazard * (z + hazard)
