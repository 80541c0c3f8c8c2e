"""Worksheets and files that describe the features or the samples of a table."""

import contextlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from omicsviewer.formats.cells import Grid, open_grids
from omicsviewer.formats.tables.header_row import start_plan
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.model.errors import InputError

_MATRIX = re.compile(r"data[-_ ]?matrix", re.IGNORECASE)
_METADATA = r"(sample|variable|feature)[-_ ]?metadata"
_MAX_COLUMNS = 60


@dataclass(frozen=True)
class Companion:
    name: str
    header: list[str]
    rows: list[list[str]]

    def describing(self, names: Collection[str]) -> dict[str, dict[str, str]]:
        """The other cells of each name's row, if one column holds most of `names` and none twice."""
        wanted = set(names)
        for column in range(len(self.header)):
            keys = [row[column] for row in self.rows]
            if len(wanted.intersection(keys)) > len(wanted) / 2 and len(set(keys)) == len(keys):
                others = [(c, name) for c, name in enumerate(self.header) if name and c != column]
                return {row[column]: {name: row[c] for c, name in others} for row in self.rows}
        return {}


def find_companions(path: Path, others: Sequence[Grid]) -> list[Companion]:
    """The other worksheets; and beside X_dataMatrix.tsv, X_sampleMetadata.tsv and X_variableMetadata.tsv."""
    named = [(f"worksheet {grid.worksheet}", grid) for grid in others]
    if found := _MATRIX.search(path.name):
        pattern = re.escape(path.name[: found.start()]) + _METADATA + re.escape(path.name[found.end() :])
        with contextlib.suppress(OSError, InputError):
            for file in sorted(path.parent.iterdir()):
                if re.fullmatch(pattern, file.name, re.IGNORECASE):
                    named.append((file.name, open_grids(file)[0]))
    companions = []
    for name, grid in named:
        with contextlib.suppress(InputError):  # a worksheet of notes must not keep the table from opening
            if len(grid.head) > 1:
                plan = start_plan(grid, TableOptions(), "plain", "")
                if len(plan.header) <= _MAX_COLUMNS:
                    rows = [row.padded(len(plan.header)) for row in grid.rows() if plan.is_item(row)]
                    companions.append(Companion(name, plan.header, rows))
    return companions
