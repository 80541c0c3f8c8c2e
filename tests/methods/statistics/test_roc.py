import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.metrics import roc_auc_score, roc_curve

from omicsviewer.methods.statistics.roc import area_under_curve, roc
from omicsviewer.model.errors import InputError

tied_scores = st.lists(st.integers(0, 6), min_size=1, max_size=12)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(tied_scores, tied_scores)
def test_curve_and_area_match_scikit_learn_with_ties(cases, controls):
    scores = np.array(cases + controls, dtype=float)
    is_case = np.arange(scores.size) < len(cases)
    curve = roc(scores, is_case, resamples=50)
    expected = pytest.approx(roc_auc_score(is_case, scores))
    assert curve.auc == expected
    assert area_under_curve(scores[None], is_case)[0] == expected
    corners = set(zip(*roc_curve(is_case, scores, drop_intermediate=False)[:2], strict=True))
    assert set(zip(curve.false_positive, curve.true_positive, strict=True)) <= corners
    assert 0 <= curve.auc_interval[0] <= curve.auc <= curve.auc_interval[1] <= 1
    assert (curve.low <= curve.high).all()
    assert (np.diff([curve.low, curve.high]) >= 0).all()


def test_missing_scores_are_left_out():
    assert roc(np.array([3, np.nan, 1, 2, np.nan, 0]), np.arange(6) < 3).auc == 0.75
    with pytest.raises(InputError, match="no control has one"):
        roc(np.array([1, 2, np.nan]), np.arange(3) < 2)


def test_interval_and_band_cover_the_truth():
    rng, is_case = np.random.default_rng(0), np.arange(60) < 30
    curves = [roc(rng.normal(size=60) + is_case, is_case, resamples=200) for _ in range(150)]
    area, height = norm.cdf(0.5**0.5), norm.cdf(1 + norm.ppf(curves[0].grid[15]))
    assert 0.92 <= np.mean([c.auc_interval[0] <= area <= c.auc_interval[1] for c in curves]) < 1
    assert 0.9 <= np.mean([c.low[15] <= height <= c.high[15] for c in curves]) < 1


def test_a_few_separated_samples_do_not_prove_a_perfect_marker():
    curve = roc(np.arange(8.0), np.arange(8) >= 4)
    assert curve.auc == 1
    assert curve.auc_interval[0] < 0.7


def test_copies_of_a_subject_do_not_narrow_the_interval():
    is_case = np.arange(40) < 20
    scores = np.random.default_rng(0).normal(size=40) + is_case
    copied = roc(np.tile(scores, 4), np.tile(is_case, 4), subjects=np.tile(np.arange(40), 4))
    assert copied.auc_interval == pytest.approx(roc(scores, is_case).auc_interval)
