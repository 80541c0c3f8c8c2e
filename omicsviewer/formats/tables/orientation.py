"""Whether the samples of a plain table are its rows or its columns."""

import re
from collections.abc import Sequence

import numpy as np

from omicsviewer.formats.cells import plain
from omicsviewer.formats.cells.numbers import evident_decimal, to_number
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS, SHEET_HEADERS
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.formats.tables.quantities import quantity_columns

_SAMPLE = re.compile(
    r".*\.(mzml|mzxml|cdf|raw|wiff|d|cel)|(.*[\W_])?(qc|blank|pool|sample|patient|control|ctrl|case|run|inj|rep)"
    r"([\W_\d].*)?|(s|gsm)[-_]?\d+"
)
_FEATURE = re.compile(
    r"m\d+(\.\d+)?t\d+.*|(ft|f|feature|gene|met|metabolite|compound|peak|protein|ensg|hmdb)[\W_]?\d+|.*_at"
    r"|\d+\.\d+([_/@].*)?|.*\d+:\d.*|[a-z\d,-]{3,}(ine|ate|ose|ol| acid)"
)
_FEATURE_HEADERS = {*headers.FEATURE_IDS, *headers.NAMES, *headers.MZ, *headers.TIMES} - {"name", "label"}


def orient(plan: Plan, columns: Sequence[Sequence[str]], numeric: Sequence[int]) -> str:
    """Headers decide; then what the names look like; then the numbers. `columns` are those of the first rows."""
    keys = [headers.without_unit(name) for name in plan.header]
    first = next((key for key in keys[:2] if key not in headers.COUNTERS), "")
    if first in _FEATURE_HEADERS or any(plain(label) in SHEET_HEADERS for label in plan.described):
        return "columns"
    across, down = [plan.header[column] for column in numeric], columns[0]
    by_names = (
        _share(_SAMPLE, across) + _share(_FEATURE, down) - _share(_SAMPLE, down) - _share(_FEATURE, across)
    )
    if first in SAMPLE_HEADERS:
        if plan.described:  # MetaboAnalyst's layout with samples in columns
            return "columns"
        if by_names > 1:
            plan.warnings.append(
                "The rows were read as samples, but are named like features. See --samples-in."
            )
        return "rows"
    joined = sum(map(len, quantity_columns(plan.header).values()))
    if _FEATURE_HEADERS.intersection(keys) or joined > len(numeric) / 2:
        return "columns"
    if (
        (SHEET_HEADERS - {"class", "label", "type", "sequence", "group"})
        .union(SAMPLE_HEADERS)
        .intersection(keys[:12])
    ):
        return "rows"
    if abs(by_names) >= 0.25:
        return "columns" if by_names > 0 else "rows"
    between_rows, between_columns = _spreads([columns[column] for column in numeric[:200]])
    if between_rows > 3 * between_columns:
        return "columns"
    is_tall = len(down) >= min(len(across), 200)
    if between_columns > max(0.5, 3 * between_rows) and not is_tall:
        plan.warnings.append(
            "Samples were taken to be in rows, as the columns differ far more. If not, use --samples-in."
        )
        return "rows"
    if is_tall and between_columns <= 3 * between_rows and "group" not in keys:
        plan.warnings.append(
            "Nothing says which way the table lies. If samples are its rows, use --samples-in rows."
        )
    else:
        plan.question = plan.question or (
            f"line {plan.header_line} starts with {plan.header[0]!r}, which does not say whether samples are rows or "
            "columns. Use --samples-in rows or --samples-in columns."
        )
    return "columns"


def _share(pattern: re.Pattern[str], names: Sequence[str]) -> float:
    return sum(bool(pattern.fullmatch(name[:100].casefold())) for name in names) / max(1, len(names))


def _spreads(columns: Sequence[Sequence[str]]) -> tuple[float, float]:
    """How much the levels of rows, and of columns, differ. Features differ far more than samples do."""
    decimal = evident_decimal(cell for column in columns for cell in column) or "point"
    values = np.array([[to_number(cell, decimal) for cell in column] for column in columns], ndmin=2)
    if min(values.shape) < 2 or not np.isfinite(values).any():
        return 0.0, 0.0
    levels = np.ma.masked_invalid(np.arcsinh(values))
    return float(levels.mean(axis=0).std()), float(levels.mean(axis=1).std())
