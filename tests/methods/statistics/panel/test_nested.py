from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.statistics.panel import PanelParameters, nested_panel
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.statistics.panel.cohorts import lipid_cohort, planted

QUICK = PanelParameters(panel=4, folds=5, repeats=1, cost=1.0)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_planted_markers_are_found_with_their_signs_and_number(rng):
    values, is_case = planted(rng, 50, 60, 80, 3, 1.5)
    values[0] *= -1
    values[rng.random(values.shape) < 0.05] = np.nan
    panel = nested_panel([values], is_case, PanelParameters(folds=5, repeats=1))
    assert dict(zip(panel.row[:3], np.sign(panel.weight), strict=False)) == {0: -1, 1: 1, 2: 1}
    assert panel.row.size <= 10
    assert panel.frequency[0][:3].min() >= 0.8 > panel.frequency[0][3:].max()
    held_out = panel.held_out
    assert held_out.roc.auc > 0.9
    assert held_out.sensitivity == np.mean(held_out.scores[is_case] > 0)
    assert held_out.specificity == np.mean(held_out.scores[~is_case] <= 0)
    assert panel.curve.error[2] < panel.curve.error[0]
    assert panel.curve.auc[2] > max(panel.curve.auc[0], panel.curve.auc[-1])


def test_real_cohort(data):
    values, is_case = lipid_cohort(data)
    assert nested_panel([values], is_case, PanelParameters(panel=20, repeats=2)).held_out.roc.auc >= 0.78


def test_noise_gives_one_half(rng):
    cohorts = (planted(rng, 8, 13, 200, 0, 0) for _ in range(30))
    areas = [nested_panel([values], is_case, QUICK).held_out.roc.auc for values, is_case in cohorts]
    assert np.mean(areas) == pytest.approx(0.5, abs=0.07)


def test_joined_omics_beat_each_alone_on_the_same_folds(rng):
    (first, is_case), (second, _) = planted(rng, 100, 100, 20, 2, 1.1), planted(rng, 100, 100, 30, 2, 1.1)
    panel = nested_panel([first, second], is_case, QUICK)
    assert set(zip(panel.block, panel.row, strict=True)) == {(0, 0), (0, 1), (1, 0), (1, 1)}
    assert panel.held_out.roc.auc > max(single.roc.auc for single in panel.alone) + 0.02
    np.testing.assert_array_equal(
        panel.alone[1].scores, nested_panel([second], is_case, QUICK).held_out.scores
    )


def test_replicates_of_a_subject_do_not_vouch_for_each_other(rng):
    values, is_case = planted(rng, 20, 20, 300, 0, 0)
    subjects = np.repeat(np.arange(40), 3)
    arguments = [values[:, subjects]], is_case[subjects], replace(QUICK, panel=50)
    assert nested_panel(*arguments).held_out.roc.auc > 0.9
    assert nested_panel(*arguments, subjects=subjects).held_out.roc.auc < 0.7


def test_a_step_that_saw_the_labels_is_refitted_once_a_fold(rng):
    values, is_case = planted(rng, 40, 40, 20, 0, 0)
    calls = []

    def leaky(train):
        calls.append(train)
        return np.split(values + 2 * (is_case & train), 2)

    blocks = np.split(values + 2 * is_case, 2)
    assert nested_panel(blocks, is_case, QUICK).held_out.roc.auc > 0.95
    assert nested_panel(blocks, is_case, QUICK, refit=leaky).held_out.roc.auc < 0.7
    assert [train.sum() for train in calls] == [64] * 5 + [80]


def test_useless_features_are_never_chosen_and_the_panel_is_cut(rng):
    values, is_case = planted(rng, 5, 6, 6, 2, 2)
    values[2], values[3], values[4] = 0.1, np.nan, -np.inf
    panel = nested_panel([values], is_case, PanelParameters(panel=20, repeats=2))
    assert sorted(panel.row) == [0, 1, 5]
    assert panel.frequency[0].tolist() == [1, 1, 0, 0, 0, 1]
    assert "from 20 features to 3" in panel.warnings[0]
    assert "only 5 folds" in panel.warnings[1]


def test_a_feature_that_varies_in_one_sample_only_still_gives_scores():
    panel = nested_panel([np.eye(1, 10)], np.arange(10) < 5, PanelParameters(folds=2, repeats=1))
    assert np.isfinite(panel.held_out.scores).all()


def test_bad_input_gets_a_plain_message(rng):
    values, is_case = planted(rng, 6, 6, 5, 0, 0)
    with pytest.raises(InputError, match="cases have 1 and the controls 11"):
        nested_panel([values], np.arange(12) < 1, QUICK)
    with pytest.raises(InputError, match="5 subjects"):
        nested_panel([values], is_case, QUICK, subjects=np.arange(12) // 2)
    with pytest.raises(InputError, match="table 2 is constant"):
        nested_panel([values, np.ones((3, 12))], is_case, QUICK)
    with pytest.raises(InputError, match="same 12 samples"):
        nested_panel([values, values[:, 1:]], is_case, QUICK)


def test_partial_results_and_cancel(rng):
    seen = []

    class Impatient(Progress):
        def on_partial(self, result):
            seen.append((result.done, result.total))
            if result.done == 2:
                self.cancel()

    values, is_case = planted(rng, 10, 10, 10, 0, 0)
    with pytest.raises(Cancelled):
        nested_panel([values], is_case, QUICK, progress=Impatient())
    assert seen == [(1, 5), (2, 5)]
