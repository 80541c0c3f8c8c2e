from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from omicsviewer.methods.statistics.differences import differences, log2_of
from omicsviewer.methods.statistics.multiple_testing import storey_q
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.statistics.cohorts import in_pairs, noise, run, two_groups

TESTS = ("welch", "paired", "wilcoxon", "anova", "two-way")
NAN = np.nan


def assert_same_t_test(found, peer):
    assert_allclose(found.statistic, peer.statistic)
    assert_allclose(found.p_value, peer.pvalue)
    assert_allclose([found.low, found.high], peer.confidence_interval())


def test_welch_matches_scipy():
    layout = two_groups(9, 23)
    logs = noise(20, layout, missing=0.2, effect=1) * np.where(layout.is_case, 1.1, 1)
    found = run(logs, layout)
    peer = stats.ttest_ind(logs[:, :9], logs[:, 9:], axis=1, equal_var=False, nan_policy="omit")
    assert_same_t_test(found, peer)
    assert_allclose(found.q_value, stats.false_discovery_control(peer.pvalue))
    assert_allclose(run(logs, layout, correction="storey").q_value, storey_q(peer.pvalue))
    assert_allclose(found.cases, np.isfinite(logs[:, :9]).sum(axis=1))


def test_paired_matches_scipy_in_any_order_and_leaves_out_the_unpaired():
    layout = two_groups(14, 14, pairs=np.r_[np.arange(12), -1, 40, np.arange(12), -1, -1])
    logs = noise(20, layout, missing=0.1, effect=0.5)
    order = np.random.default_rng(0).permutation(28)
    found = run(logs[:, order], layout.take(order), "paired")
    assert_same_t_test(found, stats.ttest_rel(logs[:, :12], logs[:, 14:26], axis=1, nan_policy="omit"))
    assert_allclose(found.controls, np.isfinite(logs[:, :12] - logs[:, 14:26]).sum(axis=1))


@pytest.mark.parametrize("test", TESTS)
def test_what_cannot_be_tested_says_why_and_does_not_count(test):
    layout = in_pairs(4, batches=np.arange(8) % 2)
    good = noise(5, layout, effect=2)
    bad = [[0.1] * 8, [NAN] * 8, [1, NAN, np.inf, NAN, 2, 3, 5, 4], [1.1] * 4 + [7.3] * 4]
    found = run(np.vstack([good, bad]), layout, test)
    stepped = "" if test == "wilcoxon" else "no variation within groups"
    assert found.untested == ("",) * 5 + ("constant", "too few values", "too few values", stepped)
    assert np.isnan([found.p_value[5:8], found.q_value[5:8], found.low[5:8]]).all()
    assert found.log2_fold_change[8] == pytest.approx(-6.2)
    assert_allclose(
        run(np.vstack([good, bad[:3]]), layout, test).q_value[:5], run(good, layout, test).q_value
    )
    assert run(np.empty((0, 8)), layout, test).untested == ()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(TESTS), st.integers(4, 9), st.floats(0, 0.6), st.booleans(), st.integers(0, 999))
def test_order_unit_and_direction_change_nothing_else(test, subjects, missing, tied, seed):
    layout = in_pairs(subjects, batches=np.tile(np.arange(subjects) % 2, 2))
    logs = noise(30, layout, missing=missing, seed=seed)
    logs = logs.round() if tied else logs
    before, order = logs.copy(), np.random.default_rng(seed).permutation(2 * subjects)
    found = run(logs, layout, test)
    other = run(logs[:, order] - 13.37, replace(layout, is_case=~layout.is_case).take(order), test)
    assert_allclose(logs, before)
    assert other.untested == found.untested
    assert np.isnan(found.p_value).tolist() == [bool(reason) for reason in found.untested]
    assert_allclose(other.p_value, found.p_value, atol=1e-6)
    assert_allclose([other.low, other.auc], [-found.high, 1 - found.auc], atol=1e-8)
    if test != "wilcoxon":
        assert (((found.low > 0) | (found.high < 0)) == (found.p_value < 0.05)).all()


@pytest.mark.parametrize("test", TESTS)
def test_noise_gives_five_percent_and_intervals_cover(test):
    layout = in_pairs(30, batches=np.arange(60) % 3)
    found = run(noise(4000, layout, missing=0.1), layout, test)  # more than one block
    assert 0.035 < np.mean(found.p_value < 0.05) < 0.062
    assert 0.938 < np.mean((found.low < 0) & (found.high > 0)) < 0.962


def test_hits_need_both_a_low_q_and_a_large_change():
    layout = two_groups(200, 200)
    found = run(noise(4, layout, effect=[0, 0.6, 2, -2]), layout)
    assert found.hits(CompareParameters(fdr=0.01)).tolist() == [False, True, True, True]
    assert found.hits(CompareParameters(min_fold_change=2)).tolist() == [False, False, True, True]


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_feature_that_is_off_in_controls_is_found_in_any_unit(unit):
    linear = np.array([[8, 16, 8, 16, 0, 0, -1, NAN], [0] * 8]) * unit
    found = run(log2_of(linear), two_groups(4, 4))
    assert found.log2_fold_change[0] == pytest.approx(1.5)
    assert found.p_value[0] < 0.05
    assert (found.controls[0], found.untested) == (3, ("", "constant"))
    assert linear[0, 4] == 0


@pytest.mark.parametrize(
    ("layout", "test", "words"),
    [
        (two_groups(1, 7), "welch", "case group has only one sample"),
        (two_groups(8, 0), "anova", "control group has no samples"),
        (replace(two_groups(4, 4), groups=np.r_[[0] * 4, 1, 1, 1, 2]), "anova", "only one sample"),
        (two_groups(4, 5), "welch", "each of the 9 samples"),
        (two_groups(4, 4), "paired", "at least two subjects"),
        (two_groups(4, 4, pairs=np.array([0, 0, 1, 2, 0, 1, 2, 3])), "paired", "more than one sample"),
        (two_groups(4, 4), "two-way", "at least two batches"),
        (two_groups(4, 4, batches=np.arange(8) // 2), "two-way", "Group and batch are confounded"),
        (two_groups(4, 4, covariates=np.eye(8)[:, :1]), "wilcoxon", "cannot take covariates"),
        (two_groups(4, 4, covariates=np.eye(8)[:, :6]), "welch", "too many covariates"),
        (two_groups(4, 4, covariates=np.full((8, 1), NAN)), "welch", "covariate is missing"),
        (two_groups(4, 4, covariates=np.repeat([[3e6], [7e6]], 4, 0)), "anova", "confounded with the group"),
        (in_pairs(4, covariates=np.arange(8.0)[:, None]), "paired", "confounded with the group"),
    ],
)
def test_an_impossible_design_gets_a_plain_message(layout, test, words):
    with pytest.raises(InputError, match=words):
        run(np.ones((2, 8)), layout, test)


def test_cancel_stops_it():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        differences(np.ones((2, 8)), two_groups(4, 4), CompareParameters(), progress)
