"""COT, the cosine-based one-sample test for features that belong to one source (Wu 2021, section 4.3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.marker_null import MarkerNull, specificity
from omicsviewer.methods.statistics.multiple_testing import storey_q
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError

MAX_Q = 0.05
MIN_SCORE = 0.9
FEWEST_LISTED = 5  # for each source
_STRATA = 6
_STRATUM_SIZE = 300
_PRIOR_FREEDOM = 4  # the weight of the noise of like features beside a feature's own
_LEAST_NOISE = 0.01


@dataclass(frozen=True)
class Markers:
    """Each array is (features,). A feature that is zero throughout has score 0, p 1 and q 1."""

    source: Ints  # where the feature is highest
    score: Floats  # equation 4.8: from 1 / sqrt(sources), alike in all, to 1, in one only
    p_value: Floats
    q_value: Floats


def deconvolved_markers(values: Floats, proportions: Floats, profiles: Floats, *, seed: int = 0) -> Markers:
    """For (features, samples) values fitted by (samples, sources) proportions and (features, sources) profiles.

    The samples may be on another scale than the fit, as they are before normalisation.
    """
    samples, sources = proportions.shape
    rest = profiles @ proportions.T
    if np.isnan(values).any():
        values = np.where(np.isnan(values), rest, values)
    totals = values.sum(axis=0)
    rest -= values * np.divide(rest.sum(axis=0), totals, out=np.ones(samples), where=totals > 0)
    squares = np.einsum("ij,ij->i", rest, rest)
    covariance = np.linalg.pinv(proportions.T @ proportions, hermitian=True)
    return _test(profiles, squares, np.full(len(values), max(samples - sources, 0)), covariance, seed)


def cot(values: Floats, groups: Sequence[str] | Ints, *, seed: int = 0) -> Markers:
    """For (features, samples) linear values of pure samples. Sources are the sorted distinct `groups`.

    Missing values are left out of a group's mean; a feature that a group lacks altogether is zero there.
    """
    names, group = np.unique(np.asarray(groups), return_inverse=True)
    if len(group) != values.shape[1]:
        raise InputError(f"{values.shape[1]} samples have {len(group)} labels. Give each sample one group.")
    if len(names) < 2:
        raise InputError("Markers tell groups apart, but all samples are in one. Label at least two groups.")
    if (values < 0).any():
        raise InputError("Markers need linear intensities, but some are negative. Undo any log or centring.")
    member = np.eye(len(names))[group]
    seen = np.isfinite(values)
    counts = seen @ member
    means = np.where(seen, values, 0) @ member / np.maximum(counts, 1)
    squares = np.square(np.where(seen, values - means[:, group], 0)).sum(axis=1)
    return _test(means, squares, np.maximum(counts - 1, 0).sum(axis=1), np.diag(1 / member.sum(axis=0)), seed)


def selected(markers: Markers) -> Ints:
    """The rows to list as markers, strongest evidence first.

    They are significant and score high. A source with few such features is topped up with its next best.
    """
    order = np.lexsort((-markers.score, markers.p_value))
    order = order[markers.score[order] > 0]
    source, high = markers.source[order], markers.score[order] >= MIN_SCORE
    listed = high & (markers.q_value[order] <= MAX_Q)
    for each in np.unique(source):
        own = source == each
        lacking = max(FEWEST_LISTED - np.count_nonzero(own & listed), 0)
        candidates = own & high if (own & high).any() else own
        listed[np.flatnonzero(candidates & ~listed)[:lacking]] = True
    return order[listed]


def _test(profiles: Floats, squares: Floats, freedom: Floats, covariance: Floats, seed: int) -> Markers:
    """`squares` are residual sums with `freedom` degrees; `covariance` is a profile's at unit noise."""
    levels = np.ascontiguousarray(np.maximum(np.nan_to_num(profiles), 0).T)
    abundance = levels.mean(axis=0)
    present = np.flatnonzero(abundance > 0)
    score, p, q = np.zeros(len(profiles)), np.ones(len(profiles)), np.ones(len(profiles))
    source = levels.argmax(axis=0)
    background = np.quantile(levels[levels > 0], 0.02) if len(present) and not freedom.all() else 0
    levels /= np.where(abundance > 0, abundance, 1)
    score[present] = (levels.max(axis=0) / np.maximum(np.linalg.norm(levels, axis=0), 1))[present]
    if len(levels) < 2 or not len(present):
        return Markers(source, score, p, q)

    unit_variance = np.trace(covariance) / len(levels)
    variances, axes = np.linalg.eigh(covariance / unit_variance)
    typical = np.maximum(np.median(levels[:, present], axis=1), 0.2)
    null = MarkerNull(typical, axes * np.sqrt(np.maximum(variances, 0)), np.random.default_rng(seed))
    strata = int(np.clip(len(present) // _STRATUM_SIZE, 1, _STRATA))
    for rows in np.array_split(present[np.argsort(abundance[present])], strata):
        if freedom[rows].any():
            noise = np.sqrt(unit_variance * _moderated(squares[rows] / abundance[rows] ** 2, freedom[rows]))
        else:  # without replicates, the lowest values in the table stand in for the noise
            limit = np.minimum(background / abundance[rows], 1)
            noise = np.where(levels[:, rows].min(axis=0) < 0.5 * limit, limit, 0)
        noise = np.maximum(noise, _LEAST_NOISE)
        p[rows] = null.p_values(specificity(levels[:, rows], noise), noise)
    q[present] = storey_q(p[present])
    return Markers(source, score, p, q)


def _moderated(squares: Floats, freedom: Floats) -> Floats:
    """Variances drawn towards their median, since a few samples can agree by luck."""
    usual = np.median(squares[freedom > 0] / freedom[freedom > 0])
    return (squares + _PRIOR_FREEDOM * usual) / (freedom + _PRIOR_FREEDOM)
