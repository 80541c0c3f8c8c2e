"""The chance that a value goes missing, and what a value that went missing is then likely to be.

A value x is lost with chance `rate + (1 - rate) Φ((limit - x) / width)`: at random, or because it is low.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from omicsviewer.methods.imputation.blend import Prediction, predict, quick_predictors
from omicsviewer.methods.imputation.levels import blocks, row_spreads, subsample
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

LEARNING_VALUES = 300_000
FITTED_VALUES = 3000  # of the missing cells, and of the observed ones
EVIDENCE = 8.0  # the gain in log-likelihood that a limit must bring
_ONE_SIDED = 3.0  # the evidence for limits below, as a multiple of that for limits above
PRIOR_VALUES = 6  # the weight of a feature's held-out error against what its gaps imply


@dataclass(frozen=True)
class Detection:
    rate: float
    limit: float  # -inf if values are missing only at random
    width: float = 1.0
    own: bool = False  # each feature has its own limit, in its spreads above its lowest value

    def curves(self, levels: Floats) -> tuple[Floats, Floats]:
        """Each feature's limit and width, on the scale of `levels`."""
        origins, units = _frame(levels, self.own)
        return origins + units * self.limit, units * self.width

    def low_share(self, missing_share: float) -> float:
        """Of the missing values, those that would be missing without any random loss."""
        if np.isinf(self.limit) or not missing_share:
            return 0.0
        return float(np.clip((missing_share - self.rate) / (1 - self.rate) / missing_share, 0, 1))


BELOW_LOWEST = Detection(rate=0.0, limit=0.0, width=0.01, own=True)


def _frame(levels: Floats, own: bool) -> tuple[Floats, Floats]:
    if own:
        return np.fmin.reduce(levels, axis=1), row_spreads(levels)[:, 0]
    return np.zeros(len(levels)), np.ones(len(levels))


