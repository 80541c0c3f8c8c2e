from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from statsmodels.stats.anova import AnovaRM

from omicsviewer.methods.normalization import scoreboard
from omicsviewer.methods.normalization.confounding import confounding
from omicsviewer.methods.normalization.diagnostics import d_ratio, principal_components, qc_rsd
from omicsviewer.methods.normalization.parameters import METHODS, NormalizeParameters
from omicsviewer.methods.normalization.scoreboard import score_methods, varying_share
from omicsviewer.model.progress import Progress
from tests.methods.normalization.tables import simulated

VALUES, INJECTIONS, TRUTH = simulated(0, features=100)


def scored(values, injections, **options):
    board = score_methods(values, injections, NormalizeParameters(), **options)
    return board, {score.method: score for score in board.scores}


def test_the_default_is_recommended_for_drift_and_scores_arrive_one_by_one():
    progress, heard = Progress(), []
    progress.on_partial = heard.append
    board, scores = scored(VALUES, INJECTIONS, progress=progress)
    assert [score.method for score in heard] == list(METHODS)
    assert board.recommended == "shared-gp"
    assert scores["shared-gp"].qc_rsd > 4.5  # the noise is 5 %: held-out QCs cannot look much better
    assert scores["none"].effect_kept == pytest.approx(100)
    assert scores["tic"].effect_kept < 97 < scores["shared-gp"].effect_kept
    assert "standards" in scores["internal-standards"].problem
    assert not board.warnings


def test_nothing_is_recommended_without_drift_and_one_batch_has_no_anova():
    board, scores = scored(TRUTH, replace(INJECTIONS, batches=np.zeros(120, int)))
    assert board.recommended == "none"
    assert np.isnan(scores["none"].varying_ions)
    assert any("not available" in note for note in board.notes)


def test_without_qcs_the_drift_methods_say_why_they_cannot_run():
    board, scores = scored(VALUES, replace(INJECTIONS, is_qc=np.zeros(120, bool)))
    assert board.recommended == "pqn"
    assert "QCs" in scores["gprm"].problem


def test_extra_methods_and_standards_are_scored_alike_on_a_subsample(monkeypatch):
    monkeypatch.setattr(scoreboard, "_MOST_CELLS", 0)
    monkeypatch.setattr(scoreboard, "_FEWEST_FEATURES", 30)
    told = []
    board, scores = scored(
        VALUES, INJECTIONS, standards=[99], extra={"same": lambda seen: told.append(seen) or VALUES}
    )
    assert scores["same"].qc_rsd == scores["none"].qc_rsd
    assert told[0].is_qc.sum() < INJECTIONS.is_qc.sum()
    assert not scores["internal-standards"].problem
    assert any("of the 100 features" in note for note in board.notes)


@pytest.mark.parametrize("seed", range(8))
def test_the_anova_agrees_with_statsmodels(seed):
    logs = np.random.default_rng(seed).normal(0, 1, (3, 5)) + 0.6 * np.arange(5) + np.arange(3)[:, None]
    rows = pd.DataFrame({"y": logs.ravel(), "batch": np.arange(15) // 5, "place": np.arange(15) % 5})
    p = AnovaRM(rows, "y", "batch", ["place"]).fit().anova_table["Pr > F"].iloc[0]
    assert varying_share(np.exp(logs).reshape(1, 15), np.arange(15).reshape(3, 5)) == 100 * (p < 0.1)


def test_confounding_is_named():
    (by_batch,) = confounding(replace(INJECTIONS, groups=INJECTIONS.batches))
    (by_order,) = confounding(replace(INJECTIONS, groups=np.arange(120) % 40 // 20))
    assert "with batch" in by_batch
    assert "with run order" in by_order


def test_rsd_and_d_ratio():
    values, is_qc = np.array([[9.0, 10, 11, 0, 6, 10, 14]]), np.arange(7) < 4
    assert qc_rsd(values, is_qc) == pytest.approx([10])
    assert d_ratio(values, is_qc, ~is_qc) == pytest.approx([25])


def test_principal_components_agree_with_scikit_learn_and_bear_gaps():
    complete = simulated(0, features=100, missing=0)[0]
    peer, ours = PCA(2), principal_components(complete)
    np.testing.assert_allclose(np.abs(ours.scores), np.abs(peer.fit_transform(np.log(complete).T)), atol=1e-3)
    np.testing.assert_allclose(ours.explained, 100 * peer.explained_variance_ratio_, atol=1e-3)
    assert abs(np.corrcoef(principal_components(VALUES).scores[:, 0], ours.scores[:, 0])[0, 1]) > 0.99
