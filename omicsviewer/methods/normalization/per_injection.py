"""Methods that correct each injection from its own intensities, without run order. Equations are the GPRM paper's."""

import numpy as np

from omicsviewer.methods.normalization.gaps import mean_of, median_of, sd_of, typical
from omicsviewer.methods.normalization.loess import loess
from omicsviewer.methods.normalization.problem import Correction, Problem
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

_STABLE_SHARE = 0.1
_KNOTS = 20  # at which a curve of intensity is fitted


def _sparing_empty(problem: Problem, shift: Floats) -> Correction:
    """Raising a blank or an empty injection to the level of a sample would turn noise into signal."""
    return Correction(np.where(problem.injections.is_blank | problem.empty, 0, np.nan_to_num(shift)))


def _by_factor(problem: Problem, factors: Floats, how: str) -> Correction:
    problem.description.append(f"Each injection was divided by {how}.")
    return _sparing_empty(problem, factors - typical(factors[problem.trusted]))


def total_ion_count(problem: Problem) -> Correction:
    """Equations 1 and 2, over the features of the table."""
    totals = np.nansum(np.exp(problem.logs), 0)
    return _by_factor(problem, np.log(np.where(totals > 0, totals, np.nan)), "its total intensity")


def median_scale(problem: Problem) -> Correction:
    """Equation 3. The reference is the QC, or failing that the sample, with the fewest missing values."""
    candidates = problem.qcs if problem.qcs.any() else problem.trusted
    reference = ((~np.isnan(problem.logs)).sum(0) * candidates).argmax()
    ratios = median_of(problem.logs - problem.logs[:, [reference]], 0)
    return _by_factor(problem, ratios, "its median ratio to the most complete reference injection")


def probabilistic_quotient(problem: Problem) -> Correction:
    """Dieterle et al. 2006."""
    ratios = median_of(problem.logs - problem.reference()[:, None], 0)
    source = "QCs" if problem.qcs.any() else "samples"
    return _by_factor(
        problem, ratios, f"its median ratio to the median of the {source} (probabilistic quotient)"
    )


def internal_standards(problem: Problem) -> Correction:
    if not len(problem.standards):
        raise InputError("No internal standards are chosen. Name the features that are standards.")
    rows = list(problem.standards)
    ratios = mean_of(problem.logs[rows] - problem.reference()[rows, None], 0)
    lacking = np.isnan(ratios[problem.trusted])
    if lacking.all():
        raise InputError("The internal standards have no intensities. Choose other features.")
    if lacking.any():
        problem.fall_back(
            f"Injections without any internal standard ({lacking.sum()}) were left as they are."
        )
    return _by_factor(problem, ratios, f"the geometric mean of its internal standards ({len(rows)})")


def stable_features(problem: Problem) -> Correction:
    """Equation 10, with the threshold at the tenth of the well-measured features that varies least."""
    trusted = problem.logs[:, problem.trusted]
    seen = (~np.isnan(trusted)).sum(1)
    spread = np.where(seen >= np.median(seen[seen > 0]), sd_of(trusted), np.nan)
    rows = np.argsort(spread, kind="stable")[: max(3, round(_STABLE_SHARE * len(spread)))]
    problem.used["stable_features"] = len(rows)
    ratios = median_of(problem.logs[rows] - problem.reference()[rows, None], 0)
    return _by_factor(
        problem, ratios, f"its median ratio to the reference in the {len(rows)} least variable features"
    )


def quantile(problem: Problem) -> Correction:
    """An injection with gaps is stretched over the whole distribution, and ties share a value."""
    grid = np.linspace(0, 1, len(problem.logs))
    ranked = [column[~np.isnan(column)] for column in np.sort(problem.logs, 0).T]
    usable = [ranked[column] for column in np.flatnonzero(problem.trusted)]
    target = sum(np.interp(grid, np.linspace(0, 1, len(own)), own) for own in usable) / len(usable)
    shift = np.zeros(problem.logs.shape)
    for column, own in enumerate(ranked):
        problem.progress.check()
        logs = problem.logs[:, column]
        ranks = (np.searchsorted(own, logs, "left") + np.searchsorted(own, logs, "right") - 1) / 2
        shift[:, column] = logs - np.interp(ranks / max(len(own) - 1, 1), grid, target)
    problem.description.append(
        "Every injection was given the same distribution of intensities (quantile method)."
    )
    return _sparing_empty(problem, shift)


def ma_regression(problem: Problem, *, local: bool) -> Correction:
    """Equations 7 to 9, against the median profile."""
    reference = problem.reference()
    shift = np.zeros(problem.logs.shape)
    for column, logs in enumerate(problem.logs.T):
        problem.progress.check()
        seen = ~np.isnan(logs + reference)
        m, a = (logs - reference)[seen], (logs + reference)[seen] / 2
        if len(a) < 3 or not np.ptp(a):
            shift[seen, column] = mean_of(m, 0)
        elif local:
            knots = np.quantile(a, np.linspace(0, 1, _KNOTS))
            shift[seen, column] = np.interp(a, knots, loess(a, m[None], knots, problem.parameters.span)[0])
        else:
            centred = a - a.mean()
            shift[seen, column] = m.mean() + centred * (centred @ m) / (centred @ centred)
    curve = f"LOESS curve (span {problem.parameters.span:g})" if local else "straight line"
    problem.description.append(
        f"A {curve} through each injection's MA plot against the median profile was removed."
    )
    return _sparing_empty(problem, shift)
