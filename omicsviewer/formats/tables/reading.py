"""From a file to a table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.cells import Grid, open_grids
from omicsviewer.formats.tables.assembly import assemble
from omicsviewer.formats.tables.body import read_body
from omicsviewer.formats.tables.companions import find_companions
from omicsviewer.formats.tables.options import GUESS_ALL, TableOptions
from omicsviewer.formats.tables.plan import listed
from omicsviewer.formats.tables.planning import choose_grid, make_plan
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".mztab")


def is_table_file(path: Path) -> bool:
    """By its name alone."""
    return path.name.lower().removesuffix(".gz").endswith(TABLE_SUFFIXES)


def read_table(
    path: Path, options: TableOptions = GUESS_ALL, *, progress: Progress | None = None
) -> ImportedTable:
    progress = progress or Progress()
    progress.report("Reading the table")
    grids = open_grids(path, encoding=options.encoding, delimiter=options.delimiter, decimal=options.decimal)
    grid = choose_grid(grids, options)
    cells = grid.size()
    companions = find_companions(path, grids, grid)
    plan = make_plan(grid, options, companions)
    if plan.question:
        raise InputError(f"{grid.source}: {plan.question}")
    body = read_body(grid, plan, grid.rows(), options.decimal, progress, cells)
    return with_file_remarks(assemble(grid.source, plan, body, options, companions), grid, grids, options)


def with_file_remarks(
    imported: ImportedTable, grid: Grid, grids: Sequence[Grid], options: TableOptions
) -> ImportedTable:
    notes, warnings = list(imported.notes), [*grid.warnings, *imported.warnings]
    if len(grids) > 1:
        notes.insert(1, f"The values are from worksheet {grid.worksheet}.")
        unused = [
            g.worksheet for g in grids if g.head and not any(f"worksheet {g.worksheet}." in n for n in notes)
        ]
        if unused and not options.worksheet:
            warnings.append(
                f"Worksheet {grid.worksheet} was read, and not {listed(unused)}. Choose with --worksheet."
            )
    return replace(
        imported,
        notes=tuple(notes),
        warnings=tuple(warnings),
        options=None if options == GUESS_ALL else options,
    )
