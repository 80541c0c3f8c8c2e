"""Worksheets and files that describe the features or the samples of a table."""

import contextlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from omicsviewer.formats.cells import Grid, open_grids, plain
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS
from omicsviewer.formats.tables.header_row import start_plan
from omicsviewer.formats.tables.headers import FEATURE_IDS, OUR_ID
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import SHEET_COLUMNS

_MATRIX = re.compile(r"data[-_ ]?matrix", re.IGNORECASE)
_METADATA = r"(sample|variable|feature)[-_ ]?metadata"
_MAX_COLUMNS = 60


@dataclass(frozen=True)
class Companion:
    name: str
    header: list[str]
    rows: list[list[str]]

    def describing(self, names: Collection[str], subject: str) -> dict[str, dict[str, str]]:
        """The other cells of each name's row, if one column holds most of `names` and none twice.

        `subject` is "features" or "samples". Where they share names, the first header tells which are meant.
        """
        if plain(self.header[0]) in (SAMPLE_HEADERS if subject == "features" else FEATURE_IDS):
            return {}
        wanted = set(names)
        for column in range(len(self.header)):
            keys = [row[column] for row in self.rows]
            if len(wanted.intersection(keys)) > len(wanted) / 2 and len(set(keys)) == len(keys):
                others = [(c, name) for c, name in enumerate(self.header) if name and c != column]
                return {row[column]: {name: row[c] for c, name in others} for row in self.rows}
        return {}


def is_our_workbook(grids: Sequence[Grid]) -> bool:
    starts = {grid.worksheet: grid.head[0].cells[:5] for grid in grids if grid.head}
    return starts.get("samples") == ["run", *SHEET_COLUMNS] and next(iter(starts.values()))[0] == OUR_ID


def companion_files(path: Path) -> list[Path]:
    """Beside X_dataMatrix.tsv, X_sampleMetadata.tsv and X_variableMetadata.tsv."""
    if found := _MATRIX.search(path.name):
        pattern = re.escape(path.name[: found.start()]) + _METADATA + re.escape(path.name[found.end() :])
        with contextlib.suppress(OSError):
            return [f for f in sorted(path.parent.iterdir()) if re.fullmatch(pattern, f.name, re.IGNORECASE)]
    return []


def find_companions(path: Path, grids: Sequence[Grid], chosen: Grid) -> list[Companion]:
    """The other worksheets, and the companion files."""
    others = [grid for grid in grids if grid is not chosen]
    is_ours = is_our_workbook(grids)
    if is_ours:  # its other worksheets are results
        about = "features" if chosen.worksheet == "areas" else f"{chosen.worksheet[:19]} annotations"
        others = [grid for grid in others if grid.worksheet in ("samples", about)]
    named = [(f"worksheet {grid.worksheet}", grid) for grid in others]
    for file in companion_files(path):
        with contextlib.suppress(OSError, InputError):
            named.append((file.name, open_grids(file)[0]))
    companions = []
    for name, grid in named:
        with contextlib.suppress(InputError):  # a worksheet of notes must not keep the table from opening
            if len(grid.head) > 1:
                plan = start_plan(grid, TableOptions(), "plain", "")
                if 0 < len(plan.header) <= _MAX_COLUMNS:
                    rows = [row.padded(len(plan.header)) for row in grid.rows() if plan.is_item(row)]
                    header = ["rt (s)" if is_ours and cell == "rt" else cell for cell in plan.header]
                    companions.append(Companion(name, header, rows))
    return companions
