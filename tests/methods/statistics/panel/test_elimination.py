import numpy as np
from sklearn.svm import SVC

from omicsviewer.methods.statistics.panel.elimination import eliminate, scale
from omicsviewer.model.progress import Progress
from tests.methods.statistics.panel.cohorts import planted


def test_elimination_matches_a_plain_linear_svm_at_each_step():
    values, is_case = planted(np.random.default_rng(0), 25, 35, 10, 3, 1.0)
    everyone = np.ones(60, dtype=bool)
    data = scale(values, is_case, everyone, ~everyone, Progress())
    models = eliminate(data, 2.0, np.array([3, 5, 7, 10]), Progress())
    standard = (values.T - values.mean(axis=1)) / values.std(axis=1)
    ranking = np.arange(10)
    for model in reversed(models):
        assert set(model.rows) == set(ranking[: model.rows.size])
        plain = SVC(kernel="linear", C=2 / model.rows.size, class_weight="balanced")
        weights = plain.fit(standard[:, model.rows], is_case).coef_[0]
        np.testing.assert_allclose(model.weights, weights, atol=0.02)
        ranking = model.rows[np.argsort(-np.abs(weights))]


def test_held_out_samples_do_not_touch_scaling_or_imputation():
    values = np.array([[1, 3, np.nan, 100, np.nan], [5, 5, 5, 9, 7]])
    train = np.arange(5) < 3
    data = scale(values, np.arange(5) % 2 == 0, train, ~train, Progress())
    assert (data.rows.tolist(), data.train.tolist(), data.test.tolist()) == ([0], [[-1, 1, 0]], [[98, 0]])
