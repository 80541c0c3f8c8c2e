"""Methods that follow the QCs of each feature through each batch: GPRM and LOESS."""

from collections.abc import Callable

import numpy as np

from omicsviewer.methods.normalization.gaps import median_of, sd_of
from omicsviewer.methods.normalization.gprm import fit_gprm
from omicsviewer.methods.normalization.loess import loess, loess_cv
from omicsviewer.methods.normalization.parameters import KERNELS
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Correction, Problem
from omicsviewer.model.arrays import Floats, Ints

# Of a batch's QC columns, its sample columns and the times wanted: the level there, and its standard deviation.
Curve = Callable[[Ints, Ints, Floats], tuple[Floats, Floats]]


def gprm(problem: Problem) -> Correction:
    times, logs, kernel = problem.times, problem.logs, problem.parameters.kernel

    def curve(qcs: Ints, samples: Ints, at: Floats) -> tuple[Floats, Floats]:
        theirs = times[samples], logs[:, samples]
        fit = fit_gprm(
            times[qcs], logs[:, qcs], at, KERNELS[kernel], samples=theirs, progress=problem.progress
        )
        return fit.mean, fit.sd

    return _batch_by_batch(
        problem, curve, f"a Gaussian process (GPRM, {kernel_in_words(kernel)}, linear mean)"
    )


def local_regression(problem: Problem, *, cross_validated: bool) -> Correction:
    times, span = problem.times, problem.parameters.span

    def curve(qcs: Ints, _: Ints, at: Floats) -> tuple[Floats, Floats]:
        x, rows = times[qcs], problem.logs[:, qcs]
        both = np.concatenate([x, at])
        smooth = loess_cv(x, rows, both, problem.progress) if cross_validated else loess(x, rows, both, span)
        # A rough standard error: that of a mean of as many QCs as the span holds.
        error = sd_of(rows - smooth[:, : len(x)]) / np.sqrt(max(span * len(x) / 2, 1))
        return smooth[:, len(x) :], error[:, None]

    how = "span by leave-one-out cross-validation" if cross_validated else f"span {span:g}"
    return _batch_by_batch(problem, curve, f"LOESS ({how})")


def kernel_in_words(kernel: str) -> str:
    return f"Matérn {kernel.removeprefix('matern-')} kernel"


def _batch_by_batch(problem: Problem, curve: Curve, name: str) -> Correction:
    problem.description.append(
        f"In each batch, {name} was fitted to the log intensities of each feature's QCs against run order, and the"
        " feature was divided by it. Before the first QC and after the last the curve was held level."
    )
    times, batches, reference = problem.times, problem.injections.batches, problem.reference()
    trend, band = np.empty(problem.logs.shape), np.empty(problem.logs.shape)
    for done, batch in enumerate(np.unique(batches)):
        problem.progress.report("Fitting drift", done, len(np.unique(batches)))
        mine = batches == batch
        qcs = problem.in_order(mine & problem.qcs)
        rows = problem.logs[:, qcs]
        counts = (~np.isnan(rows)).sum(1)
        level = np.where(counts > 0, median_of(rows), reference)[:, None]
        error = np.nan_to_num(sd_of(rows) / np.sqrt(np.maximum(counts, 1)))[:, None]
        if len(qcs) >= FEWEST_QCS:
            at = np.clip(times[mine], times[qcs[0]], times[qcs[-1]])
            fitted, spread = curve(qcs, problem.in_order(mine & problem.samples), at)
            enough = (counts >= FEWEST_QCS)[:, None]
            level, error = np.where(enough, near(fitted, rows), level), np.where(enough, spread, error)
        trend[:, mine], band[:, mine] = level, error
    return Correction(trend - reference[:, None], trend, band)


def near(fitted: Floats, rows: Floats) -> Floats:
    """Keep a curve from running far beyond its QCs where a feature's last ones are missing."""
    low, high = np.fmin.reduce(rows, 1)[:, None], np.fmax.reduce(rows, 1)[:, None]
    return np.asarray(np.clip(fitted, low - (high - low) / 4, high + (high - low) / 4))
