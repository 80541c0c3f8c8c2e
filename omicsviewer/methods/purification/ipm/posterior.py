"""Posterior means of the amounts in place of their modes, by expectation propagation (Minka 2001).

Each amount has an exponential prior, which is what a flat Dirichlet gives. Where the cases lack many of the
controls, the prior also has a mass at zero. A Gaussian site stands in for it, with one precision for each contaminant,
so that a single inverse serves all cases.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import erfcx

from omicsviewer.methods.purification.ipm.state import MIN_PURITY, Mixture, Noise
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

_SWEEPS = 50
_STEP = 0.3
_LEAST_VARIANCE = 1e-18


def _has_posterior(mixture: Mixture, noise: Noise) -> bool:
    features, controls = mixture.controls.shape
    return (
        noise.is_independent
        and controls + 1 < features
        and bool(mixture.amounts.var(axis=1).min() > _LEAST_VARIANCE)
    )


def is_resolved(mixture: Mixture, noise: Noise) -> bool:
    """Whether errors are independent, and every contaminant varies by more than its standard error."""
    if not _has_posterior(mixture, noise):
        return False
    topics = np.column_stack([mixture.controls, mixture.mean])
    values, vectors = np.linalg.eigh(topics.T @ (topics / noise.feature[:, None]))
    if values[0] < 1e-12 * values[-1]:
        return False
    errors = vectors[:-1] ** 2 @ (1 / values)
    return bool((errors < mixture.amounts.var(axis=1)).all())


def share_present(mixture: Mixture, noise: Noise, progress: Progress) -> float:
    """The share of the amounts that are above zero; 1 where it cannot be learned."""
    if not _has_posterior(mixture, noise):
        return 1.0
    trial = replace(mixture, cases=mixture.cases.copy())
    return move_to_posterior_means(trial, noise, lambda _: progress.check(), sparse=True)


def move_to_posterior_means(
    mixture: Mixture, noise: Noise, record: Callable[[float], None], *, sparse: bool
) -> float:
    """Returns the share of the amounts that are above zero, which is learned only if `sparse`."""
    weighted = mixture.controls / noise.feature[:, None]
    gram = mixture.controls.T @ weighted
    precision, centres = 1 / mixture.amounts.var(axis=1), mixture.amounts
    present = np.full_like(centres, 0.5 if sparse else 1.0)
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
        scales = mixture.amounts.mean(axis=1, keepdims=True) / present.mean(axis=1, keepdims=True) + 1e-9
        mixture.amounts, narrowing, present = _tilted(
            cavity_pull / cavity[:, None],
            np.sqrt(noise.case / cavity[:, None]),
            scales,
            float(present.mean()),
        )
        mixture.purity = np.maximum((dots - overlap @ mixture.amounts) / length, MIN_PURITY)

        matched = cavity / np.clip(narrowing.mean(axis=1), 1e-3, 0.99)
        pull += _STEP * (mixture.amounts * matched[:, None] - cavity_pull - pull)
        precision = precision + _STEP * (matched - cavity - precision)
        centres = pull / precision[:, None]
        record(noise.log_likelihood(mixture.refill()))
    return float(present.mean())


def _tilted(
    centre: Floats, deviation: Floats, scale: Floats, presence: float
) -> tuple[Floats, Floats, Floats]:
    """A Gaussian times the prior: its mean, its variance as a share of the Gaussian's, and its mass above zero."""
    z = np.clip(centre / deviation - deviation / scale, -1e3, None)
    hazard = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
    odds = presence * deviation / scale
    present = odds / (odds + (1 - presence) * hazard)
    mean = z + hazard  # if present, in deviations
    return present * mean * deviation, present * (1 - hazard * mean + (1 - present) * mean**2), present
