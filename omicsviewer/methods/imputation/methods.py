"""Every method behind one call, on levels without an empty row or column."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.methods.imputation import neighbours
from omicsviewer.methods.imputation.blend import all_predictors, predict, quick_predictors
from omicsviewer.methods.imputation.bpca import bpca
from omicsviewer.methods.imputation.detection import BELOW_LOWEST, expected_values, fit_detection
from omicsviewer.methods.imputation.levels import row_means
from omicsviewer.methods.imputation.mixtures import cam_fit
from omicsviewer.methods.imputation.nipals import nipals
from omicsviewer.methods.imputation.parameters import METHODS, ImputeParameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MIN_SIDE = 3  # features, and samples, that a method needs to borrow from


@dataclass(frozen=True)
class Estimate:
    levels: Floats  # of use only in the gaps
    how: str  # ends the sentence "Missing values were filled in ..."
    used: dict[str, float] = field(default_factory=dict)


def estimate(levels: Floats, p: ImputeParameters, in_logs: bool, progress: Progress) -> Estimate:
    """Raises `InputError` if the method cannot run on this table."""
    if p.method == "row-average":
        return Estimate(np.broadcast_to(row_means(levels), levels.shape), "with their feature's mean")
    if p.method == "censored":
        prediction = predict(levels, quick_predictors, p.seed, progress)
        fit = expected_values(levels, prediction, BELOW_LOWEST, progress)
        fit = np.minimum(fit, np.fmin.reduce(levels, axis=1, keepdims=True))
        return Estimate(
            fit, "with their expectation below their feature's lowest value (a censored normal model)"
        )
    if min(levels.shape) < MIN_SIDE:
        raise InputError(f"It needs at least {MIN_SIDE} features and {MIN_SIDE} samples with values.")
    if p.method == "auto":
        return _automatic(levels, p.seed, progress)
    if p.method in ("bpca", "nipals", "cam"):
        return _from_components(levels, p, in_logs, progress)
    return _from_neighbours(levels, p, progress)


def _automatic(levels: Floats, seed: int, progress: Progress) -> Estimate:
    detection = fit_detection(levels, seed, progress)
    prediction = predict(levels, all_predictors, seed, progress)
    low_share = detection.low_share(float(np.isnan(levels).mean()))
    how = (
        "by a blend of the feature's mean, Bayesian PCA, regression on the other samples and regression on "
        "correlated features, weighted by their error on held-out values"
    )
    if not prediction.held.any():
        how = "with their feature's mean, as the table has too few values to test a better prediction"
    if np.isfinite(detection.limit):
        how += (
            ", and lowered according to a fitted detection curve, by which about "
            f"{100 * low_share:.0f} % of them were missing because they were low"
        )
    return Estimate(expected_values(levels, prediction, detection, progress), how, {"low_share": low_share})


def _from_components(levels: Floats, p: ImputeParameters, in_logs: bool, progress: Progress) -> Estimate:
    if p.method == "bpca":
        fit, count = bpca(levels, p.components, p.seed, progress)
    elif p.method == "nipals":
        fit, count = nipals(levels, ~np.isnan(levels), p.components, p.seed, progress)
    elif in_logs:
        fit, count = cam_fit(levels, p.components, p.seed, progress)
    else:
        raise InputError("It needs linear intensities, and these are logarithms or include negative values.")
    noun = ("source" if p.method == "cam" else "component") + "s" * (count != 1)
    return Estimate(fit, f"by {METHODS[p.method].label} with {count} {noun}", {"components": count})


def _from_neighbours(levels: Floats, p: ImputeParameters, progress: Progress) -> Estimate:
    is_lls = p.method.startswith("lls")
    # Least squares is at its worst with about as many neighbours as a feature has values.
    automatic = int(np.clip((~np.isnan(levels)).sum(axis=1).mean() // 5, 1, 15)) if is_lls else 10
    count = min(p.neighbours or automatic, len(levels) - 1)
    if is_lls:
        fit = neighbours.lls(levels, count, progress, by_distance=p.method == "lls-distance")
    else:
        fit = (neighbours.knn if p.method == "knn" else neighbours.ls)(levels, count, progress)
    noun = "feature" + "s" * (count != 1)
    return Estimate(fit, f"by {METHODS[p.method].label} from {count} similar {noun}", {"neighbours": count})


def bounded(fit: Floats, levels: Floats) -> Floats:
    """Estimates no further outside the table's range than that range is wide; regressions can run wild."""
    low, high = np.nanmin(levels), np.nanmax(levels)
    return np.clip(fit, 2 * low - high, 2 * high - low)
