"""The pure sources of several groups, from labelled samples that are contaminated by each other's tissue."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_ROUNDS = 4  # of fitting the group means and setting noise aside
_FLOOR = 0.01  # no source holds less of a feature than this part of its mean
_LEAST_CV = 0.01
_PRIOR_SAMPLES = 4  # the weight of the typical feature in each feature's noise level
_PUREST = 0.1  # this part of a group is taken to be free of any one other group
_ALONG_GROUPS = 0.1  # prior variance of a pattern along the differences between groups, over that across them
_CLIP = 3.7  # median absolute deviations: 2.5 SD
MOST_PATTERNS = 30
_SAMPLES_A_PATTERN = 5


@dataclass(frozen=True)
class SourcePanel:
    profiles: Floats  # (features, groups), positive, in the input's unit, all with the same sum
    patterns: Floats  # (features, patterns) change of log intensity for one SD of each way in which individuals differ
    typical: Floats  # (features,) mean intensity
    cv: Floats  # (features,) relative scatter that neither mixing nor the patterns explain
    ceiling: Floats  # (features,) the ratio to the fit above which intensity is noise


def relative(values: Floats, typical: Floats) -> Floats:
    """Each value over its feature's typical intensity and its sample's level."""
    ratios = values / typical[:, None]
    return ratios / np.nanmean(ratios, axis=0)


def group_sources(
    values: Floats, groups: Ints, patterns: int | None, threshold: float, progress: Progress
) -> SourcePanel:
    """`values` is (features, samples), each with some signal; `groups` counts from 0 without gaps."""
    typical = np.nanmean(values, axis=1)
    observed = relative(values, typical)
    seen = ~np.isnan(observed)
    averaging = np.eye(groups.max() + 1)[groups] / np.bincount(groups)
    sums, weights = np.nan_to_num(observed) @ averaging, seen @ averaging
    fit = np.maximum(np.divide(sums, weights, out=np.ones_like(sums), where=weights > 0), _FLOOR)[:, groups]
    clean = np.where(seen, observed, fit)
    counts = seen.sum(axis=1)
    cv = _scatter(clean, fit, counts, averaging.shape[1])
    for _ in range(_ROUNDS):
        progress.check()
        loadings, scores = _individuality(clean, _Mixing.of(clean, averaging, cv), averaging, patterns)
        progress.check()
        individual = np.exp(loadings @ scores)
        mixing = _Mixing.of(clean / individual, averaging, cv)
        fit = mixing.fit(mixing.amounts) * individual
        cv = _scatter(np.where(seen, clean, fit), fit, counts, averaging.shape[1] + len(scores))
        ceiling = np.exp(threshold * np.sqrt(np.log1p(cv**2)))
        clean = np.where(seen, np.minimum(observed, fit * ceiling[:, None]), fit)

    profiles = (
        np.column_stack([_purified(mixing, group) for group in range(averaging.shape[1])]) * typical[:, None]
    )
    return SourcePanel(profiles * typical.sum() / profiles.sum(axis=0), loadings, typical, cv, ceiling)


@dataclass(frozen=True)
class _Mixing:
    """Samples in terms of the group means. A sample that is purer than its group's mean has negative amounts."""

    means: Floats  # (features, groups)
    groups: Ints  # (samples,)
    cv: Floats  # (features,)
    amounts: Floats  # (groups, samples)
    errors: Floats  # (groups,) the variance that scatter adds to the amounts

    @classmethod
    def of(cls, values: Floats, averaging: Floats, cv: Floats) -> Self:
        means = np.maximum(values @ averaging, _FLOOR)
        unmixing = np.linalg.pinv(means / cv[:, None], rcond=1e-8)
        return cls(
            means, averaging.argmax(axis=1), cv, unmixing @ (values / cv[:, None]), (unmixing**2).sum(axis=1)
        )

    def fit(self, amounts: Floats) -> Floats:
        return np.maximum(self.means @ amounts, 0.1 * self.means[:, self.groups])


