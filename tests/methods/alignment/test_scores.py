import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from omicsviewer.methods.alignment.eics.scores import area_cv, correlation, overlap, score
from omicsviewer.model.samples import Design
from tests.methods.alignment.evidence import RT, drawn


def overlap_of_all_pairs(curves):
    areas = curves.sum(axis=1)
    return np.mean(
        [np.minimum(curve, curves).sum(axis=1) / np.minimum(curve.sum(), areas) for curve in curves]
    )


@given(runs=st.integers(2, 12), points=st.integers(3, 30), seed=st.integers(0, 999))
def test_scores_equal_the_average_over_all_pairs(runs, points, seed):
    curves = np.random.default_rng(seed).random((runs, points)) ** 3
    assert correlation(curves) == pytest.approx(np.corrcoef(curves).mean())
    assert overlap(curves) == pytest.approx(overlap_of_all_pairs(curves))


def test_a_feature_is_scored_on_smoothed_curves_within_14_seconds():
    evidence = drawn(RT + np.linspace(-3, 3, 8), 1000, others=(RT + 25, 9000))
    eics, grid = evidence.eics, RT + np.arange(-14, 14.1, 0.5)
    smoothed = gaussian_filter1d(eics.intensities, 1, axis=1)
    curves = np.array([np.interp(grid, x, y) for x, y in zip(eics.corrected_times, smoothed, strict=True)])
    scores = score(evidence, eics.corrected_times, RT, np.ones(8))
    assert scores.correlation == pytest.approx(np.corrcoef(curves).mean(), abs=1e-3)
    assert scores.overlap == pytest.approx(overlap_of_all_pairs(curves), abs=1e-3)


def test_overlap_of_a_large_drifting_cohort_is_near_that_of_all_pairs():
    curves = np.exp(-0.5 * (np.arange(30) - np.linspace(10, 20, 1000)[:, None]) ** 2 / 4)
    assert overlap(curves) == pytest.approx(overlap_of_all_pairs(curves), abs=0.005)


def test_flat_curves_are_left_out_and_one_curve_has_no_score():
    peak = np.array([0, 1, 3, 1, 0.0])
    assert correlation(np.array([peak, np.full(5, 0.1), 2 * peak])) == pytest.approx(1)
    assert overlap(np.array([peak, np.zeros(5), 2 * peak])) == pytest.approx(1)
    assert np.isnan([correlation(peak[None]), overlap(peak[None]), area_cv(np.array([1, np.nan]))]).all()


@pytest.mark.parametrize(("qcs", "counted"), [(3, [9, 10, 11]), (2, [9, 10, 11, 30])])
def test_cv_is_of_the_qcs_or_of_all_but_blanks(qcs, counted):
    design = Design(np.zeros(5, int), np.arange(5) < qcs, np.arange(5) == 4)
    evidence = drawn(RT, np.full(5, 1000), design=design)
    scores = score(evidence, evidence.eics.corrected_times, RT, np.array([9, 10, 11, 30, 0.1]))
    assert scores.cv == pytest.approx(np.std(counted, ddof=1) / np.mean(counted))
