"""What the import dialog shows."""

from dataclasses import dataclass

from omicsviewer.formats.tables.options import TableOptions


@dataclass(frozen=True)
class Preview:
    """The start of a file, and how it would be read."""

    rows: tuple[tuple[str, ...], ...]  # raw cells, all rows equally long; empty rows are left out
    lines: tuple[int, ...]  # each row's line in the file, as `header_row` counts
    row_roles: tuple[str, ...]  # "header", "values", "annotation" (such as groups) or "ignored"
    column_roles: tuple[str, ...]  # "id", "values", "annotation" or "ignored"
    options: TableOptions  # those given, with the guesses filled in
    worksheets: tuple[str, ...] = ()
    quantities: tuple[str, ...] = ()  # the choices for `quantity`
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    question: str = ""  # what has to be settled before the table can be read
