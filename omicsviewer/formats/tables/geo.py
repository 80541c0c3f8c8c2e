"""A series matrix of the Gene Expression Omnibus."""

from omicsviewer.formats.cells import Grid
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.model.errors import InputError

_DESCRIPTIONS = {"!Sample_title": "title", "!Sample_source_name_ch1": "source"}


def is_geo(grid: Grid) -> bool:
    return any(row.first.startswith(("!Series_", "!Sample_", "!series_matrix")) for row in grid.head[:5])


def plan_geo(grid: Grid) -> Plan:
    above = []
    for row in grid.rows():
        if row.first == "ID_REF":
            break
        if row.first.startswith("!Sample_"):
            above.append(row)
    else:
        raise InputError("this GEO file has no table that starts with ID_REF. Download the series matrix.")
    header = [name for name in row.cells if name]
    plan = Plan("geo", "a GEO series matrix", row.line, header, [0], dict(list(enumerate(header))[1:]))
    plan.accepts = lambda row: not row.first.startswith("!")
    for row in above:
        cells = row.padded(len(header))
        if cells[0] in _DESCRIPTIONS:
            plan.described[_DESCRIPTIONS[cells[0]]] = cells
            plan.describing_lines.add(row.line)
        elif cells[0].startswith("!Sample_characteristics"):
            plan.describing_lines.add(row.line)
            for column, cell in enumerate(
                cells
            ):  # samples may list their characteristics in different orders
                name, colon, value = cell.partition(":")
                if colon:
                    plan.described.setdefault(name.strip(), [""] * len(header))[column] = value.strip()
    return plan
