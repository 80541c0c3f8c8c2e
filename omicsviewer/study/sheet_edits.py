"""Edits of the sample sheet."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.csv_files import unguarded
from omicsviewer.formats.runs import run_stem
from omicsviewer.formats.sample_sheet import (
    has_sheet_header,
    parse_sample_sheet,
    read_sample_sheet,
    with_cell,
    write_sample_sheet,
)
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


def paste(
    study: Study, text: str, names: Sequence[str], columns: Sequence[str], selected: Sequence[str] = ()
) -> list[str]:
    """Cells from a spreadsheet, as one edit. Returns warnings that list what did not match.

    A sheet with headers is matched by name. Any other block is laid over `names` and `columns`, which start at
    the cursor; the column "run" holds names. A single cell fills the `selected` rows.
    """
    if not text.strip():
        raise InputError("The clipboard holds no cells. Copy some in your spreadsheet first.")
    if has_sheet_header(text):
        return apply_sheet(study, parse_sample_sheet(text), "The pasted cells")
    try:
        block = [row or [""] for row in csv.reader(io.StringIO(text, newline=None), delimiter="\t")]
    except csv.Error as error:
        raise InputError(f"The pasted cells cannot be read: {error}. Copy them again.") from error
    while len(block) > len(names) and not any(block[-1]):
        block.pop()
    if len(block) == len(block[0]) == 1 and selected:
        names, block = selected, block * len(selected)
    width = max(map(len, block))
    if len(block) > len(names) or width > len(columns):
        raise InputError(
            f"The pasted cells are {len(block)} by {width}, and from the cursor the sheet has room for "
            f"{len(names)} by {len(columns)}. Click their first cell, or copy them with the names and headers."
        )
    with study.store.lock:
        writes: Writes = {
            (records.SAMPLE, name): _with_cells(study.sample(name), columns, row)
            for name, row in zip(names, block, strict=False)
        }
        study.store.write(
            writes, Edit("Paste", listed(names[: len(block)], "samples"), "", ", ".join(columns[:width]))
        )
    return []


def _with_cells(sample: Sample, columns: Sequence[str], cells: Sequence[str]) -> Sample:
    for column, text in zip(columns, cells, strict=False):
        if column != "run":
            sample = with_cell(sample, column, unguarded(text))
        elif _loose(unguarded(text)) != _loose(sample.name):
            raise InputError(
                f"{text!r} would be pasted over the name {sample.name}. Click a cell of another column, "
                "or copy the headers too, so that rows are matched by name."
            )
    return sample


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
