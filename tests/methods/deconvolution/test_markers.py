import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.stats import kstest

from omicsviewer.methods.deconvolution.markers import cot, deconvolved_markers, selected
from omicsviewer.model.errors import InputError


def profiles_of(rng, sources, spread, markers=0, features=3000):
    """Abundances over four decades. The first rows are markers of each source in turn."""
    profiles = 300 * rng.lognormal(0, 1.5, (features, 1)) * rng.lognormal(0, spread, (features, sources))
    profiles[:markers] *= sources * np.eye(sources)[np.arange(markers) % sources]
    return profiles


def measured(rng, clean, floor):
    return np.maximum(clean * rng.lognormal(0, 0.1, clean.shape) + rng.normal(0, floor, clean.shape), 0)


def from_pure(rng, profiles, floor, replicates=4):
    groups = np.repeat(np.arange(profiles.shape[1]), replicates)
    return cot(measured(rng, profiles[:, groups], floor), groups)


def from_single(rng, profiles, floor):
    return from_pure(rng, profiles, floor, replicates=1)


def from_mixed(rng, profiles, floor):
    proportions = rng.dirichlet(np.ones(profiles.shape[1]), 30)
    values = measured(rng, profiles @ proportions.T, floor)
    return deconvolved_markers(values, proportions, np.array([nnls(proportions, row)[0] for row in values]))


@pytest.mark.parametrize("test", [from_pure, from_single, from_mixed])
@pytest.mark.parametrize(("sources", "spread", "floor"), [(3, 0, 0), (2, 0.5, 0), (3, 0.5, 15), (6, 0.8, 15)])
def test_p_values_are_uniform_without_markers(test, sources, spread, floor):
    rng = np.random.default_rng(1)
    markers = test(rng, profiles_of(rng, sources, spread), floor)
    assert kstest(markers.p_value, "uniform").statistic < 0.06
    assert 0.025 < np.mean(markers.p_value < 0.05) < 0.075
    assert np.mean(markers.q_value < 0.05) < 0.005


@pytest.mark.parametrize("test", [from_pure, from_single, from_mixed])
@pytest.mark.parametrize("planted", [60, 600])
def test_planted_markers_are_found(test, planted):
    rng = np.random.default_rng(2)
    markers = test(rng, profiles_of(rng, 3, 0.5, planted), 5)
    rows = selected(markers)
    found = rows[rows < planted]
    assert len(found) > 0.8 * planted
    assert len(found) > 0.9 * len(rows)
    assert (markers.source[found] == found % 3).all()


def test_the_score_is_the_cosine_to_the_nearest_axis():
    markers = cot(np.array([[4.0, 3], [0, 7], [2, 2], [0, 0], [np.nan, 5]]), ["b", "a"])
    assert markers.score == pytest.approx([0.8, 1, 0.5**0.5, 0, 1])
    assert markers.source[[0, 1, 4]].tolist() == [1, 0, 0]
    assert 3 not in selected(markers)


def test_faint_features_that_were_clipped_to_a_perfect_score_do_not_lead():
    rng = np.random.default_rng(3)
    profiles = profiles_of(rng, 3, 0.5, 60)
    profiles[-600:] = [3, 0, 0]
    proportions = rng.dirichlet(np.ones(3), 30)
    markers = deconvolved_markers(measured(rng, profiles @ proportions.T, 15), proportions, profiles)
    assert (markers.score[-600:] == 1).all()
    assert (selected(markers)[:30] < 60).all()


def test_the_scale_of_a_sample_is_not_taken_for_noise():
    rng = np.random.default_rng(4)
    profiles, proportions = profiles_of(rng, 3, 0.5, 60), rng.dirichlet(np.ones(3), 12)
    values = measured(rng, profiles @ proportions.T, 5)
    scaled = deconvolved_markers(values * rng.uniform(0.2, 5, 12), proportions, profiles)
    assert scaled.p_value == pytest.approx(
        deconvolved_markers(values, proportions, profiles).p_value, abs=1e-4
    )


@given(st.integers(1, 40), st.integers(1, 5), st.integers(0, 3), st.integers(0, 99))
def test_any_fit_gives_probabilities_and_a_marker_for_each_source(features, sources, spare, seed):
    rng = np.random.default_rng(seed)
    profiles = np.vstack([np.eye(sources), rng.poisson(1, (features, sources))])
    proportions = rng.dirichlet(np.ones(sources), sources + spare)
    markers = deconvolved_markers(profiles @ proportions.T, proportions, profiles)
    assert ((markers.q_value >= 0) & (markers.q_value <= 1)).all()
    assert set(markers.source[selected(markers)]) == set(range(sources))


@pytest.mark.parametrize(
    ("value", "groups", "words"), [(1, "aa", "two groups"), (1, "abc", "labels"), (-1, "ab", "negative")]
)
def test_unfit_input_gets_a_plain_message(value, groups, words):
    with pytest.raises(InputError, match=words):
        cot(np.full((5, 2), value), list(groups))
