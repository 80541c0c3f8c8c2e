import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import chi, ttest_ind
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.imputation.classifiers import bolstered_error, classify
from omicsviewer.methods.planning.imputation.selection import floating_search, rank_by_t, select
from omicsviewer.model.progress import Progress

CASES = np.arange(40) % 2 == 1
PEERS = {"lda": LinearDiscriminantAnalysis(), "knn": KNeighborsClassifier(3), "svm": SVC(kernel="linear")}


@pytest.mark.parametrize("rule", PEERS)
def test_calls_and_bolstered_error_agree_with_scikit_learn_on_drawn_balls(rule):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(40, 4)) * (1 + CASES[:, None]) + CASES[:, None]
    widths = np.empty(40)
    for group in (CASES, ~CASES):
        widths[group] = np.sort(squareform(pdist(points[group])))[:, 1].mean() / chi.median(4)
    balls = (points + widths[:, None] * rng.normal(size=(200, 40, 4))).reshape(-1, 4)
    theirs = PEERS[rule].fit(points, CASES).predict(balls)
    assert np.array_equal(classify(rule, points, CASES, balls), theirs)
    ours = bolstered_error(rule, points, CASES, rng.normal(size=(200, 40, 4)))
    assert ours == pytest.approx(np.mean(theirs != np.tile(CASES, 200)), abs=0.015)


def test_features_are_ranked_as_by_scipy():
    levels = np.random.default_rng(1).normal(size=(50, 40))
    assert np.array_equal(
        rank_by_t(levels, CASES), ttest_ind(levels[:, CASES].T, levels[:, ~CASES].T).pvalue.argsort()
    )


def test_the_search_drops_a_feature_that_was_only_good_alone():
    def error(subset):
        return (
            1
            - 0.2 * (0 in subset)
            - 0.1 * len(subset & {1, 2, 3})
            - 0.3 * ({1, 2} <= subset)
            - 0.2 * ({1, 2, 3} <= subset)
        )

    assert floating_search(error, 6, 1) == {0}
    assert floating_search(error, 6, 3) == {1, 2, 3}


@pytest.mark.parametrize("rule", PEERS)
def test_the_search_finds_a_partner_that_the_t_test_misses(rule):
    rng = np.random.default_rng(2)
    levels = rng.normal(size=(12, 40))
    levels[5] = levels[7] + 2 * CASES + rng.normal(0, 0.05, 40)
    levels[[1, 2]] += CASES
    for selection, found in (("t-test", False), ("sffs", True)):
        p = ExperimentParameters(classifier=rule, selection=selection, selected=2)
        assert (set(select(levels, CASES, p, 0, Progress())) == {5, 7}) == found