def fit_detection(levels: Floats, seed: int, progress: Progress) -> Detection:
    """No limit, one for the table, or one for each feature: whichever best tells the gaps from the values."""
    progress.report("Finding out why values are missing")
    at_random = Detection(float(np.isnan(levels).mean()), -np.inf)
    rng = np.random.default_rng([seed, 2])
    levels = levels[subsample(len(levels), max(LEARNING_VALUES // levels.shape[1], 150), rng)]
    if np.isnan(levels).sum() < 10:
        return at_random
    prediction = predict(levels, quick_predictors, seed, progress, refit=False)
    if not prediction.held.any():
        return at_random
    progress.check()
    # Values that were struck out for being noisy leave gaps at both ends, which a limit does not.
    mirrored = replace(prediction, means=-prediction.means)
    common, own = (_evidence(levels, prediction, own) for own in (False, True))
    if max(common, own) < max(EVIDENCE, _ONE_SIDED * _evidence(-levels, mirrored, own=True)):
        return at_random
    return _fit_curve(levels, prediction, own > 1.1 * common, rng, progress)


def _evidence(levels: Floats, prediction: Prediction, own: bool) -> float:
    """How much better than chance a low prediction tells a gap from a held-out value, as a log-likelihood.

    Both were predicted unseen, so under random loss they are alike whatever the shape of the noise.
    """
    missing = np.isnan(levels)
    unknown = missing | prediction.held
    origins, units = _frame(np.where(unknown, np.nan, levels), own)
    heights = ((prediction.means - origins[:, None]) / units[:, None])[unknown]
    lost = (
        missing[unknown][heights.argsort(kind="stable")] if np.ptp(heights) > 1e-6 else missing[unknown][:0]
    )
    if len(lost) < 20:
        return 0.0
    counts = np.array([(part.sum(), len(part)) for part in np.array_split(lost, 20)], float)
    from_low = counts.cumsum(axis=0)
    # Merge the bins until the rate only falls with height (isotonic regression, by its max-min formula).
    edges = np.vstack([[0, 0], from_low])
    spans = edges[None, 1:] - edges[:-1, None]
    between = np.where(spans[..., 1] > 0, spans[..., 0] / np.maximum(spans[..., 1], 1), np.nan)
    rates = np.clip([between[: i + 1, i:].max(axis=1).min() for i in range(len(counts))], 1e-9, 1 - 1e-9)
    overall = lost.mean()
    gaps, values = counts[:, 0], counts[:, 1] - counts[:, 0]
    return float(gaps @ np.log(rates / overall) + values @ np.log((1 - rates) / (1 - overall)))


def _fit_curve(
    levels: Floats, prediction: Prediction, own: bool, rng: np.random.Generator, progress: Progress
) -> Detection:
    """Maximum likelihood, in turn for the curve and for the features' means and errors."""
    from scipy.optimize import minimize

    missing = np.isnan(levels)
    share = missing.mean()
    origins, units = _frame(levels, own)
    rows = np.nonzero(missing)[0]
    gaps = subsample(len(rows), FITTED_VALUES, rng)
    values, masses = _observed_heights(levels, own)
    unit = float(np.median(prediction.errors / units))

    def cost(point: Floats, means: Floats, errors: Floats) -> float:
        rate, limit, width = point[0] * share, point[1] * unit, np.exp(point[2]) * unit
        lost = rate + (1 - rate) * ndtr((limit - means) / np.hypot(errors, width))
        kept = np.log1p(-rate) + masses @ log_ndtr((values - limit) / width)
        return -np.log(lost).mean() - kept * (1 - share) / share

    point = np.array([0.3, np.interp(share / 2, masses.cumsum(), values) / unit, 0.0])
    means, errors = prediction.means[missing], prediction.errors
    for _ in range(4):
        progress.check()
        framed = ((means - origins[rows]) / units[rows])[gaps], (errors / units)[rows[gaps]]
        bounds = [(1e-4, 1), (None, None), (-4, 5)]
        point = minimize(cost, point, framed, "L-BFGS-B", bounds=bounds, options={"ftol": 1e-6}).x
        found = Detection(float(point[0] * share), float(point[1] * unit), float(np.exp(point[2]) * unit))
        found = replace(found, own=own)
        _, means, errors = _refit(levels, prediction, found, 8, progress)
    return found


def _observed_heights(levels: Floats, own: bool) -> tuple[Floats, Floats]:
    """Rising heights, finest among the lowest, and the share of the observed values that each stands for."""
    origins, units = _frame(levels, own)
    heights = (levels - origins[:, None]) / units[:, None]
    if own:  # the lowest value cannot vouch for a limit that it set itself, so it is judged by the next
        ordered = np.sort(heights, axis=1)
        heights = np.column_stack([-ordered[:, 1], ordered[:, 1:]])
    heights = np.sort(heights[~np.isnan(heights)])
    starts = np.unique(
        (np.linspace(0, 1, FITTED_VALUES // 5, endpoint=False) ** 2 * len(heights)).astype(int)
    )
    sizes = np.diff(starts, append=len(heights))
    return np.add.reduceat(heights, starts) / sizes, sizes / len(heights)


def expected_values(
    levels: Floats, prediction: Prediction, detection: Detection, progress: Progress
) -> Floats:
    """`levels` with each gap set to its expectation, given that it went missing."""
    filled = np.where(np.isnan(levels), prediction.means, levels)
    if np.isfinite(detection.limit):
        filled[np.isnan(levels)] = _refit(levels, prediction, detection, 12, progress)[0]
    return filled


def _refit(
    levels: Floats, prediction: Prediction, detection: Detection, rounds: int, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """EM for each feature's offset and error, since the values that were seen are the higher ones.

    Returns the gaps' expectations, their predictions with the offset, and each feature's error.
    """
    missing = np.isnan(levels)
    features, samples = levels.shape
    rows, predicted = np.nonzero(missing)[0], prediction.means[missing]
    progress.check()
    limits, widths = detection.curves(levels)
    seen = samples - missing.sum(axis=1)
    offsets, errors = np.zeros(features), prediction.errors
    drops, squares = np.empty(len(rows)), np.empty(len(rows))
    for _ in range(rounds):
        means = predicted + offsets[rows]
        for part in blocks(len(rows), 500_000, progress):
            row = rows[part]
            drops[part], squares[part] = _moments(
                limits[row] - means[part], errors[row], widths[row], detection.rate
            )
        sums = seen * (prediction.errors**2 + offsets**2) + np.bincount(rows, squares, features)
        errors = np.sqrt((sums + PRIOR_VALUES * prediction.errors**2) / (samples + PRIOR_VALUES))
        offsets = offsets + (np.bincount(rows, drops, features) - seen * offsets) / samples
    return means + drops, means, errors


def _moments(margins: Floats, errors: Floats, widths: Floats, rate: float) -> tuple[Floats, Floats]:
    """The mean and mean square of a lost value less its prediction, which lies `margins` under the limit."""
    total = np.hypot(errors, widths)
    z = margins / total
    lost = np.logaddexp(np.log(rate) if rate else -np.inf, np.log1p(-rate) + log_ndtr(z))
    hazard = (1 - rate) * np.exp(-0.5 * z**2 - lost) / np.sqrt(2 * np.pi)
    pull = errors**2 / total
    return -pull * hazard, np.maximum(errors**2 - pull**2 * z * hazard, 0)
