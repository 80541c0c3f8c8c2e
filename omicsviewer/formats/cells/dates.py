"""Dates and times, as far as they give an order."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime

from omicsviewer.model.errors import InputError

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d)(.*)")


def date_ranks(cells: Sequence[str]) -> list[int]:
    """1 for the earliest. Equal dates keep the order of their rows."""
    readings = [[_moment(cell, day_first) for cell in cells] for day_first in (True, False)]
    ranks = [_ranks([m for m in moments if m]) for moments in readings if all(moments)]
    if not ranks:
        bad = cells[min(readings, key=lambda moments: moments.count(None)).index(None)]
        raise InputError(f"the order {bad!r} is neither a number nor a date like the others. Correct it.")
    if ranks[0] != ranks[-1]:
        doubtful = next(cell for cell, one, other in zip(cells, *readings, strict=True) if one != other)
        raise InputError(
            f"the date {doubtful!r} may start with the day or the month, and the run order depends on it. "
            "Write dates as 2024-01-31, or number the runs."
        )
    return ranks[0]


def _ranks(moments: list[datetime]) -> list[int]:
    ranks = [0] * len(moments)
    for rank, index in enumerate(sorted(range(len(moments)), key=moments.__getitem__), 1):
        ranks[index] = rank
    return ranks


def _moment(cell: str, day_first: bool) -> datetime | None:
    from dateutil import parser

    if found := _DAY_AND_MONTH.fullmatch(cell):
        first, sign, second, year, time = found.groups()
        day, month = (first, second) if day_first or sign == "." else (second, first)
        if int(month) > 12:
            return None
        cell = f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}{time}"
    elif len(re.findall(r"\d+", cell)) < 2:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # about the names of time zones
            moment = parser.parse(cell, default=datetime(2000, 1, 1))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, ArithmeticError):
        return None
