"""From the runs' peaks, ours or another tool's, to the cohort's corrections and features."""

from collections import defaultdict

import numpy as np

from omicsviewer.methods.alignment.curation.foreign_peaks import completed, on_raw_times
from omicsviewer.methods.alignment.curation.outlying_runs import outlying_runs
from omicsviewer.methods.alignment.curation.targets import features_at, match_targets, time_reach
from omicsviewer.methods.alignment.features import Grouping, find_features
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Feature
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Design, Sample
from omicsviewer.study import records
from omicsviewer.study.records import Cohort, EstimatedPeakParameters
from omicsviewer.study.sheet_edits import match_sheet
from omicsviewer.study.study import RunInfo, Study


def group(
    study: Study, runs: list[RunInfo], estimate: EstimatedPeakParameters, progress: Progress
) -> tuple[Cohort, list[Feature]]:
    progress.report("Correcting and grouping")
    names, used = tuple(run.name for run in runs), estimate.used
    times, signals, peaks = [], [], []
    for name in names:
        progress.check()
        traces = study.store.require(records.RUN_TRACES, name)
        times.append(traces.times)
        signals.append(traces.total_ion_current.sum(dtype=float))
        peaks.append(study.store.require(records.RUN_PEAKS, name))
    intervals = [np.median(np.diff(scans)) for scans in times if len(scans) > 1]
    peak_counts, design = np.array([len(found) for found in peaks]), Design.of([run.sample for run in runs])
    listed, warnings = study.store.get(records.PEAK_LIST), list[str]()
    if listed and listed.runs:
        peaks, warnings = _foreign_peaks(listed, [run.name for run in study.runs()], names, peaks, used)
    grouping = find_features(
        peaks,
        design,
        study.settings(records.GROUPING_PARAMETERS),
        mz_half_width=used.mz_half_width,
        scan_interval=float(np.median(intervals)) if intervals else 1.0,
        progress=progress,
    )
    features, scan_times = grouping.features, np.concatenate(times)
    if listed and not listed.runs:
        features, warnings = _targeted(listed, grouping, peaks, used, scan_times)
    if not features:
        warnings.append("No features were found. Check the runs, or lower the signal-to-noise threshold.")
    compared_at = np.quantile([feature.rt for feature in features] or [0.0], np.linspace(0.05, 0.95, 19))
    outliers = outlying_runs(
        peak_counts,
        np.array(signals),
        grouping.corrections,
        design,
        times=compared_at,
        width=peak_width(used),
    )
    cohort = Cohort(
        runs=names,
        design=design,
        scan_times=scan_times,
        scan_offsets=np.cumsum([0, *map(len, times)]),
        corrections=tuple(grouping.corrections),
        peak_parameters=used,
        polarity=estimate.polarity,
        used=grouping.used,
        warnings=(
            *grouping.warnings,
            *warnings,
            *(f"{names[i]} stands out. {why}" for i, why in outliers.items()),
        ),
        inputs="",
        contents="",
        outliers={names[run]: reason for run, reason in outliers.items()},
    )
    return cohort, features


def peak_width(used: PeakParameters) -> float:
    assert used.peak_width is not None
    return used.peak_width


def in_seconds(
    listed: PeakList, places: Floats, scan_times: Floats, used: PeakParameters
) -> tuple[PeakList, list[str]]:
    """Where a list states no unit, it has the one in which more of it matches `places`, or else the scans."""

    def fit(candidate: PeakList) -> tuple[int, int]:
        mz, rt = (values[:: len(values) // 500 + 1] for values in (candidate.peaks.mz, candidate.peaks.apex))
        inside = (scan_times.min() <= rt) & (rt <= scan_times.max())
        return int(np.sum(match_targets(mz, rt, places, used.mz_half_width) >= 0)), int(inside.sum())

    if not listed.unit_stated and fit(listed.from_minutes()) > fit(listed):
        return listed.from_minutes(), [
            f"{listed.source}: its times were read as minutes, which fits the runs."
        ]
    if not fit(listed)[1]:
        raise InputError(
            f"{listed.source}: none of its times lies within the runs, which go from {scan_times.min():.0f} to "
            f"{scan_times.max():.0f} s. Check that the list belongs to them."
        )
    return listed, []


def _foreign_peaks(
    listed: PeakList, all_runs: list[str], names: tuple[str, ...], ours: list[Peaks], used: PeakParameters
) -> tuple[list[Peaks], list[str]]:
    richest = max(ours, key=len)
    places = np.column_stack([richest.mz, richest.apex, 10 * richest.width])
    listed, warnings = in_seconds(listed, places, np.array([0.0, np.inf]), used)
    rows = defaultdict(list)
    for row, label in enumerate(listed.runs):
        rows[label].append(row)
    labels = {label: label for label in rows}
    if set(rows) <= {str(n) for n in range(1, len(all_runs) + 1)} and not set(rows) <= set(all_runs):
        labels = {label: all_runs[int(label) - 1] for label in rows}
        warnings.append(
            f"{listed.source}: its runs are numbered, and the numbers were taken as places in run order."
        )
    sheet = [Sample(name, group=label) for label, name in labels.items()]
    matched, unmatched = match_sheet(sheet, all_runs, listed.source)
    theirs = [
        listed.peaks.take(np.array(rows[matched[name].group] if name in matched else [], int))
        for name in names
    ]
    peaks = [on_raw_times(given, own, used.mz_half_width) for given, own in zip(theirs, ours, strict=True)]
    return [completed(found, peak_width(used)) for found in peaks], warnings + unmatched


def _targeted(
    listed: PeakList, grouping: Grouping, peaks: list[Peaks], used: PeakParameters, scan_times: Floats
) -> tuple[list[Feature], list[str]]:
    """The feature that was found at each target, else one made for it."""
    places = np.array([(f.mz, f.rt, f.width) for f in grouping.features]).reshape(-1, 3)
    listed, warnings = in_seconds(listed, places, scan_times, used)
    targets = np.unique(np.column_stack([listed.peaks.mz, listed.peaks.apex]), axis=0)
    matches = match_targets(targets[:, 0], targets[:, 1], places, used.mz_half_width)
    mz, rt = targets[matches < 0].T
    width = peak_width(used)
    made = features_at(
        mz, rt, peaks, grouping.corrections, used.mz_half_width, width=width, reach=float(time_reach(width))
    )
    found = [grouping.features[index] for index in np.unique(matches[matches >= 0])]
    if shared := len(listed.peaks) - len(found) - len(made):
        warnings.append(
            f"{listed.source}: {shared} of its targets name the same feature as another, and were joined."
        )
    return sorted(found + made, key=lambda feature: (feature.mz, feature.rt)), warnings
