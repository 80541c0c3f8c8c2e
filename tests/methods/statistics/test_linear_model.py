from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.anova import anova_lm

from omicsviewer.methods.statistics.layout import Layout
from tests.methods.statistics.cohorts import in_pairs, noise, run, two_groups


def fitted(formula, row, layout):
    frame = pd.DataFrame({"y": row, "case": layout.is_case * 1.0, "g": layout.groups})
    frame = frame.assign(b=layout.batches, s=layout.pairs)
    if layout.covariates is not None:
        frame = frame.assign(u=layout.covariates[:, 0], v=layout.covariates[:, 1])
    return OLS.from_formula(formula, frame[frame.y.notna()]).fit()


def unbalanced(groups):
    rng = np.random.default_rng(1)
    codes = rng.choice(groups, 90, p=np.arange(2, groups + 2) / np.arange(2, groups + 2).sum()) * 3
    return Layout(codes == 3, codes, rng.integers(5, 8, 90), covariates=rng.dirichlet([2, 2, 2], 90))


@pytest.mark.parametrize(
    ("test", "formula"), [("welch", "y ~ case + u + v"), ("paired", "y ~ case + u + v + C(s)")]
)
def test_proportions_that_sum_to_one_adjust_as_in_statsmodels(test, formula):
    layout = in_pairs(15, covariates=np.random.default_rng(0).dirichlet([2, 2, 2], 30))
    logs = noise(4, layout, missing=0.15, effect=1) + 4 * layout.covariates[:, 0]
    found = run(logs, layout, test)
    for i, row in enumerate(logs):
        peer = fitted(formula, row, layout)
        assert_allclose(
            [found.log2_fold_change[i], found.statistic[i], found.p_value[i], found.low[i], found.high[i]],
            [peer.params["case"], peer.tvalues["case"], peer.pvalues["case"], *peer.conf_int().loc["case"]],
        )


def test_one_way_matches_scipy_also_when_a_feature_lacks_a_group():
    layout = replace(unbalanced(4), covariates=None)
    logs = noise(5, layout, missing=0.2, effect=0.7)
    logs[0, layout.groups == 0] = np.nan
    found = run(logs, layout, "anova")
    for i, row in enumerate(logs):
        seen = ~np.isnan(row)
        peer = stats.f_oneway(*(row[seen & (layout.groups == g)] for g in set(layout.groups[seen])))
        assert_allclose([found.statistic[i], found.p_value[i]], peer)
        assert_allclose(
            found.log2_fold_change[i], np.nanmean(row[layout.is_case]) - np.nanmean(row[~layout.is_case])
        )


@pytest.mark.parametrize(("groups", "extra"), [(2, ""), (3, ""), (3, " + u + v")])
def test_two_way_matches_statsmodels_type_two(groups, extra):
    layout = unbalanced(groups) if extra else replace(unbalanced(groups), covariates=None)
    logs = noise(3, layout, missing=0.1, effect=0.5) + 0.3 * layout.batches
    found = run(logs, layout, "two-way")
    for i, row in enumerate(logs):
        peer = anova_lm(fitted("y ~ C(g) * C(b)" + extra, row, layout), typ=2)["PR(>F)"]
        assert_allclose(
            [found.p_value[i], found.batch_p_value[i], found.interaction_p_value[i]],
            peer[["C(g)", "C(b)", "C(g):C(b)"]],
        )
        assert_allclose(
            found.log2_fold_change[i], fitted("y ~ case + C(b)" + extra, row, layout).params["case"]
        )


def test_a_feature_seen_only_where_batch_follows_group_is_not_tested():
    layout = two_groups(6, 6, batches=np.tile([0, 0, 0, 1, 1, 1], 2))
    logs = noise(2, layout)
    logs[0, 3:9] = np.nan
    logs[1, :3] = np.nan
    found = run(logs, layout, "two-way")
    assert found.untested == ("confounded where observed", "")
    assert np.isnan(found.interaction_p_value[1])
    assert found.p_value[1] == pytest.approx(fitted("y ~ case + C(b)", logs[1], layout).pvalues["case"])


def test_a_covariate_in_any_unit_removes_the_difference_that_it_caused():
    layout = two_groups(30, 30)
    share = np.random.default_rng(3).normal(layout.is_case, 0.7)
    logs = noise(1000, layout) + 2 * share
    assert np.mean(run(logs, layout).p_value < 0.05) > 0.9
    plain, scaled = (
        run(logs, replace(layout, covariates=np.column_stack([column, np.full(60, 0.1)]))).p_value
        for column in (share, 1.7e9 + 1e4 * share)
    )
    assert 0.03 < np.mean(plain < 0.05) < 0.07
    assert_allclose(scaled, plain, rtol=1e-6)
