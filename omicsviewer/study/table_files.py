"""Tells a sample sheet from a table, as both come in the same kinds of file."""

from collections.abc import Sequence
from pathlib import Path

from omicsviewer.formats.cells import open_grids, plain
from omicsviewer.formats.cells.numbers import is_number
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS, SHEET_HEADERS
from omicsviewer.formats.tables.companions import companion_files
from omicsviewer.formats.tables.headers import is_about_samples
from omicsviewer.model.errors import InputError

_MOST_NUMERIC_FACTORS = 12  # a file with more columns of numbers holds a feature in each


def tables_and_sheets(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """Files that a table brings along itself are neither."""
    brought = {file for path in paths for file in companion_files(path)}
    sheets = [path for path in paths if path not in brought and _is_sample_sheet(path)]
    return [path for path in paths if path not in brought and path not in sheets], sheets


def _is_sample_sheet(path: Path) -> bool:
    try:
        head = next((grid.head for grid in open_grids(path) if grid.head), None)
    except InputError:
        return False
    if not head:
        return False
    header = head[0].cells
    keys, rows = {plain(name) for name in header}, [row.padded(len(header)) for row in head[1:21]]
    unknown = sum(
        not is_about_samples(name) and any(is_number(row[column]) for row in rows)
        for column, name in enumerate(header)
    )
    if "samplemetadata" in keys or not unknown:
        return bool(keys.intersection(SAMPLE_HEADERS))
    has_only_numbers = unknown == len(header) - 1 > 1
    return bool(
        keys & {"run", "sample"} or (keys.intersection(SAMPLE_HEADERS) and len(keys & SHEET_HEADERS) > 1)
    ) and (unknown <= _MOST_NUMERIC_FACTORS and not has_only_numbers)
