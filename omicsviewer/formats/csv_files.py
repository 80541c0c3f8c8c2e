"""The CSV that OmicsViewer writes: UTF-8, one header row, empty cells for missing values."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from omicsviewer.formats.files import replacing

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_FLOATS = (float, np.floating)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(csv_line(map(cell_text, header)) + "\n")
        file.writelines(csv_line(map(cell_text, row)) + "\n" for row in rows)


def csv_line(cells: Iterable[str], delimiter: str = ",") -> str:
    """Without its line end. The writer quotes only the breaks that its own line end holds, so that has both."""
    cells = list(cells)
    plain = delimiter.join(cells)
    if plain and plain.count(delimiter) < len(cells) and not ('"' in plain or "\r" in plain or "\n" in plain):
        return plain  # nothing to quote
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter, lineterminator="\r\n").writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def cell_text(value: object) -> str:
    if isinstance(value, _FLOATS):
        return f"{value:.10g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        return f"'{value}" if not value[:1].isalnum() and _needs_guard(value) else value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return "" if value is None else str(value)


def unguarded(text: str) -> str:
    """The reverse of `cell_text` for text."""
    return text[1:] if text.startswith("'") and _needs_guard(text[1:]) else text


def _needs_guard(text: str) -> bool:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    text = text.lstrip("'")
    if len(text) < 2 or not text.startswith(FORMULA_STARTS):
        return False
    try:
        float(text)
    except ValueError:
        return True
    return False
