"""Correct the runs, group their peaks, and flag the features that still drift."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.features.correction import correct_runs
from omicsviewer.methods.alignment.features.describe import describe
from omicsviewer.methods.alignment.features.flags import flag_features
from omicsviewer.methods.alignment.features.linking import link
from omicsviewer.methods.alignment.features.merging import absorb, one_peak_a_run
from omicsviewer.methods.alignment.features.parameters import GroupingParameters
from omicsviewer.methods.alignment.features.selection import counted_runs, is_common, is_credible
from omicsviewer.methods.alignment.features.table import Groups, PeakTable
from omicsviewer.methods.alignment.features.tracking import follow
from omicsviewer.methods.alignment.features.trends import LEAST_PEAKS
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Feature
from omicsviewer.model.peaks import Correction, Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design


@dataclass(frozen=True)
class Grouping:
    corrections: list[Correction]  # one a run
    features: list[Feature]  # by m/z, then time
    used: dict[str, float]  # the value that each automatic parameter took
    warnings: list[str]


def find_features(
    peaks: Sequence[Peaks],
    design: Design,
    parameters: GroupingParameters,
    *,
    mz_half_width: Callable[[Floats], Floats],
    scan_interval: float,
    progress: Progress,
) -> Grouping:
    """The features of a cohort, from the peaks of its runs in run order.

    `mz_half_width` gives the m/z tolerance in Da at each m/z; `scan_interval` is in seconds.
    """
    runs = len(peaks)
    corrections = [Correction.identity()] * runs
    if not any(len(run) for run in peaks):
        return Grouping(corrections, [], {}, ["No run has a peak, so there are no features."])
    table = PeakTable.of(peaks, mz_half_width, scan_interval)
    used = _settle(parameters, table, design)
    warnings = []
    if parameters.correct_runs and runs > 1:
        progress.report("Correcting retention times", 0, 3)
        corrections = correct_runs(table, design, used["max_drift"], progress)
        table = table.corrected(corrections)
        warnings += _correction_warnings(corrections)
    groups = _group(table, design, progress)
    groups = groups.take(is_common(table, groups, design, used["min_fraction"]))
    if runs > 2:  # with fewer, recurring proves nothing
        groups = groups.take(is_credible(table, groups, runs, parameters.clear_signal, progress))
    if not len(groups):
        advice = "No peak recurs in enough runs to make a feature. Lower the least share of runs."
        return Grouping(corrections, [], used, [*warnings, advice])
    if runs < LEAST_PEAKS:
        warnings.append(f"It takes {LEAST_PEAKS} runs to tell whether a feature drifts, so none is flagged.")
    progress.report("Looking for misaligned features")
    flags = flag_features(table, groups, design.batches, parameters, scan_interval, progress)
    features = describe(peaks, corrections, table, groups, flags, mz_half_width, progress)
    return Grouping(corrections, features, used, warnings)


def _settle(parameters: GroupingParameters, table: PeakTable, design: Design) -> dict[str, float]:
    min_fraction, max_drift = parameters.min_fraction, parameters.max_drift
    if min_fraction is None:
        runs = counted_runs(design)
        min_fraction = (1 if runs <= 2 else 2 if runs < 12 else max(3, runs / 10)) / runs
    if max_drift is None:
        max_drift = min(max(20 * float(np.median(table.width)), float(np.ptp(table.time)) / 10), 3600.0)
    return {"min_fraction": min_fraction, "max_drift": max_drift}


def _group(table: PeakTable, design: Design, progress: Progress) -> Groups:
    progress.report("Grouping peaks", 0, 3)
    tracks = follow(table, len(design.batches), progress)
    progress.report("Grouping peaks", 1, 3)
    chains = one_peak_a_run(table, link(table, tracks, design.batches, progress))
    progress.report("Grouping peaks", 2, 3)
    return absorb(table, chains, progress)


def _correction_warnings(corrections: list[Correction]) -> list[str]:
    borrowed = [str(run + 1) for run, correction in enumerate(corrections) if not correction.anchors]
    if len(borrowed) == len(corrections):
        return ["The runs share too few peaks to correct their retention times."]
    if not borrowed:
        return []
    places = ", ".join(borrowed[:10]) + (f" and {len(borrowed) - 10} more" if len(borrowed) > 10 else "")
    return [
        "Runs with too few peaks to correct took the correction of the runs beside them "
        f"(place in run order: {places})."
    ]
