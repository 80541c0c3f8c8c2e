"""Tells a sample sheet from a table, as both come in the same kinds of file."""

from pathlib import Path

from omicsviewer.formats.cells import read_cells
from omicsviewer.model.errors import InputError

_MOST_NUMERIC_FACTORS = 12  # a file with more columns of numbers holds a feature in each


def is_sample_sheet(path: Path) -> bool:
    try:
        header, *rows = read_cells(path) or [[]]
    except InputError:
        return False
    numeric = max((sum(map(_is_number, row)) for row in rows[:20]), default=0)
    return bool({"run", "sample"} & {name.lower() for name in header}) and numeric <= _MOST_NUMERIC_FACTORS


def _is_number(text: str) -> bool:
    try:
        float(text.replace(",", "."))
    except ValueError:
        return False
    return True
