"""Normalize a table by any of the methods."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.normalization import per_feature, per_injection, pretreatment
from omicsviewer.methods.normalization.gaps import median_of
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Correction, Problem
from omicsviewer.methods.normalization.result import Injections, Normalized
from omicsviewer.methods.normalization.shared import shared_gp
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

FROM_QCS: dict[str, Callable[[Problem], Correction]] = {
    "shared-gp": shared_gp,
    "gprm": per_feature.gprm,
    "loess": partial(per_feature.local_regression, cross_validated=False),
    "loess-cv": partial(per_feature.local_regression, cross_validated=True),
}
_FROM_INJECTIONS: dict[str, Callable[[Problem], Correction]] = {
    "tic": per_injection.total_ion_count,
    "median": per_injection.median_scale,
    "quantile": per_injection.quantile,
    "ma-linear": partial(per_injection.ma_regression, local=False),
    "ma-loess": partial(per_injection.ma_regression, local=True),
    "internal-standards": per_injection.internal_standards,
    "stable-features": per_injection.stable_features,
    "pqn": per_injection.probabilistic_quotient,
}
_MOST_NEGATIVE = 0.2  # share of the values; baseline subtraction gives a few, centring gives half
_MOST_QCS = 2000  # time grows with their cube


def normalize(
    values: ArrayLike,
    *,
    qc: ArrayLike,
    order: ArrayLike | None = None,
    batches: ArrayLike | None = None,
    method: str = "shared-gp",
    standards: Sequence[int] = (),
    **settings: Any,
) -> Normalized:
    """Remove dilution, batch steps and signal drift from linear intensities of shape (features, injections).

    `qc` is true for each pooled QC injection, `order` is its place in the run (the columns' order if omitted) and
    `batches` its batch, by any label. `standards` are the rows of internal standards, for that method. `settings` are
    the fields of `NormalizeParameters`. NaN stays missing and zero stays zero.
    """
    is_qc = np.asarray(qc)
    if not np.isin(is_qc, (0, 1)).all():
        raise InputError("qc must be true or false for each injection.")
    injections = Injections(
        np.full(is_qc.shape, np.nan) if order is None else np.asarray(order, float),
        np.zeros(is_qc.shape, int)
        if batches is None
        else np.unique(np.asarray(batches, str), return_inverse=True)[1],
        is_qc.astype(bool),
        np.zeros(is_qc.shape, bool),
        np.full(is_qc.shape, -1),
    )
    parameters = NormalizeParameters(method=method, **settings)
    return normalize_table(np.asarray(values, float), injections, parameters, standards=standards)


def normalize_table(
    values: Floats,
    injections: Injections,
    parameters: NormalizeParameters,
    *,
    excluded: Sequence[int] = (),
    standards: Sequence[int] = (),
    progress: Progress | None = None,
) -> Normalized:
    """Correct linear `values` (features, samples), keeping the `excluded` columns out of the fit."""
    values = np.asarray(values, float)
    problem = Problem.of(values, injections, parameters, excluded, standards, progress or Progress())
    if not problem.trusted.any():
        raise InputError(
            "Every injection is a blank, nearly empty or excluded, so there is nothing to fit to."
        )
    correction = _correct(problem, values)
    corrected = values * np.exp(-np.nan_to_num(correction.shift))
    if problem.left_out and parameters.method != "none":
        problem.fall_back(
            f"Nearly empty, outlying or excluded injections ({len(problem.left_out)}) were kept out of the fit."
        )
    kept = pretreatment.consistent_in_qcs(problem, corrected) & pretreatment.above_blanks(problem, values)
    if not kept.any():
        raise InputError("No feature passes the QC and blank filters. Loosen them, or set them to 0.")
    return Normalized(
        pretreatment.scaled(problem, pretreatment.transformed(problem, corrected)),
        kept,
        problem.left_outs(),
        None if correction.trend is None else np.exp(correction.trend),
        correction.band,
        parameters.transform == parameters.scaling == "none",
        tuple(problem.description),
        tuple(problem.warnings),
        problem.used,
    )


def _correct(problem: Problem, values: Floats) -> Correction:
    method = problem.parameters.method
    if method == "none":
        problem.description.append("Intensities were not corrected.")
        return Correction(np.zeros(1))
    _note_odd_values(problem, values)
    if method in _FROM_INJECTIONS:
        return _FROM_INJECTIONS[method](problem)
    count = int(problem.qcs.sum())
    if count > _MOST_QCS:
        raise InputError(
            f"Drift can be fitted to {_MOST_QCS} QCs, not {count}. Normalize the table in parts."
        )
    if count < FEWEST_QCS:
        problem.fall_back(
            f"Drift was not corrected, because that needs {FEWEST_QCS} usable QCs and there are {count or 'none'};"
            " probabilistic quotient normalization was used instead."
        )
        return per_injection.probabilistic_quotient(problem)
    correction = FROM_QCS[method](problem)
    _note_thin_design(problem)
    _level_batches_without_qcs(problem, correction)
    return correction


def _note_odd_values(problem: Problem, values: Floats) -> None:
    negative = int((values < 0).sum())
    if negative > _MOST_NEGATIVE * (~np.isnan(values)).sum():
        raise InputError(
            "Many values are negative, so the table seems to be centred or logarithmic. Normalize the intensities"
            " that it was made from."
        )
    if negative:
        problem.fall_back(
            f"Negative values ({negative}) were treated as missing in the fit, and keep their sign."
        )
    if zeros := int((values == 0).sum()):
        problem.description.append(f"Zeros ({zeros}) were treated as missing in the fit, and stay zero.")
    if empty := int(np.isnan(problem.logs).all(1).sum()):
        problem.fall_back(f"Features without any positive value ({empty}) were left as they are.")


def _note_thin_design(problem: Problem) -> None:
    unknown = ~np.isfinite(problem.injections.order)
    if unknown.all():
        problem.fall_back("No run order was given, so the order of the columns was taken for it.")
    elif unknown.any():
        problem.fall_back(
            f"Injections without a run order ({unknown.sum()}) were placed by the columns beside them."
        )
    counts = np.unique(problem.injections.batches[problem.qcs], return_counts=True)[1]
    if few := int((counts < FEWEST_QCS).sum()):
        problem.fall_back(
            f"Batches with fewer than {FEWEST_QCS} QCs ({few}) were brought to a common level, but drift within them"
            " may remain."
        )
    seen = ~np.isnan(problem.logs)
    if unseen := int((seen.any(1) & ~seen[:, problem.qcs].any(1)).sum()):
        problem.fall_back(f"Features that no QC holds ({unseen}) have no drift curve of their own.")


def _level_batches_without_qcs(problem: Problem, correction: Correction) -> None:
    batches = problem.injections.batches
    anchored = np.isin(batches, batches[problem.qcs])
    adrift = np.unique(batches[~anchored & problem.samples])
    if not len(adrift):
        return
    corrected = problem.logs - correction.shift
    target = median_of(corrected[:, anchored & problem.trusted])
    for batch in adrift:
        mine = batches == batch
        step = np.nan_to_num(median_of(corrected[:, mine & problem.samples]) - target)[:, None]
        correction.shift[:, mine] += step
        if correction.trend is not None:
            correction.trend[:, mine] += step
    problem.fall_back(
        f"Batches without QCs ({len(adrift)}) were brought to the others' level by the median of their samples, which"
        " assumes that they hold the same kinds of sample."
    )
