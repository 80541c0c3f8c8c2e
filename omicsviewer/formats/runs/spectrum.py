"""One spectrum as two columns of text, m/z and intensity, as MALDI software exports it."""

import re
from pathlib import Path

import numpy as np

from omicsviewer.formats.cells import Grid, Row, is_units, open_grids, plain
from omicsviewer.formats.cells.numbers import evident_decimal, is_number, to_number
from omicsviewer.formats.runs import problems
from omicsviewer.model.errors import InputError
from omicsviewer.model.run import Scans

SPECTRUM_SUFFIXES = tuple(
    suffix + gz
    for suffix in (".csv", ".tsv", ".txt", ".tab", ".xy", ".asc", ".dat", ".xlsx")
    for gz in ("", ".gz")
)
_MZ = re.compile(r"(mz|moverz|masstocharge(ratio)?|mass(mz)?|x)(da|th|thomsons?|values?)?")
_INTENSITY = re.compile(r"(abs(olute)?|rel(ative)?)?(int|abundance|count|signal|height|cps|i$|y$).*")
_FEWEST_POINTS = 5


def is_spectrum_file(path: Path) -> bool:
    """By its first rows: pairs of numbers, headed m/z and intensity or not at all."""
    if not (path.name.lower().endswith(SPECTRUM_SUFFIXES) and path.is_file()):
        return False
    try:
        return _layout(open_grids(path)) is not None
    except InputError:
        return False


def read_spectrum(path: Path) -> Scans:
    """One scan at time 0. Whether its points are a profile is left to be judged from them."""
    layout = _layout(open_grids(path))
    if layout is None:
        raise InputError(f"{path}: a spectrum needs two columns of numbers, m/z and intensity.")
    grid, first_line, swapped = layout
    if grid.size() > 3 * problems.SCAN_POINTS:
        raise problems.TooLarge(f"{problems.SCAN_POINTS:,} points a scan")
    rows = [(row.line, _cells(row)) for row in grid.rows() if row.line >= first_line and not row.is_comment]
    decimal = evident_decimal(cell for _, cells in rows for cell in cells)
    # An m/z of 1000,125 has three decimals.
    decimal = decimal or ("comma" if "," in rows[0][1][swapped] else "point")
    points = np.array([_point(path, line, cells, decimal) for line, cells in rows])
    mz, intensities = points.T[::-1] if swapped else points.T
    if (mz <= 0).any():
        raise InputError(f"{path}: line {rows[np.argmax(mz <= 0)][0]} has an m/z of zero or less. Remove it.")
    order = np.argsort(mz, kind="stable")
    return Scans(np.zeros(1), np.zeros(1, np.int8), np.array([0, len(mz)]), mz[order], intensities[order])


def _cells(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_pair(row: Row) -> bool:
    cells = _cells(row)
    return len(cells) == 2 and all(map(is_number, cells))


def _layout(grids: list[Grid]) -> tuple[Grid, int, bool] | None:
    """The grid, the line of its first point, and whether the intensity comes first."""
    grid = next((grid for grid in grids if grid.head), None)
    head = grid.head if grid else []
    start = next((index for index, row in enumerate(head[:100]) if _is_pair(row)), None)
    if (
        grid is None
        or start is None
        or sum(map(_is_pair, head[start:])) < max(_FEWEST_POINTS, 0.9 * len(head[start:]))
    ):
        return None
    for row in [row for row in head[:start] if len(_cells(row)) == 2]:
        first, second = map(plain, _cells(row))
        for swapped, (mz, intensity) in enumerate([(first, second), (second, first)]):
            if _MZ.fullmatch(mz) and _INTENSITY.fullmatch(intensity):
                below = [
                    each for each in head[: start + 1] if each.line > row.line and not is_units(each.cells)
                ]
                return grid, below[0].line, bool(swapped)
    # Under any other header, two columns are a table with one sample.
    is_headed = start and len(_cells(head[start - 1])) == 2 and not head[start - 1].is_comment
    return None if is_headed else (grid, head[start].line, False)


def _point(path: Path, line: int, cells: list[str], decimal: str) -> list[float]:
    numbers = [to_number(cell, decimal) for cell in cells]
    if len(numbers) != 2 or not np.isfinite(numbers).all():
        raise InputError(
            f"{path}: line {line} has {' '.join(cells)[:60]!r} where an m/z and an intensity belong. "
            "Correct or remove that line."
        )
    return numbers
