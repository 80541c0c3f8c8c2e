import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.methods.planning.monotone import rising_curves
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.pipeline import simulate
from omicsviewer.methods.planning.proteome import synthetic_proteome
from omicsviewer.methods.planning.sample_size import Goal, SampleSize, smallest_sample_size
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.codec import decode, encode
from tests.methods.planning.known_answers import NOTHING, t_tests

POWER = Goal()


def search(outcome_of, goal=POWER, repeats=30, seed=0, **options):
    return smallest_sample_size(outcome_of, goal, repeats=repeats, seed=seed, **options)


@pytest.mark.parametrize(("effect", "quantified", "exact"), [(2, 1, 6), (0.5, 1, 64), (1, 0.9, 22)])
def test_finds_the_exact_size_of_a_t_test(effect, quantified, exact):
    """The exact sizes are from statsmodels' TTestIndPower, which takes a second to import."""
    results = [search(t_tests(effect, quantified), seed=seed) for seed in range(5)]
    assert np.median([result.samples for result in results]) == pytest.approx(exact, rel=0.08)
    assert sum(result.low <= exact <= result.high for result in results) >= 4
    assert all(result.high - result.low <= max(1, 0.4 * exact) for result in results)
    assert f"You need {results[0].samples} samples per group" in results[0].sentence


@pytest.mark.parametrize("goal", ["lda-error", "knn-error"])
def test_an_error_must_fall_to_the_target(goal):
    goal = Goal(goal)
    result = search(
        lambda samples, _: NOTHING._replace(**{goal.measure: 0.5 / math.sqrt(samples + 0.5)}), goal
    )
    assert result.samples == 25
    assert (np.diff(result.fitted.mean) <= 0).all()


def test_unquantified_markers_cap_the_power():
    result = search(t_tests(1, quantified=0.6))
    assert (result.samples, result.low, result.high) == (None, None, None)
    assert result.fitted.mean[-1] == pytest.approx(0.6, abs=0.04)
    assert f"flattens at {100 * result.fitted.mean[-1]:.0f} %" in result.sentence


def test_a_rising_curve_is_not_extrapolated():
    result = search(t_tests(0.5), Goal(most_samples=30))
    assert result.samples is None
    assert result.fitted.samples[-1] == 30
    assert "still improving" in result.sentence


def test_the_fewest_samples_may_do():
    result = search(t_tests(10))
    assert (result.samples, result.low, result.high) == (3, 3, 3)
    assert "Even 3 samples" in result.sentence


def test_workers_and_storage_change_nothing():
    with ThreadPoolExecutor(2) as pool:
        stored = encode(search(t_tests(1), map=pool.map))
    assert stored == encode(search(t_tests(1))) == encode(decode(SampleSize, *stored))


def test_partial_results_arrive_and_cancel_acts_at_once():
    progress, partials, runs = Progress(), [], []
    progress.on_partial = partials.append

    def outcome_of(samples, seed):
        runs.append(seed)
        if len(runs) == 10:
            progress.cancel()
        return t_tests(0.5)(samples, seed)

    with pytest.raises(Cancelled):
        search(outcome_of, progress=progress)
    assert len(set(runs)) == len(runs) == 10
    assert [len(result.tried.samples) for result in partials] == [1, 2]


def test_an_undefined_measure_is_refused():
    with pytest.raises(InputError, match="LDA error"):
        search(t_tests(1), Goal("lda-error"))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0, 3), st.floats(0.01, 0.99), st.integers(6, 60), st.integers(1, 12))
def test_any_search_is_orderly(effect, target, most, repeats):
    result = search(t_tests(effect), Goal("power", target, most), repeats)
    assert 3 <= (result.low or math.inf) <= (result.samples or math.inf) <= (result.high or math.inf)
    assert result.tried.samples[-1] <= most
    assert result.samples or result.tried.samples[-1] == most
    for curve in (result.tried, result.fitted):
        assert (np.diff([np.zeros_like(curve.low), curve.low, curve.mean, curve.high], axis=0) >= 0).all()


def test_a_dip_is_pooled():
    curve, resampled = rising_curves(
        {3: np.full(2, 0.2), 6: np.full(2, 0.6), 12: np.full(2, 0.4)}, np.arange(3, 13), 0
    )
    assert curve[[0, 3, 9]] == pytest.approx([0.2, 0.5, 0.5], abs=0.01)
    assert (np.diff(resampled) >= -1e-12).all()


def test_agrees_with_a_scan_of_the_pipeline():
    proteome, base = synthetic_proteome(proteins=200), PipelineParameters(markers=40, background=0)

    def outcome_of(samples, seed):
        return simulate(proteome, replace(base, samples=samples), seed, classify=False)

    result = search(outcome_of, Goal("power", 0.6))
    below, above = (
        np.mean([outcome_of(samples, seed).markers_detected for seed in range(30)])
        for samples in (result.low - 2, result.high + 1)
    )
    assert below < 0.6 < above
    assert result.high - result.low <= 2
