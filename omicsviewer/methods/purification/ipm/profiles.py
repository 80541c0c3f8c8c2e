"""Step 2 of IPM: each case's own profile, given its proportions and the mean profile."""

import numpy as np

from omicsviewer.methods.purification.ipm.state import Mixture, Noise
from omicsviewer.model.arrays import Floats

_MISMATCHES = np.geomspace(1e-3, 1, 25)
_RESOLVED = 1e-3  # of what was observed: less cannot be told from none, and would give absurd fold changes


def estimate_mismatch(mixture: Mixture, noise: Noise) -> float:
    """The variance of contaminants about the controls, as a share of that of pure profiles about their mean.

    A case's residual variance is proportional to purity^2 + mismatch * (1 - purity)^2.
    """
    purity = mixture.purity / mixture.sizes
    spread = np.log((1 / noise.feature) @ mixture.refill() ** 2 / (~mixture.missing).sum(axis=0) + 1e-12)
    expected = np.log(purity**2 + _MISMATCHES[:, None] * (1 - purity) ** 2)
    return float(_MISMATCHES[np.var(spread - expected, axis=1).round(9).argmin()])


def own_profiles(mixture: Mixture, mismatch: float) -> Floats:
    """(features, cases), each summing to 1.

    With Poisson counts, the derivative of appendix A for gamma_d is zero at the root of a quadratic. `kappa`
    is the paper's kappa_d for each ion, set so that a case keeps its own share of its residuals.
    """
    purity, mean = mixture.purity / mixture.sizes, mixture.mean[:, None]
    cases, others = mixture.cases / mixture.sizes, mixture.controls @ mixture.amounts / mixture.sizes
    kappa = mismatch * (1 - purity) ** 2 + 1e-9
    a = (purity + kappa) * purity
    b = (purity + kappa) * others - purity * (cases + kappa * mean)
    c = kappa * mean * others
    half = (np.abs(b) + np.sqrt(b**2 + 4 * a * c)) / 2 + 1e-300
    profiles = np.where(b > 0, c / half, half / a)  # either way, nothing cancels
    profiles = np.maximum(profiles, _RESOLVED * cases)
    return profiles / profiles.sum(axis=0)