def _individuality(
    values: Floats, mixing: _Mixing, averaging: Floats, count: int | None
) -> tuple[Floats, Floats]:
    """Loadings (features, patterns) and scores (patterns, samples) of the log differences between individuals.

    The scores come from what mixing cannot explain. Purity is taken to be independent of them, so whatever part of
    the amounts they predict belongs to the individual too; that part is shrunk where chance could explain it.
    """

    def within_groups(rows: Floats) -> Floats:
        return rows - (rows @ averaging)[:, mixing.groups]

    def log_ratios(amounts: Floats) -> Floats:
        logs = np.log(np.clip(values / mixing.fit(amounts), 0.1, 10))
        # Clipped, or one sample's noise topic would become a pattern and so be explained away.
        limit = _CLIP * np.median(np.abs(logs), axis=1, keepdims=True)
        return within_groups(np.clip(logs, -limit, limit))

    samples, groups = averaging.shape
    residuals = log_ratios(mixing.amounts)
    scores = _components(residuals, samples - groups, count)
    spread = within_groups(mixing.amounts)
    allowed = _ALONG_GROUPS * ((residuals @ scores.T / samples / mixing.cv[:, None]) ** 2).sum(axis=0)
    chance = ((mixing.means @ spread / mixing.cv[:, None]) ** 2).sum() / samples / max(samples - groups, 1)
    explained = (spread @ scores.T / samples * allowed / (allowed + chance)) @ scores
    return log_ratios(mixing.amounts - explained) @ scores.T / samples, scores


def _components(residuals: Floats, freedom: int, count: int | None) -> Floats:
    """(count, samples) principal component scores of variance one; by default those that stand above the noise."""
    features, samples = residuals.shape
    most = min(MOST_PATTERNS, min(freedom, features) // _SAMPLES_A_PATTERN)
    if most == 0 or count == 0:
        return np.zeros((0, samples))
    scaled = residuals / np.maximum(residuals.std(axis=1, keepdims=True), _LEAST_CV)
    wide = features < samples
    squares, vectors = np.linalg.eigh(scaled @ scaled.T if wide else scaled.T @ scaled)
    squares, vectors = squares[::-1], vectors[:, ::-1]
    if count is None:  # each must pass the Marchenko-Pastur edge of what the earlier ones leave
        rows, columns = features - np.arange(most), freedom - np.arange(most)
        left = np.cumsum(squares[::-1])[::-1][:most]
        count = int(np.cumprod(squares[:most] > left * (rows**-0.5 + columns**-0.5) ** 2).sum())
    count = min(count, most, int((squares > 1e-6).sum()))
    scores = (scaled.T @ vectors[:, :count]) / np.sqrt(squares[:count]) if wide else vectors[:, :count]
    return scores.T * np.sqrt(samples)


def _scatter(values: Floats, fit: Floats, counts: Ints, fitted: int) -> Floats:
    """(features,) CV at the mean, with variance in proportion to the fit; drawn toward the typical feature's."""
    freedom = np.maximum(counts - fitted, 0)
    # From absolute deviations, which the noise topics inflate less than they do squares.
    squares = np.pi / 2 * (np.abs(values - fit) / np.sqrt(fit)).sum(axis=1) ** 2 / counts
    usual = np.median(squares / np.maximum(freedom, 1))
    return np.maximum(np.sqrt((squares + _PRIOR_SAMPLES * usual) / (freedom + _PRIOR_SAMPLES)), _LEAST_CV)


def _purified(mixing: _Mixing, group: int) -> Floats:
    """A group's mean, less as much of each other group as separates it from its purest samples."""
    amounts, mean = mixing.amounts[:, mixing.groups == group], mixing.means[:, group]
    real = np.sqrt(np.maximum(1 - mixing.errors / np.maximum(amounts.var(axis=1), 1e-12), 0))
    excess = real * np.maximum(amounts.mean(axis=1) - np.quantile(amounts, _PUREST, axis=1), 0)
    change = (mean[:, None] - mixing.means) @ excess
    overshoot = max(np.quantile(-change / mean, 0.95), 1)  # stop where features begin to run out
    return np.maximum(mean + change / overshoot, 0.1 * mean)
