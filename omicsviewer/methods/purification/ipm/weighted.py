"""Step 1 of IPM with each case's own profile integrated out, which leaves weighted least squares.

The mean profile can take up any amount of contaminant without changing the fit, until some case would need
a negative amount. So the likelihood is a ridge, and most of this file is about where on it to stop.
"""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.deconvolution.nnls import nnls_gram
from omicsviewer.methods.purification.ipm.posterior import is_resolved, move_to_posterior_means, share_present
from omicsviewer.methods.purification.ipm.screening import needed_controls
from omicsviewer.methods.purification.ipm.state import (
    MIN_PURITY,
    Mixture,
    Noise,
    Trace,
    estimate_noise,
    first_noise,
)
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

# The mode under an exponential prior of full strength is zero too often, which would overstate purity.
# A quarter is unbiased for one well-measured contaminant; similar contaminants need a little more.
_PRIOR_STRENGTH = 0.3
_SPARSE = 0.8  # of the amounts above zero; a flat Dirichlet is nearly always measured at more
_VERY_SPARSE = 0.4  # so many known zeros make up for amounts that are too noisy to resolve
_MOMENTUM = 0.7
_TOLERANCE = 2e-4
_NOISE_UPDATES = frozenset((0, 2, 4, 7, 11))
_REFITS = 8
_LIKELIEST = "Mean purity by likelihood alone"


def fit_weighted(mixture: Mixture, iterations: int, trace: Trace) -> tuple[Noise, bool, dict[str, float]]:
    """Fit `mixture` in place. Returns the noise, whether it converged, and figures for the record."""
    noise, converged = _climb(mixture, iterations, trace)
    if is_resolved(mixture, noise):
        present = share_present(mixture, noise, trace.progress)
        return noise, converged, _finish_resolved(mixture, noise, present, trace)
    if (
        noise.is_independent
        and 0 < len(needed := needed_controls(mixture, noise)) <= len(mixture.amounts) / 2
    ):
        few = replace(mixture, cases=mixture.cases.copy(), controls=mixture.controls[:, needed])
        few_noise, few_converged = _climb(few, iterations, trace)
        if is_resolved(few, few_noise):
            used = _finish_resolved(few, few_noise, share_present(few, few_noise, trace.progress), trace)
            mixture.mean, mixture.purity, mixture.amounts = (
                few.mean,
                few.purity,
                np.zeros_like(mixture.amounts),
            )
            mixture.amounts[needed] = few.amounts
            return few_noise, few_converged, used
    if (present := share_present(mixture, noise, trace.progress)) < _VERY_SPARSE:
        return noise, converged, _finish_resolved(mixture, noise, present, trace)
    return noise, converged, _finish_unresolved(mixture, noise, trace)


def _finish_resolved(mixture: Mixture, noise: Noise, present: float, trace: Trace) -> dict[str, float]:
    # Zeros that were taken for small amounts would pull every purity down.
    move_to_posterior_means(mixture, noise, trace.add, sparse=present < _SPARSE)
    used = {_LIKELIEST: float(np.mean(mixture.purity / mixture.sizes))}
    _allow_for_unseen_edge(mixture, 0.5)  # noise blurs the edge, and the posterior allows for part of it
    return used


def _finish_unresolved(mixture: Mixture, noise: Noise, trace: Trace) -> dict[str, float]:
    """Features that vary together let controls mimic a case's own variation, which passes for contamination.

    So the likelihood gets only the weight of the independent features, and the purest fit gets the rest.
    """
    purity, likeliest = mixture.purity / mixture.sizes, _contamination(mixture, noise)
    least = max(1 - (1 - likeliest) / purity.max(), 0.0)
    _refit(mixture, noise, least + (likeliest - least) / noise.redundancy, trace)
    _allow_for_unseen_edge(mixture, 1.0)
    return {_LIKELIEST: float(purity.mean())}


