"""Which features differ between cases and controls (Wang 2017, chapter 5)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from omicsviewer.methods.statistics import linear_model, ranks, t_tests
from omicsviewer.methods.statistics.layout import Layout, check_layout
from omicsviewer.methods.statistics.multiple_testing import benjamini_hochberg, storey_q
from omicsviewer.methods.statistics.outcome import NO_SPREAD, Outcome
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

ZEROS = "Values of zero or less were set to half the feature's smallest positive value."
_BLOCK = 200_000  # values handled at once: few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Differences:
    """Each array is (features,)."""

    log2_fold_change: Floats  # cases over controls, adjusted for what the model holds
    low: Floats  # its 95 % interval
    high: Floats
    statistic: Floats  # t, F, or z for Wilcoxon
    p_value: Floats
    q_value: Floats
    auc: Floats  # above 0.5 is higher in cases; never adjusted
    cases: Ints  # values observed; in a paired test, complete pairs
    controls: Ints
    untested: tuple[str, ...]  # why p is NaN, or ""
    method: str  # for a methods paragraph
    batch_p_value: Floats | None = None  # two-way ANOVA only
    interaction_p_value: Floats | None = None

    def hits(self, parameters: CompareParameters) -> Bools:
        is_large = np.abs(self.log2_fold_change) >= np.log2(parameters.min_fold_change)
        return (self.q_value <= parameters.fdr) & is_large


def log2_of(linear: Floats) -> Floats:
    """log2 of (features, samples) intensities; NaN stays missing.

    Zero or less means "too little to measure" and becomes half the feature's smallest positive value, so that
    a feature which is off in one group is still tested, whatever the unit. One that is never on is constant.
    """
    values = np.array(linear, dtype=float)
    values[np.isinf(values)] = np.nan
    rows = np.flatnonzero((values <= 0).any(axis=1))
    part = values[rows]
    least = np.min(part, axis=1, where=part > 0, initial=np.inf, keepdims=True)
    values[rows] = np.where(part <= 0, np.where(np.isinf(least), 1.0, least / 2), part)
    return np.log2(values, out=values)


def differences(
    logs: Floats, layout: Layout, parameters: CompareParameters, progress: Progress | None = None
) -> Differences:
    """Test each row of `logs`, (features, samples) log2 values with NaN for missing."""
    test = parameters.test
    if logs.ndim != 2 or logs.shape[1] != len(layout.is_case):
        raise InputError(f"Give one column for each of the {len(layout.is_case)} samples, not {logs.shape}.")
    check_layout(layout, test)
    outcome = outcome_of(logs, layout, test, progress)
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = [_describe(block, layout, test) for block in _blocks(logs, progress)]
    cases, controls, auc, spread = (np.concatenate(column) for column in zip(*parts, strict=True))
    untested = _reasons(outcome, np.minimum(cases, controls), spread)

    def tested(values: Floats) -> Floats:
        return np.where(untested == "", values, np.nan)

    margin, p_value = tested(special.stdtrit(outcome.freedom, 0.975) * outcome.error), tested(outcome.p_value)
    return Differences(
        log2_fold_change=outcome.change,
        low=outcome.change - margin,
        high=outcome.change + margin,
        statistic=tested(outcome.statistic),
        p_value=p_value,
        q_value=q_values(p_value, parameters),
        auc=auc,
        cases=cases,
        controls=controls,
        untested=tuple(untested.tolist()),
        method=_method(layout, parameters),
        batch_p_value=tested(outcome.batch_p_value) if test == "two-way" else None,
        interaction_p_value=tested(outcome.interaction_p_value) if test == "two-way" else None,
    )


def outcome_of(logs: Floats, layout: Layout, test: str, progress: Progress | None = None) -> Outcome:
    """The bare test: the layout is not checked, and what cannot be computed is NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = [_test(block, layout, test) for block in _blocks(logs, progress)]
    return Outcome(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def q_values(p_values: Floats, parameters: CompareParameters) -> Floats:
    return storey_q(p_values) if parameters.correction == "storey" else benjamini_hochberg(p_values)


def _blocks(logs: Floats, progress: Progress | None) -> Iterator[Floats]:
    step = max(1, _BLOCK // logs.shape[1])
    for start in range(0, max(len(logs), 1), step):
        if progress:
            progress.check()
        block = np.asarray(logs[start : start + step], dtype=float)
        infinite = np.isinf(block)
        yield np.where(infinite, np.nan, block) if infinite.any() else block


def _test(logs: Floats, layout: Layout, test: str) -> Outcome:
    if test in ("anova", "two-way"):
        return linear_model.anova(logs, layout, layout.batches if test == "two-way" else None)
    if layout.is_paired(test):
        return _test_pairs(logs, layout, test)
    if layout.adjusted:
        return linear_model.adjusted(logs, layout)
    outcome = t_tests.welch(logs.compress(layout.is_case, axis=1), logs.compress(~layout.is_case, axis=1))
    return _by_ranks(outcome, *ranks.rank_sum(logs, layout.is_case)) if test == "wilcoxon" else outcome


def _test_pairs(logs: Floats, layout: Layout, test: str) -> Outcome:
    cases, controls = layout.partners()
    changes = logs.take(cases, axis=1) - logs.take(controls, axis=1)
    if layout.adjusted:
        covariates = layout.covariate_columns()
        return linear_model.adjusted_pairs(changes, covariates[cases] - covariates[controls])
    outcome = t_tests.paired(changes)
    return _by_ranks(outcome, *ranks.signed_rank(changes)) if test == "wilcoxon" else outcome


def _by_ranks(outcome: Outcome, z: Floats, p_value: Floats) -> Outcome:
    return outcome._replace(statistic=z, p_value=p_value)


def _describe(logs: Floats, layout: Layout, test: str) -> tuple[Ints, Ints, Floats, Floats]:
    """Of the values that the test uses: how many cases and controls, their AUC and their range."""
    is_case = layout.is_case
    if layout.is_paired(test):
        cases, controls = (logs.take(side, axis=1) for side in layout.partners())
        logs = np.where(np.tile(np.isnan(cases - controls), 2), np.nan, np.hstack([cases, controls]))
        is_case = np.repeat([True, False], cases.shape[1])
    seen = ~np.isnan(logs)
    counts = np.count_nonzero(seen & is_case, axis=1), np.count_nonzero(seen & ~is_case, axis=1)
    return *counts, ranks.auc(logs, is_case), np.fmax.reduce(logs, axis=1) - np.fmin.reduce(logs, axis=1)


def _reasons(outcome: Outcome, fewest: Ints, spread: Floats) -> np.ndarray:
    failed = np.isnan(outcome.p_value)
    reasons = np.full(len(failed), "", dtype=object)
    reasons[failed] = "too few values"
    reasons[failed & (outcome.error == 0)] = "no variation within groups"
    reasons[np.isnan(outcome.change)] = "confounded where observed"
    reasons[spread < NO_SPREAD] = "constant"
    reasons[fewest < 2] = "too few values"
    return reasons


def _method(layout: Layout, parameters: CompareParameters) -> str:
    test = parameters.test
    name = {
        "welch": "a two-sided t-test in a linear model" if layout.adjusted else "Welch's two-sided t-test",
        "paired": "the two-sided paired t-test",
        "wilcoxon": f"the two-sided Wilcoxon {'signed-rank' if layout.is_paired(test) else 'rank-sum'} test",
        "anova": f"one-way ANOVA of {layout.levels(test).max() + 1} groups",
        "two-way": "two-way ANOVA of group and batch (with interaction, type II sums of squares)",
    }[test]
    covariates = ", adjusted for the covariates" if layout.adjusted else ""
    correction = "Storey's method" if parameters.correction == "storey" else "the Benjamini-Hochberg method"
    return f"Each feature's log2 values were compared by {name}{covariates}; q-values are by {correction}."
