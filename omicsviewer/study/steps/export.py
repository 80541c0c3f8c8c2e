"""Writes a study's present results, with the analyst's edits."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from omicsviewer.formats.exports.sheets import Sheet, samples_sheet, write_csv_files
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Origin, Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.study import Study

FEATURE_COLUMNS = (
    *("feature_id", "mz", "rt", "flagged", "p_value", "realigned"),
    *("correlation_before", "correlation_after", "overlap_before", "overlap_after", "cv_before", "cv_after"),
    *("verdict", "analyst_flag", "note", "runs_found", "flag_reason", "realignment_result"),
)
PEAK_COLUMNS = ("feature_id", "run", "rt_raw", "rt_aligned", "rt_start", "rt_end", "area", "origin")
_ORIGINS = {origin.value: origin.name.lower() for origin in Origin}


def export_csv(study: Study, folder: Path, progress: Progress) -> list[Path]:
    """features.csv, areas.csv, peaks.csv and samples.csv. Returns their paths."""
    if study.cohort() is None:
        raise InputError(f"{study.path}: there is nothing to export yet. Align its runs first.")
    samples = samples_sheet([study.sample(name) for name in study.features.runs])
    return write_csv_files(folder, [*alignment_sheets(study, progress), samples], progress)


def alignment_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    if study.cohort() is None:
        return
    realign_pending(study, progress)
    rows = study.rows()
    kept = [row.id for row in rows if row.verdict != Verdict.EXCLUDED]
    yield Sheet("features", FEATURE_COLUMNS, map(feature_cells, rows))
    yield Sheet("areas", ["feature_id", *study.features.runs], _area_cells(study, kept, progress))
    yield Sheet("peaks", PEAK_COLUMNS, _peak_cells(study, kept, progress))


def export_times(study: Study, folder: Path, progress: Progress) -> list[Path]:
    """Where every scan lands: for each run, and for each feature that has a time axis of its own."""
    realign_pending(study, progress)
    sheets = [
        Sheet("run_times", ["run", "rt_raw", "rt_corrected"], _run_time_cells(study, progress)),
        Sheet(
            "feature_times",
            ["feature_id", "run", "rt_raw", "rt_aligned"],
            _feature_time_cells(study, progress),
        ),
    ]
    return write_csv_files(folder, sheets, progress)


def _run_time_cells(study: Study, progress: Progress) -> Iterator[Sequence[object]]:
    cohort = study.store.require(records.COHORT)
    for done, raw in enumerate(np.split(cohort.scan_times, cohort.scan_offsets[1:-1])):
        progress.report("Writing corrected times", done, len(cohort.runs))
        times = np.column_stack([raw, cohort.corrections[done].to_corrected(raw)])
        yield from ((cohort.runs[done], *pair) for pair in times.round(3).tolist())


def _feature_time_cells(study: Study, progress: Progress) -> Iterator[Sequence[object]]:
    realigned = [row.id for row in study.rows() if row.realigned]
    for done, feature_id in enumerate(realigned):
        progress.report("Writing realigned times", done, len(realigned))
        view = study.feature(feature_id)
        times = np.stack([view.evidence.eics.raw_times, view.current.times], axis=-1).round(3)
        for run, pairs, count in zip(view.runs, times, view.evidence.eics.counts, strict=True):
            yield from ((feature_id, run, *pair) for pair in pairs[:count].tolist())


def feature_cells(row: FeatureRow) -> Sequence[object]:
    """The "after" scores are those of the alignment that the areas rest on."""
    before, after = row.before.scores, row.current.scores
    return (
        *(row.id, round(row.mz, 5), round(row.rt, 3), row.flagged, row.p_value, row.realigned),
        *(
            round(value, 4)
            for value in (before.correlation, after.correlation, before.overlap, after.overlap)
        ),
        *(round(before.cv, 4), round(after.cv, 4)),
        *(row.verdict.value, row.review.analyst_flag, row.review.note, row.current.found, row.reason),
        row.proposal.reason if row.proposal else "",
    )


def _area_cells(study: Study, feature_ids: list[str], progress: Progress) -> Iterator[Sequence[object]]:
    for done, feature_id in enumerate(feature_ids):
        progress.report("Writing areas", done, len(feature_ids))
        yield feature_id, *study.features.current_peaks(feature_id).area.tolist()


def _peak_cells(study: Study, feature_ids: list[str], progress: Progress) -> Iterator[Sequence[object]]:
    runs = study.features.runs
    for done, feature_id in enumerate(feature_ids):
        progress.report("Writing peaks", done, len(feature_ids))
        peaks = study.features.current_peaks(feature_id)
        times = (
            values.round(3).tolist() for values in (peaks.apex, peaks.aligned_apex, peaks.start, peaks.end)
        )
        origins = [_ORIGINS[origin] for origin in peaks.origin.tolist()]
        yield from zip([feature_id] * len(runs), runs, *times, peaks.area.tolist(), origins, strict=True)
