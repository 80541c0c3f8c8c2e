"""The pure sources of several groups, from labelled samples that are contaminated by each other's tissue."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_ROUNDS = 4  # of fitting the group means and setting noise aside
_FLOOR = 0.01  # no source holds less of a feature than this part of its mean
_LEAST_CV = 0.01
_PRIOR_SAMPLES = 4  # the weight of the typical feature in each feature's noise level
_PUREST = 0.1  # this part of a group is taken to be free of any one other group
_REACH = 2.0  # how many standard deviations of individual variation a group's sources span


@dataclass(frozen=True)
class SourcePanel:
    profiles: Floats  # (features, sources), positive, in the input's unit, all with the same sum
    groups: Ints  # (sources,) ascending, from 0
    typical: Floats  # (features,) mean intensity
    cv: Floats  # (features,) relative scatter that the mixing of groups does not explain
    ceiling: Floats  # (features,) the ratio to the fit above which intensity is noise


def relative(values: Floats, typical: Floats) -> tuple[Floats, Floats]:
    """Each value over its feature's typical intensity and its sample's level, and those levels (samples,)."""
    ratios = values / typical[:, None]
    levels = np.nanmean(ratios, axis=0)
    return ratios / levels, levels


def group_sources(
    values: Floats, groups: Ints, per_group: int, threshold: float, progress: Progress
) -> SourcePanel:
    """`values` is (features, samples), each with some signal; `groups` counts from 0 without gaps."""
    typical = np.nanmean(values, axis=1)
    observed, _ = relative(values, typical)
    seen = ~np.isnan(observed)
    averaging = np.eye(groups.max() + 1)[groups] / np.bincount(groups)
    sums, weights = np.nan_to_num(observed) @ averaging, seen @ averaging
    fit = np.maximum(np.divide(sums, weights, out=np.ones_like(sums), where=weights > 0), _FLOOR)[:, groups]
    clean = np.where(seen, observed, fit)
    freedom = np.maximum(seen.sum(axis=1) - averaging.shape[1], 0)
    cv = _scatter(clean, fit, freedom)
    for _ in range(_ROUNDS):
        progress.check()
        means = np.maximum(clean @ averaging, _FLOOR)
        unmixing = np.linalg.pinv(means / cv[:, None], rcond=1e-8)
        mixing = unmixing @ (clean / cv[:, None])
        fit = np.maximum(means @ mixing, 0.1 * means[:, groups])
        cv = _scatter(np.where(seen, clean, fit), fit, freedom)
        ceiling = np.exp(threshold * np.sqrt(np.log1p(cv**2)))
        clean = np.where(seen, np.minimum(observed, fit * ceiling[:, None]), fit)

    errors = (unmixing**2).sum(axis=1)
    pure = np.column_stack(
        [_purified(means, g, mixing[:, groups == g], errors) for g in range(means.shape[1])]
    )
    progress.check()
    variants = _variants((clean - fit) / np.sqrt(fit), cv, per_group)
    profiles = (pure[:, :, None] * variants[:, None, :]).reshape(len(values), -1) * typical[:, None]
    profiles *= typical.sum() / profiles.sum(axis=0)
    return SourcePanel(profiles, np.repeat(np.arange(pure.shape[1]), variants.shape[1]), typical, cv, ceiling)


def _scatter(values: Floats, fit: Floats, freedom: Ints) -> Floats:
    """(features,) CV at the mean, with variance in proportion to the fit; drawn toward the typical feature's."""
    squares = ((values - fit) ** 2 / fit).sum(axis=1)
    usual = np.median(squares / np.maximum(freedom, 1))
    return np.maximum(np.sqrt((squares + _PRIOR_SAMPLES * usual) / (freedom + _PRIOR_SAMPLES)), _LEAST_CV)


def _purified(means: Floats, group: int, mixing: Floats, errors: Floats) -> Floats:
    """A group's mean, less as much of each other group as separates it from its purest samples.

    `mixing` (groups, members) gives its samples in terms of the means, and `errors` the variance that noise adds.
    """
    real = np.sqrt(np.maximum(1 - errors / np.maximum(mixing.var(axis=1), 1e-12), 0))
    excess = real * np.maximum(mixing.mean(axis=1) - np.quantile(mixing, _PUREST, axis=1), 0)
    mean = means[:, group]
    change = (mean[:, None] - means) @ excess
    overshoot = max(np.quantile(-change / mean, 0.95), 1)  # stop where features begin to run out
    return np.maximum(mean + change / overshoot, np.maximum(0.1 * _FLOOR, 0.02 * mean))


def _variants(residuals: Floats, cv: Floats, count: int) -> Floats:
    """(features, count) factors: the corners of a simplex around the main patterns in which individuals differ."""
    count = min(count, *residuals.shape)
    if count == 1:
        return np.ones((len(residuals), 1))
    patterns, sizes, _ = np.linalg.svd(residuals / cv[:, None], full_matrices=False)
    patterns = patterns[:, : count - 1] * sizes[: count - 1] / np.sqrt(residuals.shape[1])
    patterns *= np.sign((patterns**3).sum(axis=0))
    corners = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, count), np.arange(count) + 0.5) / count)
    return np.exp(_REACH * np.sqrt(np.log1p(cv**2))[:, None] * (patterns @ corners))
