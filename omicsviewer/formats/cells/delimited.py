"""From lines to cells."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain

from omicsviewer.formats.cells import limits
from omicsviewer.formats.cells.grid import Grid, Row
from omicsviewer.formats.cells.text import TextFile
from omicsviewer.model.errors import InputError

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_DECLARED = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_OUR_HEADER = re.compile(r"(feature_id|run),")
_MZTAB = re.compile(r"\ufeff?(MTD\tmzTab-|COM\t)")  # in which a quote is a character like any other
_QUOTED = re.compile(r'"[^"]*"')
_CONTENT = re.compile(r'[^\s,;|"\ufeff]')
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_LENGTH))  # MaxQuant writes very long cells


class TextGrid(Grid):
    def __init__(
        self, source: str, lines: Callable[[], Iterator[str]], delimiter: str, file: TextFile | None = None
    ) -> None:
        self.source, self._lines, self._file = source, lines, file
        start = _start(lines())
        declared = _DECLARED.fullmatch(start[0]) if start else None
        self._declares = bool(declared)
        self._has_quoting = not (start and _MZTAB.match(start[0]))
        self._character = DELIMITERS.get(delimiter) or (declared[1] if declared else _guess_delimiter(start))
        self.delimiter = next((name for name, sign in DELIMITERS.items() if sign == self._character), "auto")
        if self.delimiter == "auto":
            raise InputError(
                f"{source}: {start[0]!r} names an unusual separator. Save it with commas or tabs."
            )

    @property
    def encoding(self) -> str | None:
        return self._file.encoding if self._file else None

    @property
    def warnings(self) -> list[str]:
        return self._file.warnings if self._file else []

    def size(self) -> int:
        if self._file is None:
            return sum(len(row.raw) for row in self.rows())
        return self._file.cell_count(self._character)

    def rows(self) -> Iterator[Row]:
        lines = enumerate(self._lines(), 1)
        sign, skip, cells = self._character, self._declares, 0
        for number, line in lines:
            if not _has_content(line):
                continue
            if skip:
                skip = False
                continue
            width = line.count(sign) + 1
            cells += width
            if width > limits.MAX_COLUMNS:
                raise limits.too_large(self.source, limits.MAX_COLUMNS, "columns")
            if cells > limits.MAX_CELLS:
                raise limits.too_large(self.source, limits.MAX_CELLS, "cells")
            if number == 1:
                line = line.lstrip("\ufeff")
            if ('"' in line and self._has_quoting) or sign == " ":
                yield self._quoted_row(number, line.strip() if sign == " " else line, lines)
            else:
                yield Row(number, [], line, sign)

    def _quoted_row(self, number: int, line: str, following: Iterator[tuple[int, str]]) -> Row:
        sign = self._character
        end = line.rfind('"') + 1
        if sign != " " and line[end : end + 1] == sign:
            try:
                front = next(csv.reader([line[:end]], delimiter=sign, skipinitialspace=True, strict=True))
                return Row(number, front, line[end + 1 :], sign)
            except csv.Error:
                pass  # a cell goes on in the next line, or has text after its closing quote
        taken = 0

        def more() -> Iterator[str]:
            nonlocal taken
            for _, text in following:
                taken += 1
                yield text + "\n"
                if taken > 1000:
                    break
            raise csv.Error

        try:
            return Row(
                number, next(csv.reader(chain([line + "\n"], more()), delimiter=sign, skipinitialspace=True))
            )
        except csv.Error:
            raise InputError(
                f"{self.source}: a quote in line {number} is never closed. "
                "Close or remove it; if the file was cut off, copy it again."
            ) from None


def _has_content(line: str) -> bool:
    return bool(line and _CONTENT.search(line)) and not line.startswith("```")


def _start(lines: Iterator[str]) -> list[str]:
    start: list[str] = []
    length = 0
    for line in lines:
        if _has_content(line):
            start.append(line)
            length += len(line)
            if len(start) == 200 or (length > 1_000_000 and len(start) > 5):
                break
    return start


def _guess_delimiter(start: list[str]) -> str:
    """Commas are also decimal marks and parts of names, so any other sign that runs through the file wins."""
    if start and _OUR_HEADER.match(start[0]):
        return ","
    if start and _MZTAB.match(start[0]):
        return "\t"
    lines = _QUOTED.sub("q", "\n".join(line for line in start if line[0] != "#") or "\n".join(start)).split(
        "\n"
    )
    commas = [line.count(",") for line in lines]
    for sign in "\t;|":
        having = [index for index, line in enumerate(lines) if sign in line]
        if not having or len(having) < 0.6 * (len(lines) - having[0]):
            continue
        first = having[0]
        # Such as 'P1;P2' in a column of a file whose header has only commas.
        in_cells = (
            first > 0
            and commas[first - 1] > 0
            and {n - commas[first - 1] for n in commas[first:]} in ({0}, {1})
        )
        if not in_cells and (len(having) > 1 or not any(commas)):
            return sign
    words = [line.split() for line in lines]
    is_spaced = all(len(row) > 1 for row in words) and any(row[-1][-1].isdigit() for row in words[1:])
    return " " if is_spaced and not commas[0] and sum(map(bool, commas)) < len(lines) / 2 else ","
