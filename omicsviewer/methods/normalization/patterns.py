"""Technical variation that features share: which patterns the QCs show, and how much of each an injection holds.

A pattern is a column of loadings, one for each feature. The first is all ones: dilution.
"""

import numpy as np

from omicsviewer.methods.normalization.diagnostics import leading
from omicsviewer.methods.normalization.gaps import MAD_TO_SD, median_of, sd_of, typical
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

FEATURES_PER_PATTERN = 20  # with fewer, a change in one feature would move the pattern's amount
_QCS_PER_PATTERN = 8
_MOST_PATTERNS = 3
_ABOVE_NOISE = 1.3  # times the largest singular value that noise alone gives
_BIOLOGICAL_PATTERNS = 5
_ROUNDS = 3


def floored(spread: Floats) -> Floats:
    """So that no feature outweighs the rest. One of unknown spread is taken to be noisy."""
    usual = np.fmax(typical(spread), 1e-6)
    return np.maximum(np.nan_to_num(spread, nan=10 * usual), usual / 3)


def robust_spread(residuals: Floats) -> Floats:
    return floored(MAD_TO_SD * median_of(np.abs(residuals)))


def _standardised(residuals: Floats, spread: Floats) -> Floats:
    return np.asarray(np.clip(np.nan_to_num(residuals / spread[:, None]), -4, 4))


def find_patterns(residuals: Floats, count: int | None) -> Floats:
    """(features, 1 + count): dilution, and the leading components of the QCs' `residuals` (features, QCs)."""
    features, qcs = residuals.shape
    spread = robust_spread(residuals)
    table = _standardised(residuals, spread)
    loadings, sizes, _ = leading(table, _MOST_PATTERNS if count is None else count)
    if count is None:
        edge = table.std() * (np.sqrt(features) + np.sqrt(qcs))
        count = min(int((sizes > _ABOVE_NOISE * edge).sum()), qcs // _QCS_PER_PATTERN)
    count = max(0, min(count, features // FEATURES_PER_PATTERN - 1, qcs - 2))
    return np.column_stack([np.ones(features), loadings[:, :count] * spread[:, None] * np.sqrt(features)])


def amounts(
    residuals: Floats, patterns: Floats, weights: Floats, spread: Floats, progress: Progress
) -> Floats:
    """(patterns, injections): robust regression of each column of `residuals` on the patterns, by Cauchy weights."""
    count = patterns.shape[1]
    products = (patterns[:, :, None] * patterns[:, None]).reshape(len(patterns), -1)
    ridge = 1e-6 * weights.mean() * np.eye(count)
    values, given = np.nan_to_num(residuals), ~np.isnan(residuals) * weights[:, None]
    current = given
    for _ in range(_ROUNDS + 1):
        progress.check()
        normal = (current.T @ products).reshape(-1, count, count) + ridge
        found = np.linalg.solve(normal, ((current * values).T @ patterns)[..., None])[..., 0].T
        current = given / (1 + ((values - patterns @ found) / (2 * spread[:, None])) ** 2)
    return np.asarray(found)


def witness_weights(
    centred: Floats, patterns: Floats, noise: Floats, progress: Progress
) -> tuple[Floats, Floats]:
    """How far each feature can be trusted to show an injection's technical state, and its spread among the samples.

    A feature counts for little if it varies much among the samples (`centred`), or varies together with others in a way
    that no technical pattern explains. That is what differences between groups look like, so they are spared without
    the groups being known, and tests on the result stay valid.
    """
    # The whole spread stays in the weights: a difference that lies along a pattern leaves little in the rest.
    whole = spread = floored(np.maximum(sd_of(centred), noise))
    weights = whole**-4
    for _ in range(_ROUNDS):
        rest = centred - patterns @ amounts(centred, patterns, weights, spread, progress)
        spread = floored(np.maximum(sd_of(rest), noise))
        loadings, sizes, _ = leading(_standardised(rest, spread), _BIOLOGICAL_PATTERNS)
        common = ((loadings * sizes) ** 2).sum(1)
        weights = (whole * spread) ** -2 / (1 + (common / (np.median(common) + 1e-12)) ** 2)
    return weights, spread
