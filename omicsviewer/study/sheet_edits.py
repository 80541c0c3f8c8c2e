"""Edits of the sample sheet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.runs import run_stem
from omicsviewer.formats.sample_sheet import read_sample_sheet, with_cell, write_sample_sheet
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import Sample
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study
from omicsviewer.study.tables import sample_names


def set_cells(study: Study, names: Sequence[str], column: str, text: str) -> None:
    """Type `text` into one column (type, group, batch, order or any other factor) of some runs."""
    with study.store.lock:
        samples = [study.sample(name) for name in names]
        writes: Writes = {
            (records.SAMPLE, sample.name): with_cell(sample, column, text) for sample in samples
        }
        old = ", ".join(dict.fromkeys(sample.cell(column) for sample in samples))
        study.store.write(writes, Edit(column.capitalize(), listed(names, "runs"), old, text))


def import_sheet(study: Study, path: Path) -> list[str]:
    """Apply a sample sheet to the study's runs. Returns warnings that list what did not match."""
    return apply_sheet(study, read_sample_sheet(path), str(path))


def apply_sheet(study: Study, sheet: Sequence[Sample], source: str) -> list[str]:
    matched, warnings = match_sheet(sheet, sample_names(study), source)
    writes: Writes = {(records.SAMPLE, name): sample for name, sample in matched.items()}
    study.store.write(writes, Edit("Sample sheet", Path(source).name, "", f"{len(matched)} rows"))
    return warnings


def export_sheet(study: Study, path: Path) -> None:
    write_sample_sheet(path, [study.sample(name) for name in sample_names(study)])


def match_sheet(
    sheet: Sequence[Sample], names: Sequence[str], source: str
) -> tuple[dict[str, Sample], list[str]]:
    """Rows match names despite extension, folder, letter case and spaces, wherever that is unambiguous."""
    spellings = (str, _loose, lambda name: _loose(name).rpartition("/")[2])
    rows_of: dict[str, list[Sample]] = {}
    left = list(sheet)
    for spell in spellings:
        candidates, rows = defaultdict(list), defaultdict(list)
        for name in names:
            candidates[spell(name)].append(name)
        for row in left:
            rows[spell(row.name)].append(row)
        left = []
        for spelling, same in rows.items():
            if len(candidates[spelling]) == 1 and candidates[spelling][0] not in rows_of:
                rows_of[candidates[spelling][0]] = same
            else:
                left += same
    if not rows_of:
        raise InputError(
            f"{source}: none of its rows names a sample of this study. It has "
            f"{listed([row.name for row in sheet], 'rows')}; the study has {listed(names, 'samples')}."
        )
    repeated = [name for name, same in rows_of.items() if len(same) > 1]
    if conflicting := [
        n for n in repeated if any(replace(r, name=rows_of[n][0].name) != rows_of[n][0] for r in rows_of[n])
    ]:
        raise InputError(f"{source}: rows disagree about {', '.join(conflicting)}. Keep one row for each.")
    notes = {
        "Listed twice": repeated,
        "Rows that match no sample": [row.name for row in left],
        "Samples without a row": [name for name in names if name not in rows_of],
    }
    warnings = [f"{source}: {what}: {', '.join(which)}." for what, which in notes.items() if which]
    return {name: replace(same[0], name=name) for name, same in rows_of.items()}, warnings


def _loose(name: str) -> str:
    return "".join(run_stem(name.strip().replace("\\", "/")).casefold().split())
