import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer import InputError, purify
from omicsviewer.methods.purification.ipm import ipm, posterior, purify_unlabelled
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress
from tests.methods.purification import designs
from tests.methods.purification.contamination import contaminate


@pytest.fixture(scope="module")
def cohort(data):
    return designs.cohort(data)


def small(seed=0):
    return designs.strangers(seed, features=120, cases=14, controls=6)


def planted(seed=0):
    rng = np.random.default_rng(seed)
    people = rng.lognormal(0, 1, (120, 1)) * rng.lognormal(0, 0.6, (120, 12))
    return contaminate(people[:, :2], people[:, 2:], contaminants=3, seed=seed)


def assert_sound(fit, cases):
    assert np.allclose(fit.purity + fit.proportions.sum(axis=1), 1)
    assert fit.purity.min() > 0 and fit.proportions.min() >= 0
    assert np.array_equal(np.isfinite(fit.profiles), ~np.isnan(cases)) and np.nanmin(fit.profiles) >= 0
    assert np.isfinite([*fit.objective, *fit.used.values()]).all()
    assert 0 < fit.second_step < len(fit.objective)


def test_the_papers_design(cohort):
    errors = []
    for seed in range(10):
        made = contaminate(*cohort, seed=seed)
        fit = ipm(made.cases, made.contaminants)
        purified, *others = designs.profile_errors(fit.profiles, made.cases, made.profiles)
        assert fit.converged and purified < min(others)
        errors.append([designs.proportion_error(fit, made), designs.informed_error(made)])
    ours, informed = np.mean(errors, axis=0)
    assert ours < 1.25 * informed


def test_the_contaminants_are_found_among_many_controls(cohort):
    made = contaminate(*cohort, seed=20)
    fit = ipm(made.cases, np.c_[made.contaminants, cohort[0][:, :70]])
    assert np.flatnonzero(fit.proportions.any(axis=0)).tolist() == list(range(9))
    assert designs.rmse(fit.purity, made.purity) < 0.06


def test_mixed_cell_lines(data):
    cases, controls, truth = designs.cell_lines(data)
    purity = ipm(cases, controls).purity
    assert np.corrcoef(purity, truth)[0, 1] >= 0.99 and designs.rmse(purity, truth) <= 0.05


def test_tumours_agree_with_isopure_on_the_full_study_better_than_its_own_small_fit(data):
    cases, controls, isopure = designs.beer(data)
    purity, full = ipm(cases, controls).purity, isopure["purity_full_dataset"]
    assert designs.rmse(purity, full) < designs.rmse(isopure["purity"], full)
    assert np.corrcoef(purity, full)[0, 1] > isopure["purity"].corr(full)


@pytest.mark.parametrize("design", [designs.strangers, designs.adjacent])
def test_mixtures_that_break_the_model(design):
    cases, controls, purity, pure = design(3)
    fit = ipm(cases, controls)
    purified, *others = designs.profile_errors(fit.profiles, cases, pure)
    assert np.corrcoef(fit.purity, purity)[0, 1] > 0.95 and designs.rmse(fit.purity, purity) < 0.15
    assert purified < min(others)


@pytest.mark.parametrize("seed", range(3))
def test_controls_that_a_case_lacks_do_not_pull_its_purity_down(seed):
    cases, controls, purity, _ = designs.adjacent(50 + seed)
    assert designs.rmse(ipm(cases, controls).purity, purity) < 0.07


def test_the_prior_with_a_mass_at_zero_agrees_with_a_sum_over_a_grid():
    amounts = (np.arange(200_000) + 0.5) * 1e-4
    for centre, deviation, scale, presence in [(-1, 0.5, 2, 0.3), (1.2, 0.6, 0.7, 0.5), (3, 1, 1, 1)]:
        above = presence * np.exp(-amounts / scale - ((amounts - centre) / deviation) ** 2 / 2) * 1e-4 / scale
        total = above.sum() + (1 - presence) * np.exp(-((centre / deviation) ** 2) / 2)
        mean = above @ amounts / total
        expected = mean, (above @ amounts**2 / total - mean**2) / deviation**2, above.sum() / total
        assert posterior._tilted(centre, deviation, scale, presence) == pytest.approx(expected, rel=1e-5)


