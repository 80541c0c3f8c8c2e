import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import xlogy

from omicsviewer.methods.purification.ddm import UNKNOWN, DdmParameters, ddm, held_out_groups
from omicsviewer.methods.purification.ddm.group_sources import group_sources, relative
from omicsviewer.methods.purification.ddm.noise_topics import fit_topics
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.deconvolution.mixtures import read_mixture
from tests.methods.purification.group_mixtures import simulate_groups


@pytest.fixture(scope="module")
def cohort():
    return simulate_groups(features=120)


def test_held_out_labels_are_right(cohort):
    assert np.mean(held_out_groups(cohort.values, cohort.groups) == cohort.groups) >= 0.92


def test_on_real_profiles_individual_patterns_beat_the_published_model(data):
    people = np.genfromtxt(data / "cohort-mtbls92" / "table.csv", delimiter=",", skip_header=1)[:, 1:]
    made = simulate_groups(people=people[:, np.isfinite(people).all(axis=0)])
    ours, published = (
        np.mean(held_out_groups(made.values, made.groups, DdmParameters(patterns)) == made.groups)
        for patterns in (None, 0)
    )
    assert ours >= 0.92
    assert ours > published


def test_shuffled_labels_are_not_predicted_and_are_warned_of(cohort):
    shuffled = np.random.default_rng(0).permutation(cohort.groups)
    assert np.mean(held_out_groups(cohort.values, shuffled) == shuffled) < 0.48
    assert "overlap" in ddm(cohort.values, shuffled).warnings[0]


def test_planted_proportions_and_noise_are_found():
    person = np.random.default_rng(0).lognormal(8, 1, (300, 1))
    made = simulate_groups(people=person, error=0.05)
    result = ddm(made.values, made.groups)
    assert np.sqrt(np.mean((result.proportions - made.proportions) ** 2)) < 0.05
    assert np.corrcoef(result.purity, made.proportions.max(axis=1))[0, 1] > 0.95
    assert np.corrcoef(result.noise_share, made.noise_share)[0, 1] > 0.95
    assert np.abs(result.profiles - made.clean).sum() < 0.4 * np.abs(made.values - made.clean).sum()
    assert result.converged
    assert not result.warnings


def test_mixed_cell_lines_follow_the_truth(data):
    values, truth = read_mixture(data / "mix-cell-lines")
    result = ddm(values, np.where(truth.max(axis=1) > 0.999, truth.argmax(axis=1), 0))
    assert np.corrcoef(result.proportions[:, 0], truth[:, 0])[0, 1] > 0.98


def test_the_fit_is_the_optimum_that_a_general_solver_finds():
    made = simulate_groups((12, 12), 25, noise_share=0.1)
    panel = group_sources(made.values, made.groups, 2, 1.0, Progress())
    observed = relative(made.values[:, :1], panel.typical)[:, 0]

    def cost(x):
        z, amounts, noise = x[:2], x[2:4], x[4:]
        signal = panel.profiles @ amounts / panel.typical * np.exp(panel.patterns @ z)
        total = signal + noise
        cells = xlogy(observed, observed / total) + total - observed + (panel.ceiling - 1) * noise
        return cells @ panel.cv**-2 + z @ z / 2

    best = minimize(cost, np.full(29, 0.3), bounds=[(None, None)] * 2 + [(1e-9, None)] * 27)
    fit = fit_topics(made.values[:, :1], panel, Progress())
    assert fit.noise.any()
    assert -fit.objective[-1] == pytest.approx(best.fun, abs=0.02)


