import numpy as np
import pytest
from sklearn.impute import KNNImputer

from omicsviewer.methods.imputation.neighbours import knn, lls, ls
from omicsviewer.model.progress import Progress
from tests.methods.imputation.gaps import lose, planted

LOGS = planted(80, 16)
LOST = lose(LOGS, "random")
LEVELS = np.where(LOST, np.nan, LOGS)
AVERAGED = np.where(LOST, np.nanmean(LEVELS, axis=1, keepdims=True), LOGS)


def nearest(row, count, by_distance):
    seen = ~LOST[row]
    mine, theirs = LOGS[row, seen], AVERAGED[:, seen]
    cost = np.linalg.norm(theirs - mine, axis=1) if by_distance else -abs(np.corrcoef(mine, theirs)[0, 1:])
    cost[row] = np.inf
    return AVERAGED[cost.argsort()[:count]]


def test_knn_agrees_with_scikit_learn():
    expected = KNNImputer(n_neighbors=7, weights="distance").fit_transform(LEVELS)
    np.testing.assert_allclose(knn(LEVELS, 7, Progress()), expected)


@pytest.mark.parametrize("by_distance", [False, True])
@pytest.mark.parametrize("count", [4, 40])
def test_lls_agrees_with_the_pseudo_inverse(by_distance, count):
    fit = lls(LEVELS, count, Progress(), by_distance=by_distance)
    for row in np.flatnonzero(LOST.any(axis=1)):
        seen, theirs = ~LOST[row], nearest(row, count, by_distance)
        theirs = theirs - theirs[:, seen].mean(axis=1, keepdims=True)
        lengths = np.linalg.norm(theirs, axis=1, keepdims=True)
        mean = LOGS[row, seen].mean()
        weights = np.linalg.lstsq((theirs / lengths)[:, seen].T, LOGS[row, seen] - mean, rcond=1e-9)[0]
        np.testing.assert_allclose(fit[row, ~seen], (mean + weights @ (theirs / lengths))[~seen], atol=1e-4)


def test_ls_agrees_with_single_regressions():
    fit = ls(LEVELS, 5, Progress())
    for row in np.flatnonzero(LOST.any(axis=1)):
        seen, theirs = ~LOST[row], nearest(row, 5, False)
        lines = [np.polyval(np.polyfit(other[seen], LOGS[row, seen], 1), other) for other in theirs]
        squares = np.corrcoef(LOGS[row, seen], theirs[:, seen])[0, 1:] ** 2
        expected = np.average(lines, axis=0, weights=(squares / (1 - squares + 1e-6)) ** 2)
        np.testing.assert_allclose(fit[row, ~seen], expected[~seen])
