from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.planning.imputation import SUGGESTED, ExperimentParameters
from omicsviewer.methods.planning.imputation.cohort import draw
from omicsviewer.model.errors import InputError


def test_the_signal_has_the_planted_shifts_and_blocks():
    p = ExperimentParameters(features=50, variance=0.25, correlation=0.6, test_samples=500)
    test = draw(p, 0)[1]
    shifts = test.signal[:, test.cases].mean(axis=1) - test.signal[:, ~test.cases].mean(axis=1)
    assert [part.mean() for part in np.split(shifts, [15, 30])] == pytest.approx([0.585, -0.585, 0], abs=0.1)
    blocks = np.arange(50) // 15
    planted = 0.25 * (0.6 * (blocks[:, None] == blocks) + 0.4 * np.eye(50))
    assert np.abs(np.cov(test.signal - np.outer(shifts, test.cases)) - planted).max() < 0.045


def test_the_features_noise_levels_are_exponential():
    training = draw(ExperimentParameters(features=2000, noise=0.4, test_samples=5), 1)[0]
    levels = (training.measured - training.signal).std(axis=1)
    assert [levels.mean(), levels.std(), np.median(levels)] == pytest.approx(
        [0.4, 0.4, 0.4 * np.log(2)], rel=0.1
    )


@pytest.mark.parametrize("rate", [0.01, 0.15, 0.5])
def test_the_values_with_the_largest_errors_go_missing(rate):
    training, test = draw(ExperimentParameters(missing_rate=rate), 2)
    assert np.isnan(training.gapped).mean() == pytest.approx(rate, abs=0.001)
    errors = np.abs(np.hstack([training.measured - training.signal, test.measured - test.signal]))
    gaps = np.isnan(np.hstack([training.gapped, test.gapped]))
    assert errors[gaps].min() > errors[~gaps].max()


def test_a_seed_draws_the_same_numbers_at_every_setting():
    p = ExperimentParameters()
    small, test = draw(p, 3)
    large = draw(replace(p, samples=40, features=200, noise=2 * p.noise), 3)[0]
    assert np.array_equal(large.signal[:120, :60], small.signal)
    assert np.allclose((large.measured - large.signal)[:120, :60], 2 * (small.measured - small.signal))
    assert not np.isin(test.signal, small.signal).any()
    assert not np.isin(draw(p, 4)[0].signal, small.signal).any()


def test_every_suggested_value_is_allowed():
    for name, values in SUGGESTED.items():
        assert [getattr(ExperimentParameters(**{name: value}), name) for value in values] == list(values)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"missing_rate": 10}, "from 0.01 to 0.5"),
        ({"classifier": "forest"}, "lda, knn, svm"),
        ({"markers": 200}, "more markers"),
        ({"features": 2000, "samples": 200, "test_batch": 1}, "Raise the test batch"),
    ],
)
def test_impossible_settings_get_a_plain_message(settings, words):
    with pytest.raises(InputError, match=words):
        ExperimentParameters(**settings)
