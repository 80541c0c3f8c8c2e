from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.statistics.differences import differences
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.methods.statistics.permutation import by_permutation, shuffles
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress
from tests.methods.statistics.cohorts import in_pairs, noise, two_groups
from tests.methods.statistics.shrinking import plain_and_permuted

PAIRED = in_pairs(15, batches=np.arange(30) % 3)
UNPAIRED = replace(PAIRED, pairs=None)


@pytest.mark.parametrize(
    ("test", "layout"),
    [
        ("welch", UNPAIRED),
        ("paired", PAIRED),
        ("wilcoxon", UNPAIRED),
        ("two-way", UNPAIRED),
        ("anova", replace(UNPAIRED, groups=np.repeat([0, 1, 2], [15, 8, 7]))),
    ],
)
def test_shrunken_cases_fool_plain_p_values_but_not_these(test, layout):
    parameters = CompareParameters(test=test)
    effect = np.repeat([2.0, -2.0, 0.0], [40, 40, 920])
    plain, honest = plain_and_permuted(noise(1000, layout, effect=effect, missing=0.03), layout, parameters)
    assert np.mean(plain.p_value[80:] < 0.05) > 0.12
    assert 0.02 < np.mean(honest.p_value[80:] < 0.05) < 0.07  # true effects widen the pool a little
    assert np.mean(honest.p_value[:80] < 0.05) > 0.85
    assert honest.hits(parameters)[80:].sum() <= 10
    assert np.isnan([honest.low, honest.high]).all()
    assert "100 permutations" in honest.method


def test_a_step_that_changes_nothing_leaves_the_p_values_near_the_plain_ones():
    logs, parameters = noise(300, UNPAIRED, effect=0.4), CompareParameters()
    logs[0] = 1
    plain = differences(logs, UNPAIRED, parameters)
    honest = by_permutation(plain, lambda order: logs, UNPAIRED, parameters, Progress())
    assert np.median(np.abs(honest.p_value - plain.p_value)[1:]) < 0.04
    assert honest.untested == plain.untested
    assert np.isnan(honest.q_value[0])


def test_a_feature_that_the_shuffles_lose_is_not_tested():
    logs, parameters = noise(2, UNPAIRED), CompareParameters(permutations=10)
    plain = differences(logs, UNPAIRED, parameters)
    honest = by_permutation(plain, lambda order: logs * [[1], [np.nan]], UNPAIRED, parameters, Progress())
    assert honest.untested == ("", "not testable with shuffled labels")


@pytest.mark.parametrize(("test", "kept"), [("paired", PAIRED.pairs), ("two-way", PAIRED.batches)])
def test_shuffles_are_seeded_and_keep_the_design(test, kept):
    first, again, other = (
        np.array(list(shuffles(PAIRED, CompareParameters(test=test, seed=seed)))) for seed in (0, 0, 1)
    )
    assert (np.sort(first) == np.arange(30)).all()
    assert (kept[first] == kept).all()
    assert 0.45 < np.mean(PAIRED.is_case[first] == PAIRED.is_case) < 0.55
    assert (first == again).all()
    assert (first != other).any()


def test_cancel_acts_between_shuffles():
    layout, parameters, progress, calls = two_groups(4, 4), CompareParameters(), Progress(), []
    logs = noise(3, layout)

    def rerun(order):
        calls.append(order)
        progress.cancel()
        return logs

    with pytest.raises(Cancelled):
        by_permutation(differences(logs, layout, parameters), rerun, layout, parameters, progress)
    assert len(calls) == 1