def test_the_published_estimator_finds_a_planted_answer():
    made = planted()
    fit = purify(made.cases, made.contaminants, estimator="published", iterations=1000)
    assert_sound(fit, made.cases)
    assert designs.proportion_error(fit, made) < 0.15


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.integers(0, 99),
    st.sampled_from([1e-6, 1e6]),
    st.sampled_from(["weighted", "published"]),
    st.booleans(),
)
def test_neither_the_unit_nor_a_samples_scale_matters(seed, unit, estimator, resolved):
    rng, made = np.random.default_rng(seed), planted(seed)
    cases, controls = (made.cases, made.contaminants) if resolved else small(seed)[:2]
    cases[rng.random(cases.shape) < 0.03] = np.nan
    scales, others = (unit * rng.lognormal(0, 1, table.shape[1]) for table in (cases, controls))
    plain = purify(cases, controls, estimator=estimator)
    scaled = purify(cases * scales, controls * others, estimator=estimator)
    assert np.allclose(scaled.proportions, plain.proportions, atol=1e-6)
    assert np.allclose(scaled.profiles / scales, plain.profiles, rtol=1e-4, atol=1e-10, equal_nan=True)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(0, 999), st.integers(3, 25), st.integers(1, 8), st.integers(1, 8), st.sampled_from([0, 0.3])
)
def test_any_small_table_gives_a_sound_answer(seed, features, cases, controls, holes):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(0, rng.choice([0.01, 1, 4]), (features, cases + controls))
    if seed % 4 == 0:
        values[:, -1] = values[:, 0]
    for hole in (0, np.nan):
        values[3:][rng.random(values[3:].shape) < holes] = hole
    with np.errstate(divide="raise", invalid="raise"):
        fit = purify(values[:, :cases], values[:, cases:], estimator="weighted" if seed % 5 else "published")
        purity, profiles = purify_unlabelled(fit, values[:, cases:], values)
    assert_sound(fit, values[:, :cases])
    assert np.isfinite(purity).all() and np.array_equal(np.isfinite(profiles), ~np.isnan(values))


def test_gaps_and_useless_features_change_little():
    cases, controls, *_ = designs.strangers(0, features=300, cases=20, controls=10)
    whole = ipm(cases, controls)
    assert np.allclose(whole.profiles.sum(axis=0), cases.sum(axis=0))
    rng = np.random.default_rng(0)
    for table in (cases, controls):
        table[rng.random(table.shape) < 0.1] = np.nan
        table[0], table[1], table[2] = np.nan, 0, 0.001
    controls[3] = np.nan
    fit = ipm(cases, controls)
    assert_sound(fit, cases)
    assert designs.rmse(fit.purity, whole.purity) < 0.06
    assert np.array_equal(fit.profiles[[1, 3]], cases[[1, 3]], equal_nan=True)
    assert "3 left as they were" in fit.warnings[-1]


def test_a_single_control_without_noise():
    own, control = np.random.default_rng(0).dirichlet(np.ones(50), 2)
    purity = np.linspace(0.2, 0.98, 20)
    fit = ipm(np.outer(own, purity) + np.outer(control, 1 - purity), control[:, None])
    assert designs.rmse(fit.purity, purity) < 0.05


def test_a_single_case_is_left_as_it_is():
    cases, controls, *_ = small()
    fit = ipm(cases[:, :1], controls)
    assert fit.purity == 1 and np.allclose(fit.profiles, cases[:, :1])
    assert "several cases" in fit.warnings[0]


def test_unlabelled_samples_are_purified_one_by_one():
    made = planted()
    fit = ipm(made.cases[:, :22], made.contaminants)
    samples = np.c_[made.cases[:, 22:], made.contaminants[:, 0]]
    samples[5, 0] = np.nan
    purity, profiles = purify_unlabelled(fit, made.contaminants, samples)
    assert designs.rmse(purity, np.append(made.purity[22:], 0)) < 0.05
    purified, *others = designs.profile_errors(profiles[:, 1:-1], samples[:, 1:-1], made.profiles[:, 23:])
    assert purified < min(others)
    for column in (0, 1):
        alone = purify_unlabelled(fit, made.contaminants, samples[:, [column]])[1]
        assert np.allclose(alone, profiles[:, [column]], equal_nan=True)


def test_the_objective_is_shown_and_cancel_acts():
    class Impatient(Progress):
        def on_partial(self, result):
            self.seen = result
            self.cancel()

    progress = Impatient()
    with pytest.raises(Cancelled):
        ipm(*small()[:2], progress=progress)
    assert progress.seen[0] == ipm(*small()[:2]).objective[0]


def test_too_few_iterations_are_reported():
    fit = purify(*small()[:2], iterations=3)
    assert not fit.converged and "more iterations" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("cases", "controls", "message"),
    [
        (-np.ones((5, 3)), np.ones((5, 2)), "negative"),
        (np.ones((5, 3)), np.full((5, 2), np.inf), "infinite"),
        (np.ones((5, 3)), np.ones((4, 2)), "same features"),
        (np.ones((5, 3)), np.ones((5, 0)), "at least one control"),
        (np.ones(5), np.ones((5, 2)), "at least one case"),
        ([["a"]], np.ones((5, 2)), "numbers"),
        (np.ones((2, 3)), np.ones((2, 2)), "at least 3"),
        (np.ones((5, 3)) * [1, 0, 1], np.ones((5, 2)), "no signal in case 2"),
        (np.ones((5, 3)), np.ones((5, 1001)), "at most 1,000"),
    ],
)
def test_bad_tables_are_refused(cases, controls, message):
    with pytest.raises(InputError, match=message):
        purify(cases, controls)


def test_an_unknown_setting_is_refused():
    with pytest.raises(InputError, match="no setting 'model'"):
        purify(*small()[:2], model="ddm")
