"""How many sources: minimum description length (Wu 2021, equations 4.4 and 5.1)."""

import numpy as np

from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES
from omicsviewer.model.arrays import Floats, Ints

NOISE_FLOOR = 0.01  # no feature is taken to be measured better than this, relative to its level
CLEAR_GAP = 3.0  # an eigenvalue this many times the next marks the end of the signal


def description_length(
    errors: Floats, sources: Ints, features: int, samples: int, counted: Ints | int, independent: float = 1.0
) -> Floats:
    """Equation 4.4 if `counted` is the number of features; 5.1 if it is the number of markers.

    The equations take every residual as independent; `independent` is the share of them that is.
    """
    fit = features * samples / 2 * np.log(np.maximum(errors, 1e-300) / (features * samples))
    cost = (sources - 1) * samples / 2 * np.log(counted) + sources * features / 2 * np.log(samples)
    return independent * fit + cost


def fair_errors(errors: Floats, sources: Ints, features: int, samples: int, energy: float) -> Floats:
    """Add back the noise that a fit of so many sources absorbs, and a floor below which nothing counts."""
    freedom = np.maximum(samples - sources, 0.5) * np.maximum(features - sources, 0.5) / (samples * features)
    return errors / freedom + NOISE_FLOOR**2 * energy


def signal_rank(eigenvalues: Floats, features: int, samples: int) -> tuple[int, float]:
    """The rank by MDL on the error of the best subspace, and the share of residuals that is independent.

    Drift and ions of one compound make noise correlated, and MDL would count each such pattern as a source.
    The eigenvalues beyond the last clear gap show it: they are less even than those of white noise.
    """
    counts = np.arange(1, min(len(eigenvalues), MAX_SOURCES + 1))
    tails = np.cumsum(eigenvalues[::-1])[::-1][counts]
    errors = fair_errors(tails, counts, features, samples, eigenvalues.sum())

    def rank_if(independent: float) -> int:
        return int(
            counts[description_length(errors, counts, features, samples, features, independent).argmin()]
        )

    rank = rank_if(1.0)
    ratios = gaps(eigenvalues, samples)[:rank]
    if rank == 1:
        return rank, 1.0
    clear = np.flatnonzero(ratios[1:] >= CLEAR_GAP)
    signal = 2 + int(clear[-1] if len(clear) else ratios[1:].argmax())
    rest = _floored(eigenvalues, samples)[signal:]
    white = 1 / (1 / (samples - signal) + 1 / (features - signal))
    independent = min(1.0, float(rest.sum() ** 2 / (rest**2).sum() / white))
    return rank_if(independent), independent


def widest_gap(eigenvalues: Floats, samples: int) -> int:
    """How many eigenvalues lie before the widest gap, leaving out the one after the mean sample."""
    ratios = gaps(eigenvalues, samples)[1 : min(2 * len(eigenvalues) // 3, MAX_SOURCES)]
    return 2 + int(ratios.argmax()) if len(ratios) else 1


def gaps(eigenvalues: Floats, samples: int) -> Floats:
    """Each eigenvalue over the next."""
    floored = _floored(eigenvalues, samples)
    return floored[:-1] / floored[1:]


def _floored(eigenvalues: Floats, samples: int) -> Floats:
    return eigenvalues + NOISE_FLOOR**2 * eigenvalues.sum() / samples
