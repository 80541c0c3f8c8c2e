"""The default method: a Gaussian process that shares drift between features.

A log intensity is its feature's own drift, plus patterns that features share times their amounts in the injection.
The amounts drift too. Their smooth part is read from the QCs, and the rest from each injection itself.
"""

import numpy as np

from omicsviewer.methods.normalization.drift import Drift
from omicsviewer.methods.normalization.gaps import MAD_TO_SD, mean_of, median_of, typical
from omicsviewer.methods.normalization.patterns import (
    FEATURES_PER_PATTERN,
    amounts,
    find_patterns,
    robust_spread,
    witness_weights,
)
from omicsviewer.methods.normalization.per_feature import kernel_in_words
from omicsviewer.methods.normalization.problem import FEWEST_QCS, Correction, Problem
from omicsviewer.model.arrays import Bools, Floats, Ints

_OUTLYING_SCATTER = 3.0  # times that of the usual QC
_OUTLYING_LEVEL = 6.0  # robust standard deviations
_LEAST_OUTLYING_FOLD = 1.3
_SLACK = 2.0  # samples may vary technically this much more than QCs, in variance
_MOST_WITNESSES = 400  # samples from which the features' weights are learned
_STAGE = "Fitting drift"


def shared_gp(problem: Problem) -> Correction:
    reference = problem.reference()
    logs = problem.logs - reference[:, None]
    problem.progress.report(_STAGE, 0, 4)
    qcs, drift, residuals = _without_outlying_qcs(problem, logs)
    patterns, noise = find_patterns(residuals, problem.parameters.components), robust_spread(residuals)

    problem.progress.report(_STAGE, 1, 4)
    rows = logs[:, qcs]
    centred = rows - mean_of(rows)[:, None]
    in_qcs = amounts(centred, patterns, noise**-2, robust_spread(centred), problem.progress)
    shared = drift.fit(in_qcs)
    smooth, shared_band = drift.predict(shared)
    trend, band = drift.predict(drift.robust_fit(rows - patterns @ in_qcs))
    trend += patterns @ smooth
    band = np.sqrt(band**2 + patterns**2 @ shared_band**2)

    problem.progress.report(_STAGE, 2, 4)
    steady = rows - patterns @ (in_qcs - smooth[:, qcs])
    still = (drift.robust_fit(steady).ratio == 0) & ((~np.isnan(rows)).sum(1) >= FEWEST_QCS)
    trend[still] = mean_of(steady[still])[:, None]

    problem.progress.report(_STAGE, 3, 4)
    shift = trend - trend[:, qcs].mean(1, keepdims=True)
    if len(logs) >= FEATURES_PER_PATTERN:
        shift += patterns @ _own_amounts(problem, logs - trend, patterns, noise, np.var(shared.residuals, 1))
    _describe(problem, patterns, still)
    return Correction(shift, trend + reference[:, None], band)


def _without_outlying_qcs(problem: Problem, logs: Floats) -> tuple[Ints, Drift, Floats]:
    """The QCs to fit, their process, and what it fails to predict of each of them apart from dilution."""
    for last in (False, False, True):
        qcs = problem.in_order(problem.qcs)
        drift, dilution = Drift(problem, qcs), np.nan_to_num(median_of(logs[:, qcs], 0))
        residuals = drift.fit(logs[:, qcs] - dilution).residuals
        residuals -= median_of(residuals, 0)
        if last or len(logs) < FEATURES_PER_PATTERN:
            break
        found = _outlying(residuals, drift.fit(dilution[None]).residuals[0])
        if not found or len(qcs) - len(found) < FEWEST_QCS:
            break
        problem.left_out |= {int(qcs[place]): reason for place, reason in found.items()}
    return qcs, drift, residuals


def _outlying(residuals: Floats, level: Floats) -> dict[int, str]:
    scatter = median_of(np.abs(residuals) / robust_spread(residuals)[:, None], 0)
    scatter /= max(typical(scatter), 0.1)
    level = level - np.median(level)
    limit = max(_OUTLYING_LEVEL * MAD_TO_SD * np.median(np.abs(level)), np.log(_LEAST_OUTLYING_FOLD))
    reasons = {}
    for place in _peaks(np.abs(level), limit):
        reasons[place] = (
            f"outlying: has {100 * np.exp(level[place]):.0f} % of the intensity of the QCs around it"
        )
    for place in _peaks(scatter, _OUTLYING_SCATTER):
        reasons[place] = f"outlying: strays {scatter[place]:.1f} times as far from the drift as the usual QC"
    return reasons


def _peaks(sizes: Floats, limit: float) -> list[int]:
    """A bad QC also spoils the prediction of its neighbours, so only the worst of a run is blamed."""
    padded = np.pad(np.nan_to_num(sizes), 1)
    return list(map(int, np.flatnonzero((sizes > limit) & (sizes >= padded[:-2]) & (sizes >= padded[2:]))))


def _own_amounts(
    problem: Problem, residuals: Floats, patterns: Floats, noise: Floats, in_qcs: Floats
) -> Floats:
    """(patterns, injections) what each injection holds of the patterns beyond their drift.

    `in_qcs` is the variance of that among the QCs. What the samples have far beyond it is taken for biology and stays.
    """
    progress, is_qc = problem.progress, problem.injections.is_qc
    witnesses = problem.in_order(problem.samples if problem.samples.sum() >= FEWEST_QCS else problem.trusted)
    witnesses = np.random.default_rng(0).permutation(witnesses)[:_MOST_WITNESSES]
    centre = np.nan_to_num(median_of(residuals[:, witnesses]))[:, None]
    weights, spread = witness_weights(residuals[:, witnesses] - centre, patterns, noise, progress)
    found = amounts(residuals - centre * ~is_qc, patterns, weights, spread, progress)
    in_samples = np.var(found[:, witnesses], 1) + 1e-12
    found += amounts(centre, patterns, weights, spread, progress) * ~is_qc

    by_chance = np.diag(np.linalg.pinv(patterns.T @ (patterns / noise[:, None] ** 2)))
    gain = _SLACK * in_qcs * (in_qcs > 5 * by_chance) / in_samples
    # A factor that moves all features of a sample more than they vary by themselves is dilution, whatever QCs show.
    dominance = in_samples[0] / typical(spread) ** 2
    gain[0] = max(gain[0], 2 * dominance - 1)
    found[:, problem.injections.is_blank | problem.empty] = 0
    return np.asarray(np.minimum(gain, 1)[:, None] * found)


def _describe(problem: Problem, patterns: Floats, still: Bools) -> None:
    count = patterns.shape[1] - 1
    problem.used["components"] = count
    problem.description.append(
        f"Drift and batch steps were removed by a Gaussian process ({kernel_in_words(problem.parameters.kernel)})"
        " fitted to the log intensities of the QCs, with a prior and a common trend learned from all features."
        f" Features without evidence of drift ({still.sum()}) were given no curve."
    )
    if len(patterns) < FEATURES_PER_PATTERN:
        problem.fall_back(f"Dilution was not corrected, because that needs {FEATURES_PER_PATTERN} features.")
    else:
        further = f" and further components of the QCs' residuals ({count})" if count else ""
        problem.description.append(
            f"Dilution{further} {'were' if count else 'was'} measured in each injection by robust regression and"
            " removed as far as the data showed a technical cause. Group labels were not used."
        )
