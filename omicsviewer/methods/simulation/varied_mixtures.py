"""Mixtures of every size and quality, to train and to measure the guess at the number of sources."""

import numpy as np

from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.model.arrays import Floats


def varied_mixture(sources: int, most_features: int, most_samples: int, rng: np.random.Generator) -> Floats:
    """(features, samples). Half of the tables also have technical effects, which are not sources."""

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    noise = between(0.02, 0.4)
    values = simulate_mixture(
        round(between(max(60, 10 * sources), most_features)),
        round(between(max(6, 1.5 * sources + 2), most_samples)),
        sources,
        marker_share=between(0.03, 0.4),
        skew=rng.uniform(0.5, 2),
        contrast=rng.uniform(0.3, 1.2),
        concentration=between(0.3, 4),
        noise=noise,
        background=between(0.002, 0.1),
        dilution=rng.uniform(0, 0.3),
        seed=int(rng.integers(2**32)),
    ).values
    if rng.random() < 0.5:  # drifts that features share, together about as large as the noise
        sizes = noise * between(0.2, 1) * 0.6 ** np.arange(5)
        values *= np.exp(rng.normal(size=(len(values), 5)) * sizes @ rng.normal(size=(5, values.shape[1])))
    return values
