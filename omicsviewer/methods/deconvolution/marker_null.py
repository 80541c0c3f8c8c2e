"""How specific to one source an ordinary feature looks by chance: the null distribution of COT.

An ordinary feature's levels in the sources scatter log-normally, as widely as those of most features of
its abundance, and are measured with the noise of those features. Such features are simulated.
"""

import numpy as np
from scipy.special import ndtr

from omicsviewer.model.arrays import Floats

_SPREADS = np.concatenate([[0], np.geomspace(0.03, 4, 11)])  # standard deviations of natural logarithms
_FITTING_DRAWS = 600
_DRAWS = 4000
_KNOTS = np.linspace(-2.5, 2.5, 21)  # normal scores at which the simulated distribution is read
_TAIL = 0.05


def specificity(levels: Floats, noise: Floats) -> Floats:
    """log(highest level / length of the others), for (..., sources, features) levels of mean one.

    Without noise this is log(COT / sqrt(1 - COT^2)). The standard error `noise` (features,) is counted
    among the others, so that a level that was clipped at zero proves no more than the noise allows.
    """
    squares = levels * levels
    top = squares.max(axis=-2)
    return 0.5 * np.log(top / (np.maximum(squares.sum(axis=-2) - top, 0) + noise**2))


class MarkerNull:
    def __init__(self, typical: Floats, mixing: Floats, rng: np.random.Generator) -> None:
        """`typical` (sources,) is each source's usual level; `mixing` turns white noise into their errors."""
        self._typical = typical.astype(np.float32)[:, None]
        self._scatter, white = rng.standard_normal((2, len(typical), _DRAWS), dtype=np.float32)
        self._errors = mixing.astype(np.float32) @ white
        self._picks = rng.random(_DRAWS)
        self._fitting_levels = self._levels(_SPREADS.astype(np.float32)[:, None, None], _FITTING_DRAWS)

    def p_values(self, observed: Floats, noise: Floats) -> Floats:
        """For the specificities of features of like abundance, and their relative standard errors."""
        noise = noise[(self._picks * len(noise)).astype(int)].astype(np.float32)
        null = np.sort(self._measure(self._levels(self._fit_spread(observed, noise), _DRAWS), noise))
        knots = null[(ndtr(_KNOTS) * _DRAWS).astype(int)].astype(float)
        slope = (_KNOTS[-1] - _KNOTS[-6]) / max(knots[-1] - knots[-6], 1e-3)  # carries on past the draws
        scores = np.interp(observed, knots, _KNOTS) + slope * np.maximum(observed - knots[-1], 0)
        return ndtr(-scores)

    def _fit_spread(self, observed: Floats, noise: Floats) -> float:
        """The spread that gives the observed median, once the excess of specific features is set aside."""
        null = np.sort(self._measure(self._fitting_levels, noise), axis=-1)
        medians = np.maximum.accumulate(null[:, _FITTING_DRAWS // 2])
        tails = null[:, int(_FITTING_DRAWS * (1 - _TAIL))]
        ranked, ordinary = np.sort(observed), 1.0
        for _ in range(4):
            spread = np.interp(ranked[int(len(ranked) * ordinary / 2)], medians, _SPREADS)
            below = np.searchsorted(ranked, np.interp(spread, _SPREADS, tails)) / len(ranked)
            ordinary = np.clip(below / (1 - _TAIL), 0.5, 1)
        return float(spread)

    def _levels(self, spread: Floats | float, draws: int) -> Floats:
        levels = self._typical * np.exp(spread * self._scatter[:, :draws])
        return levels / levels.mean(axis=-2, keepdims=True)

    def _measure(self, levels: Floats, noise: Floats) -> Floats:
        draws = levels.shape[-1]
        measured = np.maximum(levels + noise[:draws] * self._errors[:, :draws], 1e-9)
        return specificity(measured / measured.mean(axis=-2, keepdims=True), noise[:draws])
