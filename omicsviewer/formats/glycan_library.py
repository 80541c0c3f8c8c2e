"""The analyst's own glycan library: compositions one a line or in a column, or a column for each residue."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from omicsviewer.formats.cells import Grid, Row, is_units, open_grids, plain
from omicsviewer.formats.cells.grid import opens_comment
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.glycan import (
    MOST_OF_A_RESIDUE,
    RESIDUES,
    Composition,
    parse_composition,
    residue_place,
)

MOST_GLYCANS = 50_000
_HEAD = 30  # rows in which the header or the first glycan is sought
_TERM = re.compile(r"\W{0,3}([a-z]{1,12}(?:5[ag]c)?)\W{0,3}(\d{0,9})\W{0,3}", re.IGNORECASE)  # one residue
_COUNT_OF = re.compile(r"^(numberof|num|no|n(?=hex|fuc|dhex|neu))|count$")
_OTHER_RESIDUES = {"pent", "pen", "xyl", "hexa", "glca", "kdn", "hexn", "sulfate", "sulphate", "phosphate"}
_Reader = Callable[[list[str]], Composition | None]


def read_glycan_library(path: Path) -> list[Composition]:
    """Each composition once, in the file's order. Of a workbook, the first worksheet that has any."""
    for grid in open_grids(path):
        if compositions := _read(grid):
            return compositions
    raise InputError(
        f"{path} holds no glycan compositions. Write one a line, like HexNAc4Hex5NeuAc2, "
        f"or give a column of counts to each of {', '.join(RESIDUES)}."
    )


def _read(grid: Grid) -> list[Composition]:
    rows = grid.all_rows()
    if len(rows) > MOST_GLYCANS + _HEAD:
        raise InputError(f"{grid.source} has more than {MOST_GLYCANS:,} glycans. Keep those that you expect.")
    start, reader = _layout(rows)
    found: dict[Composition, None] = {}
    for row in rows[start:]:
        cells = row.cells
        is_header_again = start > 0 and cells == rows[start - 1].cells
        if not (is_header_again or row.is_total or _is_comment(cells) or is_units(cells)):
            with naming(f"{grid.source}, line {row.line}"):
                if composition := reader(cells):
                    found[composition] = None
    return list(found)


def _layout(rows: list[Row]) -> tuple[int, _Reader]:
    """The first row of glycans, and how to read each."""
    head = [row.cells for row in rows[:_HEAD]]
    for number, cells in enumerate(head):
        if columns := _residue_columns(cells):
            return number + 1, lambda row: _from_counts(row, columns)
        if _spelled(cells) and not _is_comment(cells):
            # The row above may be a misspelt glycan, which must not pass for a header.
            while number and _looks_like_glycan(head[number - 1]):
                number -= 1
            return number, _from_spelling
    misspelt = (number for number, cells in enumerate(head) if _looks_like_glycan(cells))
    return next(misspelt, len(rows)), _from_spelling


def _is_comment(cells: list[str]) -> bool:
    return opens_comment(next(filter(None, cells), "#"))


def _looks_like_glycan(cells: list[str]) -> bool:
    return any(re.match(r"\W*(hex(nac)?\W*\d|[hn]\d+[a-z]\d)", cell, re.IGNORECASE) for cell in cells)


def _residue_columns(header: list[str]) -> dict[int, int | str]:
    """Column to place in a composition, or to the name of a residue that has none. Empty if not a header."""
    columns: dict[int, int | str] = {}
    for column, cell in enumerate(header):
        name = _COUNT_OF.sub("", plain(re.sub(r"(?<=\w)\s*[(\[]\D*[)\]]$", "", cell)))
        if (place := residue_place(name)) is not None:
            columns[column] = place
        elif name in _OTHER_RESIDUES:
            columns[column] = cell
    # Beside spelled-out names, a column called N or S is something else.
    if any(len(plain(header[column])) > 1 for column, place in columns.items() if isinstance(place, int)):
        columns = {column: place for column, place in columns.items() if len(plain(header[column])) > 1}
    return columns if {0, 1} <= set(columns.values()) and not any(map(str.isdigit, header)) else {}


def _from_counts(cells: list[str], columns: dict[int, int | str]) -> Composition | None:
    counts = [0] * len(RESIDUES)
    for column, place in columns.items():
        cell = cells[column] if column < len(cells) else ""
        count = _count(cell)
        if isinstance(place, int):
            counts[place] += count
        elif count:
            raise InputError(f"this glycan has {place}, but only {', '.join(RESIDUES)} are known. Remove it.")
    return Composition(*counts) if any(counts) else None


def _count(cell: str) -> int:
    with suppress(ValueError):
        count = float(cell.replace(",", ".")) if cell.strip("-–") else 0.0
        if count in range(MOST_OF_A_RESIDUE + 1):
            return int(count)
    raise InputError(f"{cell[:40]!r} is not a count from 0 to {MOST_OF_A_RESIDUE}. Correct it.")


def _from_spelling(cells: list[str]) -> Composition:
    if composition := _spelled(cells):
        return composition
    texts = _rejoined(cells)
    for text in texts:
        if _looks_like_glycan([text]):
            parse_composition(text)  # says what is wrong with it
    return parse_composition(" ".join(texts))


def _spelled(cells: list[str]) -> Composition | None:
    """The composition in a row. A name such as Man5 can stand beside it, and says less."""
    found = []
    for text in _rejoined(cells):
        try:
            found.append(parse_composition(text))
        except InputError:
            if _looks_like_glycan([text]):
                return None
    return max((one for one in found if one.hexnac + one.hex > 1), key=sum, default=None)


def _rejoined(cells: list[str]) -> list[str]:
    """A list without quotes may have been split at the commas or spaces within its compositions."""
    terms: list[str] = []
    for cell in filter(None, cells):
        if terms and cell.strip("}),;").isdigit() and _is_residue(plain(terms[-1])):
            terms[-1] += cell
        else:
            terms.append(cell)
    texts: list[str] = []
    for before, term in pairwise(["", *terms]):
        last, this = _TERM.fullmatch(before), _TERM.fullmatch(term)
        if last and this and _is_residue(last[1]) and (this[2] or _is_residue(this[1])):
            texts[-1] += f" {term}"
        else:
            texts.append(term)
    return texts


def _is_residue(name: str) -> bool:
    return residue_place(name) is not None or name.casefold() in _OTHER_RESIDUES
