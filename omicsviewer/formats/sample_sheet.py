"""Sample sheets."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.cells import read_cells
from omicsviewer.formats.csv_files import write_csv
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import SAMPLE_TYPES, SHEET_COLUMNS, Sample


def read_sample_sheet(path: Path) -> list[Sample]:
    rows = read_cells(path)
    known = ("run", "sample", *SHEET_COLUMNS)
    header = [name.lower() if name.lower() in known else name for name in (rows[0] if rows else [])]
    name_column = next((name for name in ("run", "sample") if name in header), None)
    if name_column is None:
        raise InputError(f"{path}: no column is headed 'run' or 'sample'. Add one that names each run.")
    samples = []
    for row in rows[1:]:
        values = dict(zip(header, row, strict=False))
        sample = Sample(values.pop(name_column, ""))
        try:
            for column, value in values.items():
                sample = with_cell(sample, column, value)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        samples.append(sample)
    return samples


def with_cell(sample: Sample, column: str, text: str) -> Sample:
    text = text.strip()
    if column == "type":
        if text.lower() not in ("", *SAMPLE_TYPES):
            raise InputError(f"The type of {sample.name} is {text!r}. Use sample, qc or blank.")
        return replace(sample, type=text.lower() or "sample")
    if column == "order":
        try:
            return replace(sample, order=int(text) if text else None)
        except ValueError:
            raise InputError(f"The order of {sample.name} is {text!r}. Use a whole number.") from None
    if column == "group":
        return replace(sample, group=text)
    if column == "batch":
        return replace(sample, batch=text)
    return replace(
        sample, factors={name: value for name, value in {**sample.factors, column: text}.items() if value}
    )


def write_sample_sheet(path: Path, samples: Sequence[Sample]) -> None:
    columns = [*SHEET_COLUMNS, *dict.fromkeys(name for sample in samples for name in sample.factors)]
    write_csv(path, ["run", *columns], ([sample.name, *map(sample.cell, columns)] for sample in samples))