def fit_amounts(mixture: Mixture, noise: Noise, rate: float, progress: Progress) -> None:
    """Each case's best purity and amounts, under an exponential prior of this `rate` on the amounts."""
    topics = np.column_stack([mixture.controls, mixture.mean])
    weighted = topics / noise.feature[:, None]
    gram, dots = topics.T @ weighted, mixture.cases.T @ weighted
    dots[:, :-1] -= rate * noise.case[:, None]
    lengths = np.sqrt(np.diag(gram))
    gram, dots = gram / np.outer(lengths, lengths), dots / lengths
    block = max(10**9 // len(gram) ** 3, 1)
    for start in range(0, len(dots), block):
        progress.check()
        dots[start : start + block] = nnls_gram(gram, dots[start : start + block]) / lengths
    mixture.amounts, mixture.purity = dots[:, :-1].T, np.maximum(dots[:, -1], MIN_PURITY)


def _climb(mixture: Mixture, iterations: int, trace: Trace) -> tuple[Noise, bool]:
    """Alternate the amounts and the mean profile, with momentum along the ridge."""
    noise, rate = first_noise(mixture), 0.0
    average, count = mixture.cases.mean(axis=1), mixture.controls.shape[1]
    removed = last = _within_reach(mixture, average, np.full(count, 0.5 / count))
    for iteration in range(iterations):
        mixture.strip(average, removed)
        fit_amounts(mixture, noise, rate, trace.progress)
        residuals = mixture.refill()
        if iteration in _NOISE_UPDATES:
            noise, rate = estimate_noise(mixture, residuals, noise), _prior_rate(mixture)
        trace.add(noise.log_likelihood(residuals))
        weights = mixture.case_weights(noise)
        average, found = mixture.cases @ weights, mixture.amounts @ weights
        ahead = np.maximum(found + _MOMENTUM * (iteration > 1) * (found - last), 0)
        before, removed, last = removed, _within_reach(mixture, average, ahead), found
        settled = np.abs(removed - before).sum() < _TOLERANCE * noise.redundancy
        if settled and iteration > max(_NOISE_UPDATES):
            return noise, True
    return noise, False


def _refit(mixture: Mixture, noise: Noise, contamination: float, trace: Trace) -> None:
    """Fit again with the average case's contamination held, and only its make-up free."""
    rate = _prior_rate(mixture)
    for _ in range(_REFITS):
        weights = mixture.case_weights(noise)
        average, found = mixture.cases @ weights, mixture.amounts @ weights
        mixture.strip(average, _within_reach(mixture, average, found * contamination / (found.sum() + 1e-12)))
        fit_amounts(mixture, noise, rate, trace.progress)
        trace.add(noise.log_likelihood(mixture.refill()))
        # Left alone, the amounts would grow back to mimic the cases' own variation.
        excess = mixture.amounts.sum(axis=0) @ mixture.case_weights(noise) / (contamination + 1e-12)
        rate *= float(np.clip(excess**3, 0.5, 3))


def _prior_rate(mixture: Mixture) -> float:
    return _PRIOR_STRENGTH * np.count_nonzero(mixture.amounts) / max(float(mixture.amounts.sum()), 1e-3)


def _contamination(mixture: Mixture, noise: Noise) -> float:
    weights = mixture.case_weights(noise)
    return float(_within_reach(mixture, mixture.cases @ weights, mixture.amounts @ weights).sum())


def _within_reach(mixture: Mixture, average: Floats, amounts: Floats) -> Floats:
    """`amounts`, scaled down if taking them away would leave over 5 % of the features below zero."""
    excess = np.quantile(mixture.controls @ amounts / np.maximum(average, 1e-300), 0.95)
    return amounts / max(1.0, excess, amounts.sum() / 0.95)


def _allow_for_unseen_edge(mixture: Mixture, strength: float) -> None:
    """The fit takes the least of n amounts for zero, but the least of n exponentials is 1 / n of their mean."""
    hidden = strength * mixture.amounts.mean(axis=1) / mixture.sizes.mean() / len(mixture.purity)
    hidden = _within_reach(mixture, mixture.mean, hidden / (mixture.purity.mean() + hidden.sum()))
    mixture.strip(mixture.mean, hidden)
    mixture.amounts = mixture.amounts + np.outer(hidden, mixture.purity)
    mixture.purity = mixture.purity * (1 - hidden.sum())
