"""What each row and column of a file is taken for."""

from collections.abc import Callable
from dataclasses import dataclass, field

from omicsviewer.formats.cells import Row
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.model.errors import InputError


@dataclass
class Plan:
    """Columns are counted from 0. An item is what a row stands for: a feature, a sample, or one value."""

    layout: str
    description: str  # completes "Read as ..."
    header_line: int
    header: list[str]
    ids: list[int] = field(default_factory=list)  # together they name an item; none numbers the items
    values: dict[int, str] = field(default_factory=dict)  # with the name that each has in the table
    annotations: dict[int, str] = field(default_factory=dict)  # with their keys
    numbers_aside: list[str] = field(default_factory=list)  # headers of numeric columns that are not values
    samples_in: str = "columns"
    sample_column: int | None = None  # in a long table
    described: dict[str, list[str]] = field(default_factory=dict)  # text about each column, such as its group
    describing_lines: set[int] = field(default_factory=set)
    units: list[str] = field(default_factory=list)  # from a row below the header
    accepts: Callable[[Row], bool] = lambda row: True
    # Annotations from elsewhere in the file, for each value of the annotation `lookup_key`.
    lookup: dict[str, dict[str, str]] = field(default_factory=dict)
    lookup_key: str = ""
    zeros: str = "keep"
    time_unit: str = "auto"
    quantities: tuple[str, ...] = ()
    quantity: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    question: str = ""  # a plan with a question is only a guess to show

    def is_item(self, row: Row) -> bool:
        return row.line > self.header_line and row.line not in self.describing_lines and self.accepts(row)

    def choose_quantity(self, available: list[str], options: TableOptions) -> str:
        """The first is the default."""
        self.quantities = tuple(available)
        wanted = (options.quantity or available[0]).casefold()
        self.quantity = next((name for name in available if name.casefold() == wanted), None)
        if self.quantity is None:
            raise InputError(
                f"it has no quantity {options.quantity!r}. Use --quantity with {listed(available)}."
            )
        others = [name for name in available if name != self.quantity]
        choice = f" The file also has {listed(others)}: choose with --quantity." if others else ""
        self.notes.append(f"The values are {self.quantity}.{choice}")
        return self.quantity

    def columns(self, names: str | None, flag: str) -> list[int]:
        """The columns that an option lists, by header, by number from 1, or as a range such as 2-5."""
        headers = [name.casefold() for name in self.header]
        text = (names or "").strip().casefold()
        found: list[int] = []
        for name in [text] if text and text in headers else filter(None, map(str.strip, text.split(","))):
            first, _, last = name.partition("-")
            last = last or first
            if name in headers:
                found.append(headers.index(name))
            elif first.isdecimal() and last.isdecimal() and 1 <= int(first) <= int(last) <= len(headers):
                found += range(int(first) - 1, int(last))
            else:
                raise InputError(f"{flag} names {name!r}, but the columns are {listed(self.header)}.")
        return found


def listed(names: list[str], most: int = 8) -> str:
    shown = ", ".join(name[:60] for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
