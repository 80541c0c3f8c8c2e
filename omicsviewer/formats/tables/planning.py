"""Recognising a file's layout, and applying what the analyst chose."""

from collections.abc import Sequence
from itertools import islice

from omicsviewer.formats.cells import Grid, plain
from omicsviewer.formats.cells.numbers import is_number
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.companions import Companion, is_our_workbook
from omicsviewer.formats.tables.exports import EXPORTS
from omicsviewer.formats.tables.geo import is_geo, plan_geo
from omicsviewer.formats.tables.header_row import start_plan
from omicsviewer.formats.tables.long_layout import is_long, plan_long
from omicsviewer.formats.tables.mztab import is_mztab, plan_mztab
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plain_layout import plan_plain
from omicsviewer.formats.tables.plan import Plan, listed
from omicsviewer.model.errors import InputError


def choose_grid(grids: Sequence[Grid], options: TableOptions) -> Grid:
    """The worksheet that was asked for, else the one called Data, else the one with the most numbers."""
    names = [grid.worksheet for grid in grids]
    if options.worksheet and names != [""]:
        numbered = {str(number): grid for number, grid in enumerate(grids, 1)}
        choices = numbered | {grid.worksheet.casefold(): grid for grid in grids}
        if options.worksheet.casefold() not in choices:
            raise InputError(
                f"{grids[0].source}: there is no worksheet {options.worksheet!r}. Use --worksheet with {listed(names)}."
            )
        return choices[options.worksheet.casefold()]
    if len(grids) == 1:
        return grids[0]
    if is_our_workbook(grids):  # its tables come first, but for the list of features
        return next((grid for grid in grids if grid.worksheet == "areas"), grids[0])
    return next((grid for grid in grids if plain(grid.worksheet) == "data"), None) or max(
        grids, key=_numbers_in
    )


def _numbers_in(grid: Grid) -> float:
    cells = [cell for row in grid.head[:50] for cell in row.cells]
    return grid.size() * sum(map(is_number, cells)) / max(1, len(cells))


def make_plan(grid: Grid, options: TableOptions, companions: Sequence[Companion]) -> Plan:
    if not grid.head:
        raise InputError(f"{grid.source}: it is empty. Choose a table of features and samples.")
    try:
        plan = _recognise(grid, options, companions)
        _apply_choices(plan, options)
    except InputError as error:
        if str(error).startswith(grid.source):
            raise
        raise InputError(f"{grid.source}: {error}") from error
    used = {*plan.values, *plan.ids, plan.sample_column}
    rows = [row.padded(len(plan.header)) for row in islice(filter(plan.is_item, grid.head), 20)]
    repeated = {"", *(plan.header[c] for c in plan.values)}  # another quantity of the same samples
    plan.numbers_aside = [
        name
        for c, name in enumerate(plan.header)
        if name not in repeated and c not in used and any(is_number(row[c]) for row in rows)
    ]
    if not plan.values and "--value-columns" not in plan.question:
        plan.question = (
            f"no column holds intensities; the headers in line {plan.header_line} are {listed(plan.header)}. Choose "
            "the table of values, or use --header-row, --delimiter or --value-columns."
        )
    return plan


def _recognise(grid: Grid, options: TableOptions, companions: Sequence[Companion]) -> Plan:
    layout = options.layout
    if layout == "mztab-m" or (layout == "auto" and is_mztab(grid)):
        return plan_mztab(grid, options)
    if layout == "geo" or (layout == "auto" and is_geo(grid)):
        return plan_geo(grid)
    starts = [(row, {plain(cell) for cell in row.raw[:2000]}) for row in grid.head[:15]]
    for name, export in EXPORTS.items():
        header = next((row for row, keys in starts if export.recognises(keys)), None)
        if layout == name or (layout == "auto" and header and options.samples_in != "rows"):
            plan = start_plan(grid, options, name, export.description, header)
            plan.zeros, plan.time_unit = "missing", "minutes"
            export.plan(grid, plan, options)
            return plan
    plan = start_plan(grid, options, "plain", "a plain table")
    if layout == "long" or (layout == "auto" and is_long(grid, plan)):
        plan.layout, plan.description = "long", "a table with a row for each value"
        plan_long(grid, plan, options)
        return plan
    has_sample_ids = any(plain(name) in SAMPLE_HEADERS for name in plan.header)
    described = (companion.describing(plan.header, "features") for companion in companions if has_sample_ids)
    plan_plain(grid, plan, options, next(filter(None, described), {}))
    return plan


def _apply_choices(plan: Plan, options: TableOptions) -> None:
    if options.id_column:
        chosen = [] if options.id_column.lower() == "none" else plan.columns(options.id_column, "--id-column")
        if not chosen and plan.layout == "plain" and plan.ids == [0]:
            plan.values[0] = plan.header[0]
        plan.annotations |= {column: plan.header[column] for column in plan.ids}
        plan.ids = chosen
        plan.warnings = [warning for warning in plan.warnings if "--id-column" not in warning]
    if plan.sample_column is None:
        for column in plan.columns(options.value_columns, "--value-columns"):
            plan.values.setdefault(column, plan.header[column])
    if options.value_columns:
        plan.warnings = [warning for warning in plan.warnings if "--value-columns" not in warning]
    if options.annotation_columns:
        plan.warnings = [warning for warning in plan.warnings if "--annotation-columns" not in warning]
    for column in plan.columns(options.annotation_columns, "--annotation-columns"):
        plan.values.pop(column, None)
        plan.annotations[column] = plan.header[column]
    plan.values = {column: name for column, name in sorted(plan.values.items()) if column not in plan.ids}
    names_only = [
        c
        for c in plan.ids
        if len(plan.ids) == 1 and headers.without_unit(plan.header[c]) not in headers.POSITIONS
    ]
    columns = sorted(
        column for column in plan.annotations if column not in plan.values and column not in names_only
    )
    if plan.samples_in == "rows":
        plan.annotations = {column: plan.header[column] or f"column {column + 1}" for column in columns}
    else:
        plan.annotations = headers.annotation_keys(plan.header, columns)
    if options.zeros != "auto":
        plan.zeros = options.zeros
