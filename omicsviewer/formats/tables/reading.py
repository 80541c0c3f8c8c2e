"""From a file to a table."""

from pathlib import Path

import numpy as np

from omicsviewer.formats.cells import read_cells
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.preview import Preview
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable, Table

GUESS_ALL = TableOptions()


def is_table_file(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".txt", ".xlsx", ".mztab"))


def read_table(
    path: Path, options: TableOptions = GUESS_ALL, *, progress: Progress | None = None
) -> ImportedTable:
    header, *rows = read_cells(path)
    names = tuple(row[0] for row in rows)
    values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
    if header[0] in ("sample", "run"):
        return ImportedTable(Table(tuple(header[1:]), names, values.T))
    return ImportedTable(Table(names, tuple(header[1:]), values))


def preview_table(path: Path, options: TableOptions = GUESS_ALL) -> Preview:
    rows = tuple(map(tuple, read_cells(path)[:50]))
    roles = ("header", *["values"] * (len(rows) - 1)), ("id", *["values"] * (len(rows[0]) - 1))
    return Preview(rows, tuple(range(1, len(rows) + 1)), *roles, options)
