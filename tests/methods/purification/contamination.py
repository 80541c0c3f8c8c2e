"""Contaminated cases with a known answer, made from real profiles (Wang 2017, 4.5.4)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats


@dataclass(frozen=True)
class Contaminated:
    """Every profile sums to 1."""

    cases: Floats  # (features, cases), as observed
    contaminants: Floats  # (features, contaminants)
    purity: Floats  # (cases,)
    proportions: Floats  # (cases, contaminants)
    profiles: Floats  # (features, cases), pure
    mean_profile: Floats  # (features,)


def contaminate(
    case_profiles: Floats,
    control_profiles: Floats,
    *,
    cases: int = 30,
    contaminants: int = 9,
    purity_weight: float = 5.0,
    ions: int = 168_000_000,
    seed: int = 0,
) -> Contaminated:
    """Steps i to vi, from two positive (features, samples) tables. The defaults are the paper's."""
    rng = np.random.default_rng(seed)
    mean = _shares(case_profiles).mean(axis=1)
    profiles = rng.dirichlet(mean / mean.min(), cases).T
    chosen = _shares(control_profiles)[:, rng.choice(control_profiles.shape[1], contaminants, replace=False)]
    theta = rng.dirichlet([*[1.0] * contaminants, purity_weight], cases)
    purity, proportions = theta[:, -1], theta[:, :-1]
    observed = rng.multinomial(ions, (profiles * purity + chosen @ proportions.T).T).T / ions
    return Contaminated(observed, chosen, purity, proportions, profiles, mean)


def error_ratio(estimate: Floats, truth: Floats) -> float:
    """Equation 4.17 as a fraction, averaged over the columns."""
    return float(np.mean(np.abs(estimate - truth).sum(axis=0) / truth.sum(axis=0)))


def _shares(profiles: Floats) -> Floats:
    filled = np.where(np.isnan(profiles), np.nanmedian(profiles, axis=1, keepdims=True), profiles)
    return filled / filled.sum(axis=0)
