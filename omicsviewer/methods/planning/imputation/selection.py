"""The two feature selections of Sun 2012, chapter V."""

from collections.abc import Callable
from functools import cache

import numpy as np

from omicsviewer.methods.planning.imputation.classifiers import BOLSTERING_DRAWS, bolstered_error
from omicsviewer.methods.planning.imputation.parameters import ExperimentParameters
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

SHORTLIST = 50  # the features that the t-test hands to the search


def select(levels: Floats, cases: Bools, p: ExperimentParameters, seed: int, progress: Progress) -> Ints:
    """The rows of (features, samples) `levels` that the classifier is to use."""
    ranked = rank_by_t(levels, cases)
    if p.selection == "t-test":
        return ranked[: p.selected]
    shortlist = ranked[:SHORTLIST]
    points = levels[shortlist].T
    jitter = np.random.default_rng(seed).standard_normal((BOLSTERING_DRAWS, *points.shape))

    def error(subset: frozenset[int]) -> float:
        progress.check()
        return bolstered_error(p.classifier, points[:, sorted(subset)], cases, jitter)

    return shortlist[sorted(floating_search(error, len(shortlist), p.selected))]


def rank_by_t(levels: Floats, cases: Bools) -> Ints:
    """Rows by falling |t|, for groups of one size."""
    high, low = levels[:, cases], levels[:, ~cases]
    spreads = np.sqrt(high.var(axis=1) + low.var(axis=1) + 1e-12)
    return np.argsort(-np.abs(high.mean(axis=1) - low.mean(axis=1)) / spreads, kind="stable")


def floating_search(error: Callable[[frozenset[int]], float], count: int, size: int) -> frozenset[int]:
    """`size` of `range(count)` with a low error, by sequential forward floating search (Pudil et al. 1994).

    Each step adds the best feature, then drops features while that beats the best smaller set so far.
    """
    error = cache(error)
    best: dict[int, frozenset[int]] = {}
    chosen: frozenset[int] = frozenset()
    while len(chosen) < size:
        chosen = min((chosen | {new} for new in range(count) if new not in chosen), key=error)
        chosen = best[len(chosen)] = min(best.get(len(chosen), chosen), chosen, key=error)
        while len(chosen) > 2:
            smaller = min((chosen - {old} for old in sorted(chosen)), key=error)
            if error(smaller) >= error(best[len(smaller)]):
                break
            chosen = best[len(smaller)] = smaller
    return chosen
