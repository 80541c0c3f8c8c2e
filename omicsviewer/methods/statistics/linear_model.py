"""Least squares for every feature at once, each on the samples in which it was observed."""

from typing import NamedTuple

import numpy as np
from scipy import special

from omicsviewer.methods.statistics.layout import Layout, indicators
from omicsviewer.methods.statistics.outcome import NO_SPREAD, Outcome, t_outcome
from omicsviewer.methods.statistics.t_tests import centred
from omicsviewer.model.arrays import Floats, Ints

_EXPLAINED = 1e-11  # a column with less than this share of its sum of squares left adds nothing


class _Fit(NamedTuple):
    residual: Floats  # sum of squares
    rank: Floats
    slope: Floats  # of the last column; NaN where the others explain that column
    information: Floats  # the error variance over this is the slope's variance


class _Rows:
    """(features, samples) values, prepared for several models."""

    def __init__(self, values: Floats, *, centre: bool = True) -> None:
        self.seen = (~np.isnan(values)).astype(float)
        self.count = self.seen.sum(axis=1)
        self.values = centred(values)[2] if centre else np.nan_to_num(values)
        self.total = np.einsum("fs,fs->f", self.values, self.values)

    def fit(self, blocks: Ints | None, *columns: Floats) -> _Fit:
        """A mean for each of `blocks`, and a slope for each of `columns`, which are (samples,) or (samples, k).

        Block means are taken out of the normal equations directly, so many batches cost little.
        """
        design = np.column_stack(columns)
        products = self._products(design)
        lengths = np.einsum("fii->fi", products).copy()
        rank = np.zeros(len(products))
        if blocks is not None:
            rank += self._remove_means(products, design, indicators(blocks))
        slope = information = np.full(len(products), np.nan)
        for j in range(design.shape[1]):
            is_new = products[:, j, j] > _EXPLAINED * lengths[:, j]
            information = np.where(is_new, products[:, j, j], np.nan)
            slope = products[:, j, -1] / information
            row = products[:, j, j + 1 :] / np.sqrt(np.where(is_new, information, np.inf))[:, None]
            products[:, j + 1 :, j + 1 :] -= row[:, :, None] * row[:, None, :]
            rank += is_new
        residual = products[:, -1, -1]
        is_exact = residual < np.maximum(_EXPLAINED * self.total, NO_SPREAD**2 * self.count)
        return _Fit(np.where(is_exact, 0.0, residual), rank, slope, information)

    def noise(self, fit: _Fit) -> tuple[Floats, Floats]:
        """The error variance and its degrees of freedom."""
        freedom = np.where(self.count > fit.rank, self.count - fit.rank, np.nan)
        return fit.residual / freedom, freedom

    def _products(self, design: Floats) -> Floats:
        """(features, k + 1, k + 1) sums of products of the columns and, last, the values."""
        (samples, k), features = design.shape, len(self.seen)
        products = np.empty((features, k + 1, k + 1))
        outer = (design[:, :, None] * design[:, None, :]).reshape(samples, k * k)
        products[:, :k, :k] = (self.seen @ outer).reshape(features, k, k)
        products[:, k, :k] = products[:, :k, k] = self.values @ design
        products[:, k, k] = self.total
        return products

    def _remove_means(self, products: Floats, design: Floats, members: Floats) -> Ints:
        """Centre `products` within blocks, in place. Returns the number of blocks observed."""
        sizes = self.seen @ members
        sums = [self.seen @ (members * column[:, None]) for column in design.T] + [self.values @ members]
        scaled = np.stack(sums, axis=1) / np.sqrt(np.maximum(sizes, 1))[:, None, :]
        products -= scaled @ scaled.transpose(0, 2, 1)
        return np.count_nonzero(sizes, axis=1)


def adjusted(logs: Floats, layout: Layout) -> Outcome:
    """The t-test of the group in: value = mean + covariates + group."""
    rows = _Rows(logs)
    fit = rows.fit(np.zeros(logs.shape[1], dtype=int), layout.covariate_columns(), layout.is_case * 1.0)
    return _slope_test(fit, *rows.noise(fit))


def adjusted_pairs(changes: Floats, covariate_changes: Floats) -> Outcome:
    """The t-test of the group in: value = subject + covariates + group, from differences within subjects."""
    rows = _Rows(changes, centre=False)
    fit = rows.fit(None, covariate_changes, np.ones(changes.shape[1]))
    return _slope_test(fit, *rows.noise(fit))


def anova(logs: Floats, layout: Layout, batches: Ints | None) -> Outcome:
    """F-tests with type II sums of squares. With `batches`, the error is that of the model with interaction."""
    rows, covariates, groups = _Rows(logs), layout.covariate_columns(), layout.levels("anova")
    blocks = np.zeros_like(groups) if batches is None else np.unique(batches, return_inverse=True)[1]
    additive = rows.fit(blocks, covariates, indicators(groups)[:, 1:])
    full = additive if batches is None else rows.fit(blocks * (groups.max() + 1) + groups, covariates)
    noise = rows.noise(full)
    outcome = _slope_test(rows.fit(blocks, covariates, layout.is_case * 1.0), *noise)
    statistic, p_value = _f_test(rows.fit(blocks, covariates), additive, *noise)
    outcome = outcome._replace(statistic=statistic, p_value=p_value)
    if batches is None:
        return outcome
    return outcome._replace(
        batch_p_value=_f_test(rows.fit(groups, covariates), additive, *noise)[1],
        interaction_p_value=_f_test(additive, full, *noise)[1],
    )


def _slope_test(fit: _Fit, variance: Floats, freedom: Floats) -> Outcome:
    return t_outcome(fit.slope, np.sqrt(variance / fit.information), freedom)


def _f_test(smaller: _Fit, larger: _Fit, variance: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    terms = larger.rank - smaller.rank
    gain = np.maximum(smaller.residual - larger.residual, 0)
    f = np.where((terms > 0) & (variance > 0), gain / terms / variance, np.nan)
    return f, special.fdtrc(terms, freedom, f)
