"""Sheets as one Excel workbook."""

import contextlib
import io
import itertools
import math
import re
import tempfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from omicsviewer.formats.exports.sheets import Sheet, cancellable
from omicsviewer.formats.files import replacing
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's
_TITLE_LENGTH = 31
_ROWS_MEASURED = 100  # for the columns' widths


def write_workbook(path: Path, sheets: Iterable[Sheet], progress: Progress) -> None:
    """Text is always written as text. A sheet with more rows than Excel holds goes on in further worksheets."""
    with (
        replacing(path) as draft,
        tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as scratch,
        _Archive(draft, progress) as archive,
    ):
        book = xlsxwriter.Workbook(archive, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same results give the same bytes
        try:
            _add_sheets(path, book, sheets, progress)
            progress.report("Packing the workbook")
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError
        finally:
            for worksheet in book.worksheets():
                with contextlib.suppress(OSError):
                    worksheet.row_data_fh.close()


class _Archive(io.BufferedWriter):
    """Lets Cancel act during packing. Once closed it ignores the zip writer, which finishes when it is collected."""

    def __init__(self, path: Path, progress: Progress) -> None:
        super().__init__(io.FileIO(path, "w"))
        self._progress, self._last_sought = progress, 0

    def write(self, data: Any) -> int:
        if self.closed:
            return len(data)
        self._progress.check()
        return super().write(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        self._last_sought = offset
        return offset if self.closed else super().seek(offset, whence)

    def tell(self) -> int:
        return self._last_sought if self.closed else super().tell()

    def flush(self) -> None:
        if not self.closed:
            super().flush()


def _add_sheets(path: Path, book: Any, sheets: Iterable[Sheet], progress: Progress) -> None:
    heading = book.add_format({"bold": True, "bg_color": "#F2F5F8", "bottom": 1, "num_format": "@"})
    text = book.add_format({"num_format": "@"})  # stays text when the cell is edited, too
    taken = {"history"}  # Excel keeps this name for itself
    for sheet in sheets:
        progress.report(f"Writing {sheet.name}")
        if len(sheet.header) > MAX_COLUMNS:
            raise InputError(
                f"{path}: {sheet.name} has {len(sheet.header):,} columns, and Excel holds {MAX_COLUMNS:,}. "
                "Export as CSV."
            )
        rows = cancellable(sheet.rows, progress)
        first = list(itertools.islice(rows, min(_ROWS_MEASURED, MAX_ROWS - 1)))
        while True:
            worksheet = book.add_worksheet(_legal_title(sheet.title or sheet.name, taken))
            _lay_out(worksheet, sheet.header, first)
            _write_row(path, worksheet, 0, sheet.header, heading)
            line = 0
            for line, row in enumerate(itertools.islice(itertools.chain(first, rows), MAX_ROWS - 1), 1):
                _write_row(path, worksheet, line, row, text)
            worksheet.autofilter(0, 0, line, len(sheet.header) - 1)
            if not (first := list(itertools.islice(rows, min(_ROWS_MEASURED, MAX_ROWS - 1)))):
                break


def _legal_title(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", "_", wanted)
    for number in itertools.count(1):
        suffix = f" {number}" if number > 1 else ""
        room = 2 * (_TITLE_LENGTH - len(suffix))  # Excel counts in UTF-16
        short = stem.encode("utf-16-le", "replace")[:room].decode("utf-16-le", "ignore")
        title = (short.strip("' ") or "sheet") + suffix
        if title.casefold() not in taken:
            break
    taken.add(title.casefold())
    return title


def _lay_out(worksheet: Any, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    worksheet.freeze_panes(1, 1)
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for column, (name, *cells) in enumerate(zip(header, *rows, strict=True)):
        longest = max((len(c) if isinstance(c, str) else min(len(str(c)), 11) for c in cells), default=0)
        # The header shares its cell with the filter's button.
        worksheet.set_column(column, column, min(max(len(name) + 4, longest + 2, 8), 50))


def _write_row(path: Path, worksheet: Any, line: int, row: Sequence[object], text_format: Any) -> None:
    for column, value in enumerate(row):
        if isinstance(value, bool | np.bool_):
            worksheet.write_boolean(line, column, bool(value))
        elif isinstance(value, float | int | np.floating | np.integer):
            if math.isfinite(value):
                worksheet.write_number(line, column, float(value))
        elif value:
            text = str(value)
            if len(text) > MAX_CHARACTERS:
                raise InputError(
                    f"{path}: a text in row {line + 1} of {worksheet.name} has {len(text):,} characters, and a "
                    f"cell of Excel holds {MAX_CHARACTERS:,}. Export as CSV."
                )
            if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
                worksheet.write_rich_string(line, column, text[0], text[1], text[2:], text_format)
            else:
                worksheet.write_string(line, column, text, text_format)
