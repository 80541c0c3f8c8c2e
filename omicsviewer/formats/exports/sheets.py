"""Named sheets of results, and their form as CSV files."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from omicsviewer.formats.csv_files import write_csv
from omicsviewer.formats.files import replacing
from omicsviewer.formats.tables import write_table
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import SHEET_COLUMNS, Sample
from omicsviewer.model.table import Table


@dataclass(frozen=True)
class Sheet:
    """A CSV file, or a worksheet. Its rows are read once, so they may be made as they are written."""

    name: str  # of the file, without .csv
    header: Sequence[str]
    rows: Iterable[Sequence[object]]
    folder: str = ""  # below the export's folder
    title: str = ""  # of the worksheet, where the name alone would not tell it from another
    table: Table | None = None  # the same content, which CSV writes faster and with every digit


def table_sheet(name: str, table: Table, folder: str = "") -> Sheet:
    rows = ((feature, *row.tolist()) for feature, row in zip(table.features, table.values, strict=True))
    return Sheet(name, ["feature_id", *table.samples], rows, folder, table=table)


def annotations_sheet(name: str, table: Table, folder: str = "") -> Sheet:
    header = ["feature_id", *("rt (s)" if key == "rt" else key for key in table.annotations)]
    columns = [
        map(_as_number, cells) if key in ("mz", "rt") else cells for key, cells in table.annotations.items()
    ]
    return Sheet(name, header, zip(table.features, *columns, strict=True), folder)


def _as_number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def samples_sheet(samples: Sequence[Sample]) -> Sheet:
    factors = list(dict.fromkeys(name for sample in samples for name in sample.factors))
    rows = [(s.name, s.type, s.group, s.batch, s.order, *map(s.cell, factors)) for s in samples]
    return Sheet("samples", ["run", *SHEET_COLUMNS, *factors], rows)


def write_csv_files(folder: Path, sheets: Iterable[Sheet], progress: Progress) -> list[Path]:
    """No file takes its place until all are written, so that they never describe two states of a study."""
    paths = []
    with contextlib.ExitStack() as drafts:
        for sheet in sheets:
            progress.report(f"Writing {sheet.name}")
            paths.append(folder / sheet.folder / f"{sheet.name}.csv")
            draft = drafts.enter_context(replacing(paths[-1]))
            try:
                if sheet.table is None:
                    write_csv(draft, sheet.header, cancellable(sheet.rows, progress))
                else:
                    write_table(draft, sheet.table, progress)
            except InputError as error:
                raise InputError(str(error).replace(str(draft), str(paths[-1]))) from error
        progress.check()
    return paths


def cancellable(rows: Iterable[Sequence[object]], progress: Progress) -> Iterator[Sequence[object]]:
    for row in rows:
        progress.check()
        yield row
