"""Tables of mixed samples whose sources and proportions are known."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Mixture:
    values: Floats  # (features, samples), linear and not negative
    proportions: Floats  # (samples, sources)
    profiles: Floats  # (features, sources)
    marker_of: Ints  # (features,): the source that a feature marks, or -1


def simulate_mixture(
    features: int = 1000,
    samples: int = 30,
    sources: int = 3,
    *,
    marker_share: float = 0.15,
    leak: float = 0.01,
    skew: float = 1.5,
    contrast: float = 0.7,
    concentration: float = 1.0,
    noise: float = 0.1,
    background: float = 0.02,
    dilution: float = 0.0,
    seed: int = 0,
) -> Mixture:
    """Mix random profiles in Dirichlet proportions, and add noise.

    marker_share: of all features, dealt evenly to the sources; each source gets at least one.
    leak: the most that a marker has in another source, as a share of its own level.
    skew, contrast: standard deviations of log abundance, between features and between sources.
    concentration: of the Dirichlet distribution; the higher, the more alike the samples.
    noise, dilution: standard deviations of a log factor on each value and on each sample.
    background: standard deviation of additive noise, as a share of the median value.
    """
    rng = np.random.default_rng(seed)
    abundance = 1000 * rng.lognormal(0, skew, (features, 1))
    profiles = abundance * rng.lognormal(0, contrast, (features, sources))
    markers = rng.permutation(features)[: max(sources, round(marker_share * features))]
    marker_of = np.full(features, -1)
    marker_of[markers] = np.arange(len(markers)) % sources
    levels = profiles[markers].sum(axis=1) / np.sqrt(sources)
    profiles[markers] = levels[:, None] * rng.uniform(0, leak, (len(markers), sources))
    profiles[markers, marker_of[markers]] = levels

    proportions = rng.dirichlet(np.full(sources, concentration), samples)
    values = profiles @ proportions.T * rng.lognormal(0, dilution, samples)
    values *= rng.lognormal(0, noise, values.shape)
    values += rng.normal(0, background * np.median(values), values.shape)
    return Mixture(np.abs(values), proportions, profiles, marker_of)
