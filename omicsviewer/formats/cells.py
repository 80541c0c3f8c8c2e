"""A delimited text file as rows of text."""

import csv
import io
from pathlib import Path

from omicsviewer.formats.csv_files import unguarded
from omicsviewer.model.errors import InputError


def read_cells(path: Path) -> list[list[str]]:
    """Cells are trimmed, and empty rows left out."""
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        cells = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read as a table ({error}). Save it as UTF-8 CSV.") from error
    return [[unguarded(cell.strip()) for cell in row] for row in cells if "".join(row).strip()]
