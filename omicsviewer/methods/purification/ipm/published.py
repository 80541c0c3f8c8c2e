"""Step 1 of IPM as published: LDA's variational EM (Wang 2017, appendix A), on counts for each feature.

The paper takes a sample's total intensity for its number of ions, which would make the answer depend on the
unit. Here that number is the one at which a multinomial would scatter as much as the residuals do.
"""

import numpy as np
from scipy.special import digamma

from omicsviewer.methods.purification.ipm.state import MIN_PURITY, Mixture, Noise, Trace

_TOLERANCE = 1e-6


def fit_published(mixture: Mixture, iterations: int, trace: Trace) -> tuple[Noise, bool, dict[str, float]]:
    """Fit `mixture` in place. Returns the noise, whether it converged, and figures for the record."""
    (features, cases), controls = mixture.cases.shape, mixture.controls
    level = mixture.mean = mixture.cases.mean(axis=1)
    eta = np.full(controls.shape[1], 1 / controls.shape[1])
    theta = np.tile(np.append(eta, 1)[:, None] / 2, cases)
    alpha, expected, converged = np.ones(len(theta)), theta, False
    for _ in range(iterations):
        mixture.amounts, mixture.purity = theta[:-1], np.maximum(theta[-1], MIN_PURITY)
        residuals = mixture.refill()
        ions = features / max(float(np.mean((1 / level) @ residuals**2)), 1e-12)
        noise = Noise(level / ions, np.ones(cases))
        trace.add(noise.log_likelihood(residuals))

        # All ions of a feature share their topic probabilities, so the E step is two matrix products.
        topics = np.column_stack([controls, mixture.mean])
        ratio = ions * mixture.cases / (topics @ expected + 1e-300)
        posterior = alpha[:, None] + expected * (topics.T @ ratio)
        prior = controls @ eta + 1e-300  # equation 4.3, with kappa' by moments
        kappa = features / max(float(((mixture.mean - prior) ** 2 / (mixture.mean + prior)).sum() * 2), 1e-12)
        counts = kappa * prior + mixture.mean * (ratio @ expected[-1])
        mixture.mean = counts / counts.sum()
        eta = eta * (controls.T @ (mixture.mean / prior))
        eta /= eta.sum()

        logs = digamma(posterior) - digamma(posterior.sum(axis=0))
        # A damped Newton step for alpha: the divisor is an upper bound of the trigamma function.
        slope = digamma(alpha.sum()) - digamma(alpha) + logs.mean(axis=1)
        alpha = np.clip(alpha + slope / (1 / alpha + 1 / alpha**2), 1e-2, 1e6)
        expected, last, theta = np.exp(logs), theta, posterior / posterior.sum(axis=0)
        if converged := bool(np.abs(theta - last).max() < _TOLERANCE):
            break
    mixture.amounts, mixture.purity = theta[:-1], np.maximum(theta[-1], MIN_PURITY)
    return noise, converged, {"Effective ions in a sample": ions}
