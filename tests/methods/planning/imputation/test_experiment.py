from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from omicsviewer.methods.planning.imputation import METHODS, ExperimentParameters, trial
from omicsviewer.methods.planning.imputation.cohort import draw
from omicsviewer.methods.planning.imputation.experiment import complete
from omicsviewer.model.errors import Cancelled
from omicsviewer.model.progress import Progress

SMALL = ExperimentParameters(features=30, samples=8, test_samples=5)
QUICK = ("signal", "measured", "row-average", "ls")


@cache
def means(**changes):
    p = replace(ExperimentParameters(features=60, test_samples=60, variance=0.09), **changes)
    repeats = [trial(p, seed, methods=QUICK) for seed in range(25)]
    return {key: np.mean([scores[key] for scores in repeats]) for key in repeats[0]}


def gain(scores):
    """The share of the noisy data's error that LS imputation removes."""
    return 1 - scores["error_ls"] / scores["error_measured"]


def test_a_repeat_scores_every_method_and_can_be_repeated():
    scores = trial(SMALL, 0)
    assert set(scores) == {f"{kind}_{method}" for kind in ("error", "nrmse") for method in METHODS}
    assert scores["nrmse_signal"] == 0 < scores["nrmse_knn"] < scores["nrmse_measured"]
    assert scores == trial(SMALL, 0) != trial(SMALL, 1)


def test_with_many_samples_lda_reaches_the_bayes_error():
    p = ExperimentParameters(
        features=30, markers=1, selected=1, samples=200, test_samples=500, classifier="lda"
    )
    shift = (draw(p, 0)[0].signal - draw(replace(p, markers=0), 0)[0].signal).max()
    bayes = ndtr(-shift / 2 / np.sqrt(p.variance))
    assert trial(p, 0, methods=["signal"])["error_signal"] == pytest.approx(bayes, abs=0.03)


def test_without_markers_nothing_beats_a_coin():
    assert [means(markers=0)[f"error_{method}"] for method in QUICK] == pytest.approx([0.5] * 4, abs=0.03)


def test_a_test_sample_imputed_alone_touches_no_other_sample():
    training, test = draw(replace(SMALL, missing_rate=0.3), 0)
    changed = replace(test, gapped=test.gapped * ([3] + [1] * 9))
    before, after = (complete("ls", training, new, 10, Progress()) for new in (test, changed))
    assert np.array_equal(before[0], after[0])
    assert np.array_equal(before[1][:, 1:], after[1][:, 1:])
    assert np.array_equal(before[1][~np.isnan(test.gapped)], test.measured[~np.isnan(test.gapped)])


def test_imputation_helps_more_when_noise_is_high():
    low, high = means(noise=0.1), means(noise=0.4)
    assert low["error_signal"] == high["error_signal"] < high["error_ls"] < high["error_measured"]
    assert low["error_ls"] < high["error_ls"]
    assert gain(high) > max(gain(low) + 0.1, 0.15)


def test_imputation_helps_more_when_variance_is_low():
    low, high = means(noise=0.4), means(noise=0.4, variance=0.36)
    assert all(low[f"error_{method}"] < high[f"error_{method}"] for method in QUICK)
    assert gain(low) > gain(high) + 0.1


def test_strong_correlation_raises_every_error_but_lets_ls_beat_the_row_average():
    weak, strong = means(noise=0.4, correlation=0.2), means(noise=0.4)
    assert all(weak[f"error_{method}"] < strong[f"error_{method}"] for method in QUICK)
    assert strong["nrmse_ls"] < 0.85 * min(weak["nrmse_ls"], strong["nrmse_row-average"])


def test_the_error_and_the_nrmse_fall_and_then_rise_with_the_missing_rate():
    few, some, many = (means(noise=0.4, missing_rate=rate) for rate in (0.01, 0.2, 0.5))
    assert few["error_measured"] == many["error_measured"]
    assert few["error_ls"] > some["error_ls"] < many["error_ls"]
    assert few["nrmse_ls"] > some["nrmse_ls"] < many["nrmse_ls"]


def test_cancel_stops_a_repeat():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        trial(SMALL, 0, progress)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.data())
def test_the_ends_of_the_ranges_give_finite_scores(data):
    free = (
        "noise",
        "variance",
        "correlation",
        "missing_rate",
        "fold_change",
        "block_size",
        "selected",
        "classifier",
    )
    ends = {
        spec.name: data.draw(st.sampled_from(spec.choices or (spec.low, spec.high)))
        for spec in SMALL.specs()
        if spec.name in free
    }
    scores = trial(replace(SMALL, samples=5, **ends), 0, methods=set(METHODS) - {"auto"})
    assert all(0 <= score <= (1 if key.startswith("error") else 1e6) for key, score in scores.items())
