from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from omicsviewer.methods.planning import pipeline
from omicsviewer.methods.planning.outcome import METRICS, Outcome
from omicsviewer.methods.planning.parameters import SUGGESTED, PipelineParameters
from omicsviewer.methods.planning.pipeline import run_experiment, simulate
from omicsviewer.methods.planning.proteome import proteome_of, synthetic_proteome
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress

SMALL = PipelineParameters(samples=20, markers=10, background=30, test_samples=200)
FLAWLESS = replace(SMALL, noise=0, efficiency_low=1, identifiability=1)


@pytest.fixture(scope="module")
def proteome():
    return synthetic_proteome(0, 300)


def test_every_metric_has_a_label_and_every_parameter_a_valid_sweep():
    assert tuple(METRICS) == Outcome._fields
    assert set(SUGGESTED) == {spec.name for spec in PipelineParameters.specs()}
    for name, values in SUGGESTED.items():
        assert len({PipelineParameters(**{name: value}) for value in values}) == len(values)


def test_a_seed_gives_one_outcome_with_or_without_classifiers(proteome):
    whole, quick = simulate(proteome, SMALL, 1), simulate(proteome, SMALL, 1, classify=False)
    assert whole == simulate(proteome, SMALL, 1) != simulate(proteome, SMALL, 2)
    assert quick[:-4] == whole[:-4]
    assert np.isnan(quick[-4:]).all()


def test_settings_share_their_random_numbers(proteome):
    unfiltered = replace(SMALL, max_missing=1, min_correlation=-1, min_peptides=1)
    base = run_experiment(proteome, unfiltered, 0)
    more_samples = run_experiment(proteome, replace(unfiltered, samples=35), 0)
    assert np.array_equal(more_samples.estimates[:, :40], base.estimates)
    more_proteins = run_experiment(proteome, replace(unfiltered, background=200), 0)
    assert np.array_equal(more_proteins.truth[:40], base.truth)
    assert np.array_equal(more_proteins.estimates[:10], base.estimates[:10])
    assert simulate(proteome, replace(SMALL, noise=3), 0)[-2:] == simulate(proteome, SMALL, 0)[-2:]


def test_a_flawless_instrument_returns_the_truth(proteome):
    experiment = run_experiment(proteome, FLAWLESS, 0)
    proteins = np.flatnonzero(experiment.estimates.any(axis=1))
    assert len(proteins) >= 38
    assert experiment.estimates[proteins] == pytest.approx(experiment.truth[proteins], rel=1e-5)
    assert experiment.new_estimates(proteins) == pytest.approx(experiment.new_truth(proteins), rel=1e-5)


def test_test_samples_are_measured_like_training_samples(proteome):
    experiment = run_experiment(
        proteome, replace(SMALL, samples=500, test_samples=1000, unique_only=False), 0
    )
    training, test = experiment.estimates, experiment.new_estimates(np.arange(40))
    assert (test == 0).mean(axis=1) == pytest.approx((training == 0).mean(axis=1), abs=0.06)
    assert test.mean(axis=1) == pytest.approx(training.mean(axis=1), rel=0.08)
    assert test.std(axis=1) == pytest.approx(training.std(axis=1), rel=0.15)


def test_without_an_effect_the_level_holds_and_classifiers_guess(proteome):
    null = replace(SMALL, fold_change_low=1, fold_change_spread=0, background=100)
    outcomes = [simulate(proteome, null, seed) for seed in range(25)]
    mean = Outcome(*np.mean(outcomes, axis=0))
    assert 3 < mean.false_discoveries < 6
    assert mean[-4:] == pytest.approx([0.5] * 4, abs=0.025)


def test_power_and_error_match_theory_when_nothing_is_lost(proteome):
    plain = replace(
        FLAWLESS, fold_change_low=1.1, fold_change_spread=0, protein_cv=0.1, correlation=0, min_peptides=1
    )
    distances = np.array([1, 1 / 1.1])  # in standard deviations, going up and going down
    power = stats.nct.sf(stats.t.isf(0.025, 38), 38, distances * np.sqrt(10)).mean()
    many = replace(plain, markers=100, background=0)
    found = [simulate(proteome, many, seed, classify=False).markers_detected for seed in range(10)]
    assert np.mean(found) == pytest.approx(power, abs=0.035)
    few = replace(plain, markers=4, background=0, samples=300, test_samples=2000)
    error = np.mean([simulate(proteome, few, seed).lda_error for seed in range(5)])
    assert error == pytest.approx(stats.norm.cdf(-distances.mean()), abs=0.015)


def test_with_nothing_detected_all_is_missing_and_classifiers_guess(proteome):
    outcome = simulate(proteome, replace(SMALL, detection_gain=0), 0)
    assert outcome[:-2] == (0, 0, 0, 1, 1, 0, 0, 1, 0.5, 0.5)


def ends_of(spec):
    if spec.kind is bool:
        return st.booleans()
    sizes = {"samples": 8, "markers": 6, "background": 12, "test_samples": 11, "neighbours": 5}
    return st.sampled_from(
        [spec.low, sizes[spec.name]] if spec.name in sizes else [spec.default, spec.low, spec.high]
    )


@pytest.mark.filterwarnings("error")
@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.fixed_dictionaries({spec.name: ends_of(spec) for spec in PipelineParameters.specs()}),
    st.integers(0, 99),
)
def test_the_ends_of_every_range_give_numbers(proteome, values, seed):
    assume(values["efficiency_low"] <= values["efficiency_high"])
    outcome = simulate(proteome, PipelineParameters(**values), seed)._asdict()
    assert np.isfinite(outcome.pop("quantification_error"))
    assert outcome.pop("false_discoveries") <= values["background"]
    assert all(0 <= share <= 1 for share in outcome.values())


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"samples": 2}, "Samples must be a whole number from 3"),
        ({"efficiency_low": 0.8, "efficiency_high": 0.5}, "Lower efficiency_low"),
        ({"samples": 3, "neighbours": 7}, "Lower neighbours"),
        ({"samples": 1000, "background": 5000}, "Lower background or samples"),
        ({"background": 400}, "has 300 distinct proteins.*Lower background"),
    ],
)
def test_impossible_settings_say_what_to_change(proteome, values, words):
    with pytest.raises(InputError, match=words):
        simulate(proteome, PipelineParameters(**values), 0)


def test_too_many_peptides_are_refused(proteome, monkeypatch):
    monkeypatch.setattr(pipeline, "MOST_PEPTIDE_VALUES", 1000)
    with pytest.raises(InputError, match="peptides in 40 samples"):
        simulate(proteome, SMALL, 0)


def test_a_draw_without_peptides_is_refused():
    barren = proteome_of(["AAAAAAK", *("G" * length for length in range(40, 400))])
    with pytest.raises(InputError, match="no tryptic peptide"):
        simulate(barren, replace(SMALL, markers=1, background=0), 0)


def test_cancel_stops_a_repeat(proteome):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        simulate(proteome, SMALL, 0, progress=progress)
