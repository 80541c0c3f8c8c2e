"""Reading the rows that a plan points to, in blocks."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from omicsviewer.formats.cells import Grid, Row, limits
from omicsviewer.formats.cells.grid import tidy
from omicsviewer.formats.cells.numbers import NumberReader, evident_decimal
from omicsviewer.formats.tables.plan import Plan, listed
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

_BLOCK = 250_000  # cells: few enough that no step holds the GIL for long


@dataclass
class Body:
    lines: list[int]
    texts: dict[int, list[str]]  # for each column that is no value
    values: Floats  # (items, value columns)
    decimal: str = "auto"
    warnings: list[str] = field(default_factory=list)


def read_body(
    grid: Grid, plan: Plan, rows: Iterable[Row], decimal: str, progress: Progress, total: int = 0
) -> Body:
    """`total` is about how many cells the rows have."""
    text_columns = {
        *plan.ids,
        *plan.annotations,
        *([] if plan.sample_column is None else [plan.sample_column]),
    }
    body = Body([], {column: [] for column in text_columns}, np.empty(0))
    numbers = _number_reader(grid, plan, decimal)
    splitter = _Splitter(grid.source, plan)
    blocks: list[Floats] = []
    pending: list[str] = []
    columns = list(plan.values)

    def flush() -> None:
        lines = body.lines[-len(pending) :]

        def place(index: int) -> str:
            return (
                f"line {lines[index // len(columns)]}, column {plan.header[columns[index % len(columns)]]!r},"
            )

        blocks.append(numbers.read("\n".join(pending), len(pending) * len(columns), place))
        pending.clear()
        done = len(body.lines) * len(plan.header)
        if done > limits.MAX_CELLS:
            raise limits.too_large(grid.source, limits.MAX_CELLS, "cells")
        progress.report("Reading the table", min(done, total), total)

    for row in filter(plan.is_item, rows):
        if parts := splitter.split(row):
            cells, values = parts
            body.lines.append(row.line)
            for column, texts in body.texts.items():
                texts.append(tidy(cells[column]))
            pending.append(values)
            if len(pending) * len(plan.header) >= _BLOCK:
                flush()
    if pending:
        flush()
    if not blocks:
        raise InputError(
            f"{grid.source}: there are no rows below the header in line {plan.header_line}. Add some."
        )
    body.values = np.concatenate(blocks).reshape(len(body.lines), len(columns))
    body.decimal, body.warnings = numbers.decimal, splitter.finish(body.lines[-1])
    return body


def _number_reader(grid: Grid, plan: Plan, decimal: str) -> NumberReader:
    if decimal == "auto":
        decimal = grid.decimal
    if decimal == "auto":  # m/z and times show the mark where whole intensities do not
        columns = [column for column, key in plan.annotations.items() if key in ("mz", "rt")]
        rows = (row.raw for row in grid.head[:100] if columns and plan.is_item(row))
        cells = (raw[column] for raw in rows for column in (*columns, *plan.values) if column < len(raw))
        decimal = evident_decimal(cells) or "auto"
    return NumberReader(
        grid.source,
        decimal,
        grid.delimiter,
        "Correct or empty the cell, or name its column in --annotation-columns.",
        "Use --decimal point or --decimal comma, or write all numbers alike.",
    )


class _Splitter:
    """Parts a row into its text and its values, and keeps track of rows of the wrong length."""

    def __init__(self, source: str, plan: Plan) -> None:
        self._source, self._width, self._columns = source, len(plan.header), list(plan.values)
        self._start, self._count = self._columns[0], len(self._columns)
        self._values_end_row = self._columns == list(range(self._start, self._width))
        self._short: list[int] = []
        self._remarks: list[int] = []

    def split(self, row: Row) -> tuple[list[str], str] | None:
        """The cells, at least up to the last of text, and the values with one a line. None for a remark."""
        missing = self._start - len(row.front)
        if self._values_end_row and row.rest is not None and missing >= 0:
            *front, rest = row.rest.split(row.delimiter, missing)
            extra = rest.count(row.delimiter) + 1 - self._count
            if len(front) == missing and extra >= 0 and rest.endswith(row.delimiter * extra):
                return row.front + front, rest[: len(rest) - extra].replace(row.delimiter, "\n")
        cells = row.raw
        if extra_cell := next((cell for cell in cells[self._width :] if cell.strip()), None):
            raise InputError(
                f"{self._source}: line {row.line} has more cells than the header, such as {extra_cell[:60]!r}. Put "
                "quotes around cells that hold the separator, or check --delimiter and --header-row."
            )
        if len(cells) < self._width:
            if len(cells) == 1 or cells[0].startswith("#"):
                self._remarks.append(row.line)
                return None
            self._short.append(row.line)
            cells = cells + [""] * (self._width - len(cells))
        return cells, "\n".join([cells[column].replace("\n", " ") for column in self._columns])

    def finish(self, last_line: int) -> list[str]:
        if self._short == [last_line]:
            raise InputError(
                f"{self._source}: the last row, line {last_line}, has fewer cells than the others, so the file seems "
                "cut off. Copy it again, or complete or remove that row."
            )
        findings = {
            "Lines with too few cells, whose last values were read as missing": self._short,
            "Lines without values, which were left out": self._remarks,
        }
        return [f"{what}: {listed(list(map(str, lines)))}." for what, lines in findings.items() if lines]
