"""Text files and workbooks as rows of text: the one place where they are unpacked, decoded and split."""

from pathlib import Path

from omicsviewer.formats.cells.delimited import TextGrid
from omicsviewer.formats.cells.grid import Grid, Row, is_units, plain, words
from omicsviewer.formats.cells.text import TextFile
from omicsviewer.formats.cells.workbook import is_workbook, worksheets

__all__ = ["Grid", "Row", "is_units", "open_grids", "pasted_grid", "plain", "read_cells", "words"]


def open_grids(
    path: Path, *, encoding: str | None = None, delimiter: str = "auto", decimal: str = "auto"
) -> list[Grid]:
    """One grid for a text file, one for each worksheet of a workbook. The content decides, not the name."""
    if is_workbook(path):
        return list(worksheets(path, decimal))
    file = TextFile(path, encoding)
    return [TextGrid(str(path), file.lines, delimiter, file)]


def pasted_grid(text: str) -> Grid:
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return TextGrid("The pasted cells", lambda: iter(lines), "auto")


def read_cells(path: Path) -> list[list[str]]:
    """Cells are trimmed, and empty rows left out. Of a workbook, the first worksheet that is not empty."""
    return next(([row.cells for row in grid.all_rows()] for grid in open_grids(path) if grid.head), [])
