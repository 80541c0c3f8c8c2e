"""Score every method on the user's own table, by hiding values that are known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from omicsviewer.methods.imputation import classification
from omicsviewer.methods.imputation.detection import Detection, fit_detection
from omicsviewer.methods.imputation.diagnosis import describe
from omicsviewer.methods.imputation.levels import hide, subsample, to_levels
from omicsviewer.methods.imputation.methods import bounded, estimate
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.methods.imputation.result import Score, Scoreboard
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

SCORED_VALUES = 20_000
SCORED_FEATURES = (200, 800)  # the fewest and the most that a subsample holds
SCORED_SAMPLES = 300
HIDDEN_SHARE = 0.1
MIN_HIDDEN = 10
USEFUL_LEAD = 0.05  # a smaller share of the RMSE is no reason to leave the default
CLEAR_LEAD = 2.0  # standard errors by which a method must beat the default


def score_methods(
    values: Floats,
    parameters: ImputeParameters,
    *,
    groups: Sequence[str | None] | None = None,
    logged: bool = False,
    progress: Progress | None = None,
) -> Scoreboard:
    """`groups` names each sample's group; one that is empty or None takes no part in classification."""
    progress = progress or Progress()
    table = to_levels(values, logged=logged)
    if groups is not None and len(groups) != len(table.columns):
        raise InputError(
            f"There are {len(groups)} group names for {len(table.columns)} samples. Give one each."
        )
    detection = fit_detection(table.values, parameters.seed, progress)
    diagnosis = describe(table, detection)
    rng = np.random.default_rng([parameters.seed, 3])
    levels, columns = _scored_part(table.values, rng)
    hidden = _hide_alike(levels, detection, diagnosis.low_share, rng)
    if hidden.sum() < MIN_HIDDEN:
        why = "The table has too few values to hide some and compare the methods."
        return Scoreboard((), "auto", why, diagnosis, (why,))
    labels, warnings = _labels(groups, np.flatnonzero(table.columns)[columns])
    gapped = np.where(hidden, np.nan, levels)
    scores, squares = [], {}
    for done, (name, method) in enumerate(METHODS.items()):
        progress.report(f"Scoring {method.label}", done, len(METHODS))
        try:
            fit = estimate(gapped, replace(parameters, method=name), table.in_logs, progress.quiet()).levels
        except InputError as error:
            scores.append(Score(name, method.label, np.nan, np.nan, np.nan, str(error)))
        else:
            filled = np.where(np.isnan(gapped), bounded(fit, gapped), gapped)
            squares[name] = np.square(filled - levels, where=hidden, out=np.zeros(levels.shape)).sum(axis=1)
            scores.append(_score(name, filled, levels, hidden, labels, parameters.seed))
        progress.partial(scores[-1])
    recommended, why = _recommend(scores, squares)
    description = _description(table.values, hidden, diagnosis.low_share, table.in_logs, labels)
    return Scoreboard(tuple(scores), recommended, why, diagnosis, warnings, description)


def _scored_part(levels: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """A subsample without an empty row or column, and its columns."""
    columns = subsample(levels.shape[1], SCORED_SAMPLES, rng)
    rows = np.flatnonzero(~np.isnan(levels[:, columns]).all(axis=1))
    rows = rows[subsample(len(rows), int(np.clip(SCORED_VALUES // len(columns), *SCORED_FEATURES)), rng)]
    columns = columns[~np.isnan(levels[np.ix_(rows, columns)]).all(axis=0)]
    return levels[np.ix_(rows, columns)], columns


def _hide_alike(levels: Floats, detection: Detection, low_share: float, rng: np.random.Generator) -> Bools:
    """Hide some values at random, and the rest as if the detection limit were higher."""
    wanted = rng.random(levels.shape) < HIDDEN_SHARE * (1 - low_share)
    if low_share:
        limits, widths = detection.curves(levels)
        heights = (levels - limits[:, None]) / widths[:, None] + ndtri(rng.random(levels.shape))
        # Each feature keeps its two highest, or those nearest the limit would be left out of the score.
        np.put_along_axis(heights, np.argsort(-heights, axis=1)[:, :2], np.inf, axis=1)
        wanted |= heights < np.nanquantile(heights, HIDDEN_SHARE * low_share, method="lower")
        wanted &= np.isfinite(heights)
    return hide(levels, wanted)


def _labels(groups: Sequence[str | None] | None, columns: Ints) -> tuple[Ints | None, tuple[str, ...]]:
    """Each column's group from 0, or -1; None if there is nothing to classify."""
    names = [] if groups is None else [groups[column] for column in columns]
    sizes = Counter(name for name in names if name)
    usable = [name for name, size in sizes.items() if size >= classification.MIN_GROUP]
    if len(usable) >= 2:
        return np.array([usable.index(name) if name in usable else -1 for name in names]), ()
    note = f"No classification error: that needs two groups of at least {classification.MIN_GROUP} samples."
    return None, (note,) if sizes else ()


def _score(name: str, filled: Floats, truth: Floats, hidden: Bools, labels: Ints | None, seed: int) -> Score:
    misses = (filled - truth)[hidden]
    error = np.nan
    if labels is not None:
        error = classification.classification_error(filled[:, labels >= 0], labels[labels >= 0], seed)
    return Score(name, METHODS[name].label, float(np.sqrt(np.mean(misses**2))), float(misses.mean()), error)


def _recommend(scores: list[Score], squares: dict[str, Floats]) -> tuple[str, str]:
    """The lowest error, but the default unless the lead is clear. `squares` are summed for each feature."""
    best = min((score for score in scores if not score.note), key=lambda score: score.rmse)
    default = scores[0]
    if best is not default and not default.note:
        lead = squares[default.method] - squares[best.method]
        by_chance = lead.mean() <= CLEAR_LEAD * lead.std() / np.sqrt(len(lead))
        if by_chance or default.rmse <= (1 + USEFUL_LEAD) * best.rmse:
            return default.method, (
                f"{default.label} (RMSE {default.rmse:.3g}) is not clearly behind the lowest error on the hidden "
                f"values, that of {best.label} ({best.rmse:.3g})."
            )
    return best.method, f"{best.label} has the lowest error on the hidden values (RMSE {best.rmse:.3g})."


def _description(
    levels: Floats, hidden: Bools, low_share: float, in_logs: bool, labels: Ints | None
) -> tuple[str, ...]:
    pattern = f", about {100 * low_share:.0f} % of them for being low" if low_share >= 0.005 else " at random"
    scale = "in log2" if in_logs else "on the table's own scale"
    sentences = [
        f"Methods were scored by their RMSE {scale} on {hidden.sum():,} known values that were hidden{pattern}."
    ]
    if hidden.shape != levels.shape:
        sentences.append(
            f"Scores come from a fixed subsample of {len(hidden):,} of {len(levels):,} features and "
            f"{hidden.shape[1]:,} of {levels.shape[1]:,} samples, so methods that borrow from other features "
            "may do better on the whole table."
        )
    if labels is not None:
        sentences.append(
            f"Classification error is that of LDA in {classification.FOLDS}-fold cross-validation, on up to "
            f"{classification.SELECTED} features chosen inside each fold, after imputing all samples without labels."
        )
    return tuple(sentences)
