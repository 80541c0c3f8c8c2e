import numpy as np
import pytest

from omicsviewer.methods.imputation.impute import impute
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.methods.imputation.scoreboard import score_methods
from omicsviewer.model.progress import Progress
from tests.methods.imputation.gaps import gapped, lose, planted, rmse


def by_method(board):
    return {score.method: score for score in board.scores}


def test_scores_foretell_the_true_error_and_arrive_one_by_one():
    logs, progress, heard = planted(), Progress(), []
    lost = lose(logs, "random")
    progress.on_partial = heard.append
    board = score_methods(gapped(logs, lost), ImputeParameters(), progress=progress)
    assert [score.method for score in heard] == list(METHODS) == list(by_method(board))
    assert board.recommended == "auto"
    for method in ("auto", "row-average", "knn"):
        true = rmse(impute(gapped(logs, lost), method=method).values, logs, lost)
        assert by_method(board)[method].rmse == pytest.approx(true, rel=0.15)


def test_low_values_are_hidden_where_low_values_are_missing():
    logs = planted()
    board = score_methods(gapped(logs, lose(logs, "low")), ImputeParameters())
    scores = by_method(board)
    assert scores["row-average"].bias > 0.5
    assert scores["censored"].rmse < scores["row-average"].rmse
    assert board.recommended in ("auto", "censored")


@pytest.mark.parametrize(("shift", "low", "high"), [(0, 0.3, 0.75), (3, 0, 0.05)])
def test_classification_finds_planted_groups_and_none_in_noise(shift, low, high):
    logs = np.random.default_rng(0).normal(size=(300, 41))
    logs[:10, :20] += shift
    logs[lose(logs, "random")] = np.nan
    scores = by_method(score_methods(logs, ImputeParameters(), groups=["a"] * 20 + ["b"] * 20 + [""]))
    assert low <= scores["auto"].classification_error <= high
    assert np.isnan(scores["cam"].rmse)
    assert "linear intensities" in scores["cam"].note


def test_says_when_it_scores_a_subsample_or_cannot_classify():
    logs = planted(1500, 6)
    board = score_methods(logs, ImputeParameters(), groups=list("aaaabb"), logged=True)
    assert "800 of 1,500 features" in board.description[1]
    assert "two groups" in board.warnings[0]


def test_a_tiny_table_is_not_scored():
    board = score_methods(np.array([[1, np.nan], [2, 3]]), ImputeParameters())
    assert not board.scores
    assert "too few" in board.why
