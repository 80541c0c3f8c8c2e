"""Finding the header among titles, and the rows that describe the columns."""

from collections import Counter

from omicsviewer.formats.cells import Grid, Row, is_units, plain
from omicsviewer.formats.cells.numbers import is_number, is_text
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS, SHEET_HEADERS
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.model.errors import InputError

_LOOKED_AT = 300  # columns


def start_plan(
    grid: Grid, options: TableOptions, layout: str, description: str, found: Row | None = None
) -> Plan:
    """A plan that knows its header and nothing more. `found` is where the layout has it."""
    if options.header_row is not None:
        found = next((row for row in grid.rows() if row.line >= options.header_row), None)
        if found is None or found.line != options.header_row:
            raise InputError(f"line {options.header_row} is empty. Give another --header-row.")
    row = found or _likely_header(grid.head)
    header = row.cells
    below = [other.cells for other in grid.head if other.line > row.line][:200]
    extents = Counter(map(_extent, below))
    named = _extent(header)
    longer = bool(below) and Counter(map(len, below)).most_common(1)[0][0] == len(header) + 1
    if longer and header[0] and extents[named + 1] and not _names_numbers(header[0], below):
        header, named = ["", *header], named + 1  # R leaves out the header of its row names
    usual = extents.most_common(1)[0][0] if below else 0
    return Plan(layout, description, row.line, header[: max(named, usual, 1)])


def _names_numbers(first: str, below: list[list[str]]) -> bool:
    """Whether moving the header one to the right would put Gene or the like above numbers."""
    is_id = plain(first) in (*headers.FEATURE_IDS, *headers.NAMES, *SAMPLE_HEADERS)
    return (
        is_id
        and not below[0][0].isdecimal()
        and not any(is_text(cells[1]) for cells in below if len(cells) > 1)
    )


def _extent(cells: list[str]) -> int:
    return next((index for index in range(len(cells), 0, -1) if cells[index - 1]), 0)


def _likely_header(head: list[Row]) -> Row:
    """Of the wide rows above the numbers, the one with the most different cells."""
    rows = [[cell.strip() for cell in row.raw[:_LOOKED_AT]] for row in head[:200]]
    filled = [sum(map(bool, cells)) for cells in rows]
    for row, count in zip(head, filled, strict=False):
        if plain(row.first) == "featureid" and count > 1:
            return row
    late = rows[len(rows) // 2 :]
    numbers = Counter(column for cells in late for column, cell in enumerate(cells) if is_number(cell))
    texts = Counter(column for cells in late for column, cell in enumerate(cells) if is_text(cell))
    numeric = {column for column in numbers if numbers[column] > texts[column]}
    usual = sorted(filled[len(rows) // 2 :])[len(late) // 2]
    candidates: list[int] = []
    for index, cells in enumerate(rows):
        is_remark = cells[0].startswith("# ") and filled[index] < usual
        if is_remark or filled[index] < min(usual, max(2, 0.6 * usual)) - (not cells[0]):
            continue
        in_numeric = _at(cells, numeric)
        is_label = _label(cells) is not None and (
            len(set(cells) - {""}) < filled[index] or _is_header_like(rows[index + 1 : index + 2], numeric)
        )
        is_data = sum(map(is_number, in_numeric)) > sum(map(is_text, in_numeric)) or not any(
            map(is_text, in_numeric)
        )
        if is_data and _label(cells) is None and candidates and filled[candidates[-1]] >= usual - 1:
            break
        if not is_label and not (is_data and candidates and _label(cells) is not None):
            candidates.append(index)
            if is_data and filled[index] >= usual:
                break
    if not numeric or not candidates:
        return head[candidates[0] if candidates else 0]
    return head[max(candidates, key=lambda index: len({*rows[index], ""}) + (not rows[index][0]))]


def _is_header_like(rows: list[list[str]], numeric: set[int]) -> bool:
    return any(
        numeric
        and _label(cells) is None
        and not is_units(cells)
        and all(is_text(c) for c in _at(cells, numeric) or [""])
        for cells in rows
    )


def _at(cells: list[str], columns: set[int]) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column in columns]


def _label(cells: list[str]) -> int | None:
    """The column of a word such as Class or Batch, if it is the first in its row."""
    column = next((column for column, cell in enumerate(cells) if cell), 0)
    return column if plain(cells[column]) in SHEET_HEADERS else None


def take_describing_rows(grid: Grid, plan: Plan, *, below: bool = True) -> None:
    """Rows around the header that give each column's group, batch and the like, as MS-DIAL and MetaboAnalyst have."""
    width = len(plan.header)
    rows = [row for row in grid.head if row.line > plan.header_line][:60]
    late = [row.padded(min(width, _LOOKED_AT)) for row in rows[len(rows) // 2 :]]
    numeric = [
        column
        for column, cells in enumerate(zip(*late, strict=True))
        if column and any(map(is_number, cells))
    ]
    for row in grid.head:
        if row.line == plan.header_line:
            continue
        cells = row.padded(width)
        label = _label(cells) if width else None
        if below and row in rows[:-1][:1] and is_units(cells) and any(cells[1:]):
            plan.units = cells
            plan.describing_lines.add(row.line)
            continue
        if row.line > plan.header_line:
            is_wordy = sum(is_text(cells[column]) for column in numeric) > max(1, 0.6 * len(numeric))
            if not below or row is rows[-1] or not (is_wordy or (label is not None and numeric)):
                break
        elif label is None or sum(map(bool, cells[label + 1 :])) < 2 or not cells[max(numeric, default=0)]:
            continue
        if label is None and plain(plan.header[0]) not in SAMPLE_HEADERS:
            plan.warnings.append(
                f"Line {row.line} ({cells[0]}) holds text, and was read as describing the columns."
            )
        elif below:
            plan.notes.append(f"Line {row.line} ({cells[label or 0]}) describes the samples.")
        plan.described[cells[label or 0] or ("group" if not plan.described else f"line {row.line}")] = cells
        plan.describing_lines.add(row.line)
