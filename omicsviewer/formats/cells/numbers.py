"""Numbers as people and programs spell them."""

import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

_COMMON_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "null", "NULL", "ND", "n.d.", "-")
_MISSING = re.compile(
    r"|[-–—−.?]|--+|#?n[./]?[adfq]\.?|[-+]?(nan|inf|infinity|∞)|null|none|missing|filtered|<na>|\\n"
    r"|not (found|detected|available)|#(nv|n/b|div/0!|value!|num!|ref!|wert!|zahl!)"
    r"|(<|below|b)? ?l?lo[dq]|b[dq]l|blq|< ?\d+([.,]\d+)?",
    re.IGNORECASE,
)
_SPACERS = " '’\u00a0\u202f\u2009"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_SPACERS}]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[-+−]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?", re.ASCII)


_NUMBER = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("−", "-", "," + _SPACERS),
    "comma": str.maketrans("−,", "-.", "." + _SPACERS),
}
_WIDE = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_WORTH_PANDAS = 200_000  # cells; fewer are read before pandas would be imported


def _narrow(cell: str) -> str:
    """East Asian keyboards type wide digits."""
    return cell if cell.isascii() else cell.translate(_WIDE)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    cell = _narrow(cell)
    return bool(_NUMBER["point"].fullmatch(cell) or _NUMBER["comma"].fullmatch(cell))


def is_text(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell))


def to_number(cell: str, decimal: str) -> float:
    """NaN for all that is no number with this decimal mark."""
    cell = _narrow(cell)
    return float(cell.translate(_TO_PYTHON[decimal])) if _NUMBER[decimal].fullmatch(cell) else math.nan


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark of most cells that can be read in one way only, as 1,5 can and 1,500 cannot."""
    marked = (cell.strip() for cell in cells if "." in cell or "," in cell)
    readings = ([name for name, number in _NUMBER.items() if number.fullmatch(cell)] for cell in marked)
    votes = Counter(islice((names[0] for names in readings if len(names) == 1), 500))
    return votes.most_common(1)[0][0] if votes else None


class NumberReader:
    """Reads all numbers of a file with one decimal mark, which the first cells that show one settle."""

    def __init__(self, source: str, decimal: str, delimiter: str, remedy: str, flag: str) -> None:
        """`remedy` is the advice for a cell of text, `flag` that for a doubtful decimal mark."""
        self.decimal = decimal
        self._source, self._delimiter, self._remedy, self._flag = source, delimiter, remedy, flag
        self._is_large = False

    def read(self, text: str, count: int, place: Callable[[int], str]) -> Floats:
        """`text` has `count` cells, one a line. `place` words where a cell is, for a message."""
        if self.decimal == "auto" and ("." in text or "," in text):
            self._settle(text.split("\n"), place)
        decimal = "point" if self.decimal == "auto" else self.decimal
        self._is_large |= count >= _WORTH_PANDAS
        values = _read_quickly(text, count, decimal) if self._is_large else None
        if values is None:
            values = self._read_each(text, decimal, place)
        return np.where(np.isfinite(values), values, np.nan)

    def _settle(self, cells: Sequence[str], place: Callable[[int], str]) -> None:
        if decimal := evident_decimal(cells):
            self.decimal = decimal
            return
        # 1.234 beside 567 is how a spreadsheet with decimal commas shows whole numbers.
        has_whole = any(cell.strip(" 0").isdecimal() for cell in cells)
        doubts_point = self._delimiter == "semicolon" or (self._delimiter == "tab" and has_whole)
        for index, cell in enumerate(map(str.strip, cells)):
            if is_number(cell) and ("," in cell or ("." in cell and doubts_point)):
                readings = " or ".join(f"{to_number(cell, name):g}" for name in _NUMBER)
                raise InputError(
                    f"{self._source}: {place(index)} has {cell!r}, which may be {readings}. {self._flag}"
                )
        if any("." in cell and is_number(cell.strip()) for cell in cells):
            self.decimal = "point"

    def _read_each(self, text: str, decimal: str, place: Callable[[int], str]) -> Floats:
        cells = text.split("\n")
        if text.isascii() and "_" not in text and (decimal == "point" or "." not in text):
            try:
                spelled = cells if decimal == "point" else text.replace(",", ".").split("\n")
                return np.array([cell or "nan" for cell in spelled], float)
            except ValueError:
                pass
        values = np.array([to_number(cell.strip(), decimal) for cell in cells])
        for index in np.flatnonzero(np.isnan(values)).tolist():
            cell = cells[index].strip()
            if not is_missing(cell):
                start = f"{self._source}: {place(index)} has {cell[:60]!r}"
                if is_number(cell):
                    raise InputError(f"{start}, but numbers are read with a decimal {decimal}. {self._flag}")
                raise InputError(f"{start} where a number belongs. {self._remedy}")
        return values


def _read_quickly(text: str, count: int, decimal: str) -> Floats | None:
    """As one long column, which pandas parses without the GIL. None if some cell needs a closer look."""
    import pandas as pd

    try:
        column = pd.read_csv(
            io.BytesIO(f"0\n{text}\n".encode(errors="replace")),
            header=None,
            sep="\x1f",
            quoting=3,
            decimal="." if decimal == "point" else ",",
            na_values=_COMMON_MISSING,
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
        )[0]
    except ValueError:
        return None
    return column.to_numpy(float)[1:] if column.dtype.kind in "if" and len(column) == count + 1 else None