def test_unlabelled_samples_change_nothing_else_and_are_treated_like_labelled_ones(cohort):
    alone = ddm(cohort.values, cohort.groups)
    extra = np.column_stack([cohort.values[:, 0], cohort.values[::-1, 1] * 1e3])
    joined = ddm(np.hstack([cohort.values, extra]), np.append(cohort.groups, [UNKNOWN, UNKNOWN]))
    np.testing.assert_array_equal(joined.sources, alone.sources)
    np.testing.assert_allclose(joined.profiles[:, :-2], alone.profiles)
    np.testing.assert_allclose(joined.proportions[-2], alone.proportions[0], atol=1e-9)
    assert joined.purity[-1] == joined.proportions[-1].max()


@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_unit_does_not_matter(cohort, unit):
    plain, scaled = ddm(cohort.values, cohort.groups), ddm(cohort.values * unit, cohort.groups)
    np.testing.assert_allclose(scaled.proportions, plain.proportions, atol=1e-6)
    np.testing.assert_allclose(scaled.profiles / unit, plain.profiles, rtol=1e-6)


def test_a_marker_of_one_group_is_not_noise(cohort):
    values = cohort.values.copy()
    values[0] = np.where(cohort.groups == 0, 1e5, 0)
    assert ddm(values, cohort.groups).profiles[0].sum() > 0.97 * values[0].sum()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    sizes=st.lists(st.integers(1, 9), min_size=2, max_size=4),
    features=st.integers(12, 40),
    zeros=st.sampled_from([0, 0.1, 0.5]),
    gaps=st.sampled_from([0, 0.2]),
    seed=st.integers(0, 1000),
)
def test_untidy_tables_keep_the_rules(sizes, features, zeros, gaps, seed):
    made = simulate_groups(tuple(sizes), features, seed=seed)
    values, rng = made.values, np.random.default_rng(seed)
    values[rng.random(values.shape) < zeros] = 0
    values[rng.random(values.shape) < gaps] = np.nan
    values[:3] = [[0], [np.nan], [7e4]]
    result = ddm(values, 3 * made.groups + 1)
    np.testing.assert_array_equal(np.isnan(result.profiles), np.isnan(values))
    assert not ((result.profiles < 0) | (result.profiles > values)).any()
    assert result.proportions.min() >= -1e-12
    np.testing.assert_allclose(result.proportions.sum(axis=1) + result.noise_share, 1)
    assert result.source_groups.tolist() == [3 * code + 1 for code in range(len(sizes))]
    assert (np.diff(result.objective) >= 0).all()


def test_identical_samples_have_no_noise():
    result = ddm(np.ones((30, 20)), np.arange(20) % 2)
    np.testing.assert_allclose(result.profiles, 1)
    np.testing.assert_allclose(result.proportions, 0.5, atol=1e-4)


def test_an_empty_sample_gets_no_group(cohort):
    values = cohort.values.copy()
    values[:, 0], values[:, 1] = 0, np.nan
    result = ddm(values, cohort.groups)
    assert np.isnan(result.purity[:2]).all()
    assert result.predicted_groups[:3].tolist() == [UNKNOWN, UNKNOWN, 0]
    assert "without any signal" in result.warnings[0]


@pytest.mark.parametrize(
    ("values", "groups", "words"),
    [
        (np.ones((5, 4)), [0, 0, 0, -1], "groups of samples"),
        (np.ones((5, 4)), [-1] * 4, "groups of samples"),
        (-np.ones((5, 4)), [0, 0, 1, 1], "linear"),
        (np.ones((2, 4)), [0, 0, 1, 1], "more features"),
        (np.ones((5, 4)), [0, 1], "each sample"),
    ],
)
def test_bad_input_is_explained(values, groups, words):
    with pytest.raises(InputError, match=words):
        ddm(values, np.array(groups))


def test_the_objective_arrives_as_it_grows_and_cancel_stops_it(cohort):
    lengths = []

    class Watcher(Progress):
        def on_partial(self, result):
            lengths.append(len(result))
            if len(lengths) == 2:
                self.cancel()

    with pytest.raises(Cancelled):
        ddm(cohort.values, cohort.groups, progress=Watcher())
    assert lengths == [2, 3]
