"""Everything that a study has to give, in one folder."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from omicsviewer.formats.exports.metaboanalyst import label_warnings, metaboanalyst_sheet
from omicsviewer.formats.exports.mztab import Provenance, write_mztab
from omicsviewer.formats.exports.sheets import (
    Sheet,
    annotations_sheet,
    samples_sheet,
    table_sheet,
    write_csv_files,
)
from omicsviewer.formats.files import file_name
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.annotation import fits
from omicsviewer.study.annotation.export import annotation_sheets
from omicsviewer.study.comparison.export import comparison_sheets
from omicsviewer.study.deconvolution.export import deconvolution_sheets
from omicsviewer.study.normalization.export import normalization_sheets
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.export import planning_sheets
from omicsviewer.study.purification.export import purification_sheets
from omicsviewer.study.purification.wording import CAUTION
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.steps.export import alignment_sheets
from omicsviewer.study.study import Study

FORMATS = {
    "csv": "CSV files",
    "xlsx": "Excel workbook",
    "mztab-m": "mzTab-M 2.0",
    "metaboanalyst": "MetaboAnalyst CSV",
}
ONE_TABLE_FORMATS = ("mztab-m", "metaboanalyst")
_NO_TABLE = "The study has no table yet. Export all of it as CSV or xlsx, or make a table in Annotate."


def _sample_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    entries = tables.entries(study).values()
    names = dict.fromkeys(name for entry in entries for name in entry.samples)
    names |= dict.fromkeys(run for kind in fits.kinds(study) for run in fits.fitted_runs(study, kind))
    yield samples_sheet([study.sample(name) for name in names])


def _stored_table_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    taken: set[str] = set()
    for name in tables.entries(study):
        if name != tables.AREAS:
            yield from _sheets_of(name, tables.load(study, name, progress), taken)


# Each yields the sheets of one part of a study, and none if the study lacks that part.
_PARTS = (
    alignment_sheets,
    annotation_sheets,
    _stored_table_sheets,
    _sample_sheets,
    normalization_sheets,
    deconvolution_sheets,
    purification_sheets,
    comparison_sheets,
    planning_sheets,
)


def has_results(study: Study) -> bool:
    return bool(tables.entries(study) or fits.kinds(study) or scenarios.names(study))


def export_study(
    study: Study, folder: Path, progress: Progress, *, format: str = "csv", table: str | None = None
) -> list[Path]:
    """Write in one of `FORMATS`, and return the paths.

    CSV and xlsx hold the whole study, or only `table` and its samples. The others hold one table: by default
    the newest.
    """
    if format not in FORMATS:
        raise InputError(f"There is no format {format!r}. Choose one of {', '.join(FORMATS)}.")
    if not has_results(study):
        raise InputError(f"{study.path}: there is nothing to export yet. Align its runs, or open a table.")
    if table is None and format not in ONE_TABLE_FORMATS:
        parts = (part(study, progress) for part in _PARTS)
        return _write_sheets(folder, itertools.chain.from_iterable(parts), format, progress)
    if not tables.entries(study):
        raise InputError(f"{study.path}: {_NO_TABLE}")
    name = tables.latest(study) if table is None else table
    chosen = tables.load(study, name, progress)
    samples = [study.sample(sample) for sample in chosen.samples]
    if format == "mztab-m":
        path = folder / "results.mzTab"
        chosen = _with_bounds(study, chosen, progress) if name == tables.AREAS else chosen
        write_mztab(path, chosen, samples, _provenance(study, name), progress)
        return [path]
    if format == "metaboanalyst":
        return write_csv_files(folder, [metaboanalyst_sheet(chosen, samples)], progress)
    sheets = itertools.chain(_sheets_of(name, chosen, set()), [samples_sheet(samples)])
    return _write_sheets(folder, sheets, format, progress)


def export_warnings(study: Study, *, format: str = "csv", table: str | None = None) -> list[str]:
    """What to tell the analyst after the same call of `export_study`."""
    entries = tables.entries(study)
    if not entries and format in ONE_TABLE_FORMATS:
        return [_NO_TABLE]
    names = [table] if table else [tables.latest(study)] if format in ONE_TABLE_FORMATS else list(entries)
    warnings = tables.stale_warnings(study, names)
    if any(saw_labels(study, name) for name in names):
        warnings.append(CAUTION)
    if study.is_stale():
        warnings.append(
            "Runs, sheet or parameters have changed since the study was aligned; these are the earlier results."
        )
    if table is None and format not in ONE_TABLE_FORMATS:
        warnings += [warning for kind in fits.kinds(study) for warning in fits.warnings(study, kind)]
    if format == "metaboanalyst":
        warnings += label_warnings([study.sample(name) for name in entries[names[0]].samples])
    return warnings


def _write_sheets(folder: Path, sheets: Iterator[Sheet], format: str, progress: Progress) -> list[Path]:
    if format == "csv":
        return write_csv_files(folder, sheets, progress)
    from omicsviewer.formats.exports.workbook import write_workbook

    write_workbook(folder / "results.xlsx", sheets, progress)
    return [folder / "results.xlsx"]


def _sheets_of(name: str, table: Table, taken: set[str]) -> Iterator[Sheet]:
    """The values, and apart from them the annotations, which other programs would take for samples."""
    yield table_sheet(file_name(name, taken), table, "tables")
    if table.annotations:
        yield annotations_sheet(file_name(f"{name[:19]} annotations", taken), table, "tables")


def _with_bounds(study: Study, areas: Table, progress: Progress) -> Table:
    """With each feature's median peak bounds on the aligned axis."""
    starts, ends = [], []
    for feature_id in areas.features:
        progress.check()
        peaks = study.features.current_peaks(feature_id)
        bounds = np.array([peaks.start, peaks.end]) + peaks.aligned_apex - peaks.apex
        found = bounds[:, np.isfinite(bounds).all(axis=0)]
        start, end = np.median(found, axis=1) if found.size else (np.nan, np.nan)
        starts.append(f"{start:.3f}")
        ends.append(f"{end:.3f}")
    return replace(areas, annotations=areas.annotations | {"rt_start": tuple(starts), "rt_end": tuple(ends)})


def _provenance(study: Study, name: str) -> Provenance:
    entries, lineage, cohort = tables.entries(study), tables.lineage(study, name), study.cohort()
    steps = [sentence for ancestor in lineage for sentence in entries[ancestor].description]
    provenance = Provenance(study.path.stem, " ".join([f"The table {name}.", *steps]))
    if cohort is None or lineage[0] != tables.AREAS:
        return provenance
    files = {run.name: study.run_path(run.name) for run in study.runs()}
    return replace(provenance, files=files, polarity=cohort.polarity, are_areas=name == tables.AREAS)
