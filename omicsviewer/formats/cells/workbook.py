"""Excel workbooks."""

import contextlib
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from omicsviewer.formats.cells import limits
from omicsviewer.formats.cells.grid import Grid, Row
from omicsviewer.formats.cells.text import chunks
from omicsviewer.model.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_PACKED = 1_000_000_000
_FAR_COLUMN = re.compile(rb"""r=["']([A-Za-z]{2,})\d""")
_FAR_ROW = re.compile(rb"""r=["'][A-Za-z]*(\d{4,12})""")


def is_workbook(path: Path) -> bool:
    return next(chunks(path), b"").startswith((_ZIP, _OLD_EXCEL))


class Worksheet(Grid):
    def __init__(self, path: Path, book: Any, name: str, decimal: str) -> None:
        self.source, self.worksheet = f"{path}, worksheet {name}", name
        self._path, self._book, self._asked = path, book, decimal

    @cached_property
    def _sheet(self) -> Any:
        with _reading(self._path):
            sheet = self._book.get_sheet_by_name(self.worksheet)
            rows = islice(sheet.iter_rows(), 200) if sheet.height else ()
            if any(type(cell) is float and cell % 1 for row in rows for cell in row):
                self.decimal = "point"
        return sheet

    def size(self) -> int:
        return int(self._sheet.height * self._sheet.width)

    def rows(self) -> Iterator[Row]:
        if not self.size():
            return
        mark = "," if self._asked == "comma" else "."
        with _reading(self._path):
            for line, values in enumerate(self._sheet.iter_rows(), 1):
                cells = [_text(value, mark) for value in values]
                if any(cell.strip() for cell in cells):
                    yield Row(line, cells)


def worksheets(path: Path, decimal: str) -> list[Worksheet]:
    """Hidden worksheets come last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = io.BytesIO()
    for chunk in chunks(path):
        content.write(chunk)
        if max(content.tell(), path.stat().st_size) > _MAX_PACKED:
            raise limits.too_large(path, _MAX_PACKED, "bytes of workbook")
    with _reading(path):
        content.seek(0)
        if content.read(4) == _ZIP:
            _check_size(path, content)
        content.seek(0)
        book = CalamineWorkbook.from_filelike(content)
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if not sheets:
        raise InputError(f"{path}: the workbook has no worksheet. Save the table as xlsx or CSV again.")
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return [Worksheet(path, book, sheet.name, decimal) for sheet in sheets]


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{path}: the workbook is damaged or has a password ({error}). Save it again as xlsx or CSV."
        ) from error


def _check_size(path: Path, content: io.BytesIO) -> None:
    """calamine fills the rectangle up to the farthest cell, so one stray cell could take all memory."""
    with zipfile.ZipFile(content) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError(
                f"{path}: this is an archive, but no xlsx workbook. Unpack it, or save it as xlsx."
            )
        limits.check_unpacked(path, content.getbuffer().nbytes, sum(part.file_size for part in parts))
        for part in parts:
            rows, columns, cells, tail = 999, 26, 0, b""
            with archive.open(part) as stream:  # this also proves the stated size and the checksum
                while chunk := stream.read(1 << 18):
                    if "worksheets" not in part.filename.lower():
                        continue
                    text, tail = tail + chunk, chunk[-32:]
                    cells += chunk.count(b"</c>")
                    rows = max([rows, *map(int, set(_FAR_ROW.findall(text)))])
                    columns = max([columns, *map(_column_number, set(_FAR_COLUMN.findall(text)))])
                    if max(cells, rows * columns) > limits.MAX_WORKSHEET_CELLS:
                        raise InputError(
                            f"{path}: a worksheet spans more than {limits.MAX_WORKSHEET_CELLS:,} cells, which is "
                            "the limit. Delete any stray cells far from the table, or save it as CSV."
                        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:8]))


def _text(value: object, mark: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", mark)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    return str(value).lower() if isinstance(value, bool) else str(value)
