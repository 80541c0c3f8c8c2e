"""What follows the correction: filters, a transform, and centring or scaling (van den Berg et al. 2006)."""

import numpy as np

from omicsviewer.methods.normalization.diagnostics import rsd
from omicsviewer.methods.normalization.gaps import logs_of, mean_of, median_of, sd_of
from omicsviewer.methods.normalization.problem import Problem
from omicsviewer.model.arrays import Bools, Floats


def consistent_in_qcs(problem: Problem, corrected: Floats) -> Bools:
    """Criteria C1 and C2 of the GPRM paper: QCs vary less than the limit, and less than the samples do."""
    limit, everything = problem.parameters.max_qc_rsd, np.ones(len(corrected), bool)
    if not limit:
        return everything
    if problem.qcs.sum() < 3:
        problem.fall_back("The QC filter was skipped, because it needs three QCs.")
        return everything
    spread = rsd(corrected[:, problem.qcs])
    kept = (spread <= limit) & ~(rsd(corrected[:, problem.samples]) < spread)
    problem.description.append(
        f"Features whose QC RSD was unknown, above {limit:g} % or above that of the samples were dropped"
        f" ({(~kept).sum()})."
    )
    return np.asarray(kept)


def above_blanks(problem: Problem, values: Floats) -> Bools:
    """Compares uncorrected intensities; what a blank lacks counts as zero."""
    ratio, blanks = problem.parameters.min_blank_ratio, problem.injections.is_blank
    if ratio and not blanks.any():
        problem.fall_back("The blank filter was skipped, because there are no blanks.")
    if not ratio or not blanks.any():
        return np.ones(len(values), bool)
    level = median_of(values[:, problem.samples if problem.samples.any() else problem.trusted])
    kept = level >= ratio * np.nan_to_num(values[:, blanks]).mean(1)
    problem.description.append(
        f"Features whose median was below {ratio:g} times their mean in the blanks were dropped ({(~kept).sum()})."
    )
    return np.asarray(kept)


def transformed(problem: Problem, values: Floats) -> Floats:
    name = problem.parameters.transform
    if name == "none":
        return values
    if name == "square-root":
        result = np.sqrt(np.where(values >= 0, values, np.nan))
    else:
        result = logs_of(values) / np.log(2 if name == "log2" else 10)
    problem.description.append(f"A {name} transform was applied.")
    if lost := int((np.isnan(result) & ~np.isnan(values)).sum()):
        problem.fall_back(f"Values that have no {name} ({lost}) became missing.")
    return result


def scaled(problem: Problem, values: Floats) -> Floats:
    """Equations 4 to 6. Blanks and left-out injections do not set the mean or the spread."""
    name = problem.parameters.scaling
    if name == "none":
        return values
    trusted = values[:, problem.trusted]
    mean, sd = mean_of(trusted), sd_of(trusted)
    divisor = {
        "centre": np.ones(len(values)),
        "auto": sd,
        "pareto": np.sqrt(sd),
        "range": np.fmax.reduce(trusted, 1) - np.fmin.reduce(trusted, 1),
        "vast": sd**2 / np.where(mean != 0, mean, np.nan),
        "level": mean,
    }[name]
    problem.description.append(
        "Each feature was centred" + ("." if name == "centre" else f" and {name}-scaled.")
    )
    constant = ~(sd > 1e-12 * np.abs(mean)) | ~(np.abs(divisor) > 0)
    return np.asarray((values - np.nan_to_num(mean)[:, None]) / np.where(constant, 1, divisor)[:, None])
