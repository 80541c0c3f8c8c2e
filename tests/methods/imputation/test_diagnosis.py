import numpy as np
import pytest

from omicsviewer.methods.imputation.diagnosis import diagnose
from tests.methods.imputation.gaps import gapped, lose, planted


@pytest.mark.parametrize(
    ("pattern", "share", "words"),
    [
        ("random", 0, "no sign"),
        ("low", 1, "nearly all"),
        ("soft", 1, "nearly all"),
        ("mixed", 0.5, "the rest at random"),
        ("own", 1, "for their feature"),
    ],
)
def test_finds_the_planted_cause(pattern, share, words):
    logs = planted()
    lost = lose(logs, pattern)
    found = diagnose(gapped(logs, lost))
    assert found.missing_share == pytest.approx(lost.mean())
    assert found.low_share == pytest.approx(share, abs=0.1)
    assert words in found.sentence
    assert (np.diff(found.levels) > 0).all()
    assert abs(found.fitted_rates - found.missing_rates).mean() < 0.08


@pytest.mark.parametrize("seed", range(8))
def test_skewed_and_centred_values_lost_at_random_are_not_called_low(seed):
    values = np.random.default_rng(seed).exponential(size=(200, 15)) - 1
    values[lose(values, "random", seed + 100)] = np.nan
    assert diagnose(values).low_share == 0


def test_a_complete_table():
    assert diagnose(np.ones((4, 3))).sentence == "No value is missing."


def test_values_struck_out_for_their_noise_are_not_taken_for_low_ones():
    rng = np.random.default_rng(0)
    errors = rng.exponential(0.3, (500, 1)) * rng.normal(size=(500, 60))
    logs = 15 + rng.normal(0, 0.4, errors.shape) + errors
    assert diagnose(gapped(logs, np.abs(errors) > np.quantile(np.abs(errors), 0.85))).low_share == 0
