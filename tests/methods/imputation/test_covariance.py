import numpy as np

from omicsviewer.methods.imputation.covariance import conditional_means
from omicsviewer.methods.imputation.levels import row_spreads
from omicsviewer.model.progress import Progress
from tests.methods.imputation.gaps import lose, planted


def test_each_feature_is_conditioned_on_a_covariance_that_leaves_it_out():
    logs = planted(30, 12)
    lost = lose(logs, "random")
    levels = np.where(lost, np.nan, logs)
    means, spreads = np.nanmean(levels, axis=1, keepdims=True), row_spreads(levels)
    rest = np.nan_to_num(levels - means) / spreads
    fit = conditional_means(levels, 0.3, 1, Progress())
    for row, gaps in enumerate(lost):
        others = np.delete(rest, row, axis=0)
        covariance = others.T @ others + 0.3 * 12 * np.eye(12) + 100 * 30
        weights = np.linalg.solve(covariance[np.ix_(~gaps, ~gaps)], rest[row, ~gaps])
        expected = means[row] + spreads[row] * (covariance[np.ix_(gaps, ~gaps)] @ weights)
        np.testing.assert_allclose(fit[row, gaps], expected)
