"""What the import dialog shows."""

from dataclasses import dataclass, replace
from pathlib import Path

from omicsviewer.formats.cells import Grid, Row, open_grids
from omicsviewer.formats.tables.assembly import assemble
from omicsviewer.formats.tables.body import read_body
from omicsviewer.formats.tables.companions import find_companions
from omicsviewer.formats.tables.options import GUESS_ALL, TableOptions
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.formats.tables.planning import choose_grid, make_plan
from omicsviewer.formats.tables.reading import with_file_remarks
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

_ROWS_ABOVE, _ROWS_BELOW = 20, 50  # shown around the header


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


def preview_table(path: Path, options: TableOptions = GUESS_ALL) -> Preview:
    """Raises only if the file cannot be opened at all. Counts in the notes are those of its first rows."""
    try:
        return _preview(path, options)
    except InputError as error:
        if "--encoding" not in str(error) and not options.encoding:
            raise
        return replace(
            _preview(path, replace(options, encoding="latin-1")), options=options, question=str(error)
        )


def with_role(options: TableOptions, preview: Preview, column: int, role: str) -> TableOptions:
    """The options under which a column, counted from 0, is "values" or "annotation"."""
    header = list(preview.rows[preview.row_roles.index("header")])
    plan, numerals = Plan("", "", 0, header), set(header)

    def spelled(given: str | None, is_wanted: bool) -> str | None:
        columns = set(plan.columns(given, "")) - {column} | ({column} if is_wanted else set())
        numbers = [str(place + 1) for place in sorted(columns)]
        # A header that is a number would be meant before the column of that number.
        return ",".join(f"{n}-{n}" if n in numerals else n for n in numbers) or None

    return replace(
        options,
        value_columns=spelled(options.value_columns, role == "values"),
        annotation_columns=spelled(options.annotation_columns, role == "annotation"),
    )


def _preview(path: Path, options: TableOptions) -> Preview:
    grids = open_grids(path, encoding=options.encoding, delimiter=options.delimiter, decimal=options.decimal)
    grid, plan = grids[0], None
    start = grid.head
    preview = Preview((), (), (), (), options, tuple(other.worksheet for other in grids if other.worksheet))
    try:
        grid = choose_grid(grids, options)
        start = grid.head
        companions = find_companions(path, grids, grid)
        plan = make_plan(grid, options, companions)
        start = _start(grid, plan)
        if plan.question:
            raise InputError(f"{grid.source}: {plan.question}")
        body = read_body(grid, plan, start, options.decimal, Progress())
        imported = with_file_remarks(
            assemble(grid.source, plan, body, options, companions), grid, grids, options
        )
        options = replace(options, decimal=body.decimal)
        preview = replace(preview, notes=imported.notes, warnings=imported.warnings)
    except InputError as error:
        preview = replace(preview, question=str(error))
    options = replace(
        options, worksheet=grid.worksheet or None, encoding=grid.encoding, delimiter=grid.delimiter
    )
    return _with_cells(replace(preview, options=options), start, plan)


def _start(grid: Grid, plan: Plan) -> list[Row]:
    """The head, or more where the header lies beyond it."""
    if sum(map(plan.is_item, grid.head)) > _ROWS_BELOW:
        return grid.head
    rows, items = [], 0
    for row in grid.rows():
        rows.append(row)
        items += row.line > plan.header_line
        if items > _ROWS_BELOW:
            break
    return rows


def _with_cells(preview: Preview, rows: list[Row], plan: Plan | None) -> Preview:
    header = sum(row.line < plan.header_line for row in rows) if plan else 0
    rows = rows[max(0, header - _ROWS_ABOVE) : header + _ROWS_BELOW]
    width = max([len(plan.header) if plan else 0, *(len(row.raw) for row in rows)])
    cells = [tuple(row.padded(width)) for row in rows]
    preview = replace(preview, rows=tuple(cells), lines=tuple(row.line for row in rows))
    if plan is None:
        return replace(preview, row_roles=("ignored",) * len(rows), column_roles=("ignored",) * width)
    # The planned header differs from the file's where R left out its first cell.
    cells[min(header, _ROWS_ABOVE)] = (*plan.header, *[""] * (width - len(plan.header)))
    roles = dict.fromkeys(plan.annotations, "annotation") | dict.fromkeys(plan.values, "values")
    roles |= {column: "id" for column in (*plan.ids, plan.sample_column) if column is not None}
    return replace(
        preview,
        rows=tuple(cells),
        row_roles=tuple(_row_role(row, plan) for row in rows),
        column_roles=tuple(roles.get(column, "ignored") for column in range(width)),
        options=_guessed(preview.options, plan),
        quantities=plan.quantities,
    )


def _row_role(row: Row, plan: Plan) -> str:
    if row.line == plan.header_line:
        return "header"
    if row.line in plan.describing_lines:
        return "annotation"
    return "values" if plan.is_item(row) else "ignored"


def _guessed(options: TableOptions, plan: Plan) -> TableOptions:
    """What is still in question stays automatic."""
    if plan.question:
        return replace(options, layout=plan.layout)
    names = [plan.header[column] for column in plan.ids]
    are_clear = all(name and "," not in name and plan.header.count(name) == 1 for name in names)
    return replace(
        options,
        layout=plan.layout,
        samples_in=plan.samples_in,
        zeros=plan.zeros,
        quantity=plan.quantity,
        header_row=plan.header_line if plan.layout not in ("geo", "mztab-m") else None,
        id_column=",".join(names if are_clear else (str(column + 1) for column in plan.ids)) or "none",
        time_unit=plan.time_unit,
    )
