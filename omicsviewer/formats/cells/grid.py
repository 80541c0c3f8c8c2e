"""Rows of text, wherever they come from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from omicsviewer.formats.cells import limits
from omicsviewer.formats.csv_files import unguarded

_HEAD_ROWS = (30, 1000)  # at least, and at most
_HEAD_CELLS = 100_000
_UNIT = re.compile(
    r"[(\[].{0,20}[)\]]|units?|%|m/z|k?da|s|sec|min|counts|cps|a\.?u\.?|pp[mb]|years|(?-i:[pnuµμm]M)"
    r"|[pnuµμmk]g|[pnuµμm]?(g|mol)/\w{1,3}",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#([A-Z/0]+[!?]|N/A|NV)")
TOTALS = ("total", "sum", "grandtotal")  # names of a last row that adds up the others
_PUNCTUATION = re.compile(r"[\W_]+")


def plain(header: str) -> str:
    """A header in lower case, without spaces and punctuation."""
    return _PUNCTUATION.sub("", header.casefold())


def words(text: str) -> tuple[str, ...]:
    """For long lists of headers."""
    return tuple(text.split())


def is_units(cells: list[str]) -> bool:
    """Whether a row below the header gives the columns' units."""
    given = [cell for cell in cells if cell.strip("-–")]
    return bool(given or any(cells)) and all(_UNIT.fullmatch(cell) for cell in given)


def opens_comment(cell: str) -> bool:
    return cell.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cell)


def tidy(cell: str) -> str:
    cell = cell.strip().strip("\ufeff\u200b")
    if cell.startswith('="') and cell.endswith('"') and cell[2:-1].isalnum():  # how 007 is kept from Excel
        return cell[2:-1]
    return unguarded(cell)


@dataclass(slots=True)
class Row:
    """The part of a line that has no quotes is left in one piece, as large tables are quicker read so."""

    line: int
    front: list[str]
    rest: str | None = None
    delimiter: str = ","

    @property
    def raw(self) -> list[str]:
        return self.front if self.rest is None else self.front + self.rest.split(self.delimiter)

    @property
    def cells(self) -> list[str]:
        return [tidy(cell) for cell in self.raw]

    @property
    def first(self) -> str:
        return tidy(self.front[0] if self.front else (self.rest or "").partition(self.delimiter)[0])

    @property
    def is_comment(self) -> bool:
        return opens_comment(self.first)

    @property
    def is_total(self) -> bool:
        return plain(self.first) in TOTALS

    def padded(self, width: int) -> list[str]:
        cells = self.cells[:width]
        return cells + [""] * (width - len(cells))


class Grid(ABC):
    source: str  # how a message names it
    worksheet = ""
    delimiter = "auto"
    decimal = "auto"  # where the format itself settles it

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, from the start each time."""

    @abstractmethod
    def size(self) -> int:
        """About how many cells there are. Refuses a grid that is over the limit."""

    @property
    def encoding(self) -> str | None:
        return None

    @property
    def warnings(self) -> list[str]:
        return []

    def all_rows(self) -> list[Row]:
        """For lists that are far smaller than tables, as every cell is held as text."""
        if self.size() > limits.MAX_LIST_CELLS:
            raise limits.too_large(self.source, limits.MAX_LIST_CELLS, "cells")
        return list(self.rows())

    @cached_property
    def head(self) -> list[Row]:
        """The rows that guesses are made from."""
        rows: list[Row] = []
        cells = 0
        for row in self.rows():
            rows.append(row)
            cells += len(row.raw)
            enough = _HEAD_CELLS * (1 if len(rows) >= _HEAD_ROWS[0] else 20)
            if len(rows) == _HEAD_ROWS[1] or (cells > enough and len(rows) > 2):
                break
        return rows
