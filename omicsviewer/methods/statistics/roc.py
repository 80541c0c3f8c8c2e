"""ROC curves, with a band and an interval from a stratified bootstrap."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

_GRID = np.linspace(0, 1, 51)
_TAILS = (0.025, 0.975)
_Z = 1.959964


@dataclass(frozen=True)
class Roc:
    false_positive: Floats  # the curve's corners, from (0, 0) to (1, 1); tied scores make a slope
    true_positive: Floats
    grid: Floats  # the false-positive rates at which the band is given
    low: Floats  # 95 % band of the true-positive rate, point by point
    high: Floats
    auc: float  # the chance that a case scores above a control, a tie counting half
    auc_interval: tuple[float, float]  # 95 %


def roc(
    scores: Floats,
    is_case: Bools,
    *,
    resamples: int = 1000,
    seed: int = 0,
    subjects: Ints | None = None,
    variance_factor: float = 1.0,
) -> Roc:
    """The curve of calling high `scores` cases. NaN scores are left out.

    Scores of one subject are resampled together. `variance_factor` widens the band and the
    interval to what a study that many times smaller would give.
    """
    scores = np.asarray(scores, dtype=float)
    known = ~np.isnan(scores)
    scores, is_case = scores[known], np.asarray(is_case, dtype=bool)[known]
    if is_case.all() or not is_case.any():
        group = "control" if is_case.any() else "case"
        raise InputError(f"A ROC curve needs values in both groups, but no {group} has one.")
    owner = np.arange(scores.size) if subjects is None else np.unique(subjects[known], return_inverse=True)[1]
    counts = _draw(owner, is_case, resamples, variance_factor, np.random.default_rng(seed))
    false, true = _curves(scores, is_case, owner, counts)
    areas = np.einsum("ij,ij->i", np.diff(false), true[:, 1:] + true[:, :-1]) / 2
    auc = float(np.clip(areas[0], 0, 1))
    low, high = np.quantile(_on_grid(false[1:], true[1:]), _TAILS, axis=0)
    cases, controls = (np.unique(owner[side]).size / variance_factor for side in (is_case, ~is_case))
    ends = (*np.quantile(areas[1:], _TAILS), *_score_interval(auc, cases, controls))
    interval = (float(max(min(ends), 0)), float(min(max(ends), 1)))
    return Roc(false[0].copy(), true[0].copy(), _GRID.copy(), low, high, auc, interval)


def area_under_curve(scores: Floats, is_case: Bools) -> Floats:
    """The AUC of each row of (rows, samples) scores without NaN."""
    areas = np.empty(len(scores))
    for row, (cases, controls) in enumerate(
        zip(scores[:, is_case], np.sort(scores[:, ~is_case]), strict=True)
    ):
        beaten = np.searchsorted(controls, cases, "left") + np.searchsorted(controls, cases, "right")
        areas[row] = beaten.mean() / (2 * controls.size)
    return areas


def subject_kinds(owner: Ints, is_case: Bools) -> Ints:
    """For subjects numbered from 0: 1 if all their samples are controls, 2 if all are cases, 3 if mixed."""
    return (np.bincount(owner, ~is_case) > 0) + 2 * (np.bincount(owner, is_case) > 0)


def _draw(owner: Ints, is_case: Bools, resamples: int, shrink: float, rng: np.random.Generator) -> Floats:
    """(1 + resamples, subjects): how often each subject is drawn. The first row is the data as they are."""
    kinds = subject_kinds(owner, is_case)
    strata = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
    drawn = np.hstack(
        [s[rng.integers(s.size, size=(resamples, int(np.ceil(s.size / shrink))))] for s in strata]
    )
    drawn += kinds.size * np.arange(1, resamples + 1)[:, None]
    counts = np.bincount(drawn.ravel(), minlength=(resamples + 1) * kinds.size).reshape(-1, kinds.size)
    counts[0] = 1
    return counts.astype(float)


def _curves(scores: Floats, is_case: Bools, owner: Ints, counts: Floats) -> tuple[Floats, Floats]:
    """False- and true-positive rates, (rows of counts, corners)."""
    order = np.argsort(-scores, kind="stable")
    falling, labels = scores[order], is_case[order]
    cuts = np.flatnonzero(np.r_[True, falling[1:] != falling[:-1], True])
    cases = np.r_[0, np.cumsum(labels)][cuts]
    controls = cuts - cases
    # A cut between two steps straight up, or two straight across, is no corner in any resample.
    straight = (cases[2:] == cases[:-2]) | (controls[2:] == controls[:-2])
    corner = np.r_[True, ~straight, True]
    return (
        _rates(counts[:, owner[order[~labels]]], controls[corner]),
        _rates(counts[:, owner[order[labels]]], cases[corner]),
    )


def _rates(counts: Floats, passed: Ints) -> Floats:
    totals = np.zeros((len(counts), counts.shape[1] + 1))
    np.cumsum(counts, axis=1, out=totals[:, 1:])
    return totals[:, passed] / totals[:, -1:]


def _on_grid(false: Floats, true: Floats) -> Floats:
    """Each curve's height at the grid, the top where it is vertical. Curves lie end to end for one search."""
    shift = 2.0 * np.arange(len(false))[:, None]
    heights = np.interp(_GRID + shift + 1e-10, (false + shift).ravel(), true.ravel()).round(6)
    heights[:, -1] = 1
    return heights


def _score_interval(auc: float, cases: float, controls: float) -> tuple[float, float]:
    """Newcombe's (2006) method 5. The bootstrap alone is too sure of small or fully separated groups."""
    truth = np.append(np.linspace(0, 1, 2001), auc)
    shape = (1 - truth) / (2 - truth) + truth / (1 + truth)
    variance = truth * (1 - truth) * (1 + ((cases + controls) / 2 - 1) * shape) / (cases * controls)
    plausible = truth[(truth - auc) ** 2 <= _Z**2 * variance]
    return plausible.min(), plausible.max()
