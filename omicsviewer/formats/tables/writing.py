"""A table as CSV: feature_id, then a column for each sample."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import orjson

from omicsviewer.formats.csv_files import cell_text, csv_line
from omicsviewer.formats.files import replacing
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table


def write_table(path: Path, table: Table, progress: Progress | None = None) -> None:
    """Values have the digits that it takes to read them back exactly. Annotations are not written."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(table_lines(table, ",", progress or Progress()))


def table_lines(table: Table, delimiter: str, progress: Progress) -> Iterator[str]:
    yield csv_line(map(cell_text, ["feature_id", *table.samples]), delimiter) + "\n"
    for feature, row in zip(table.features, table.values, strict=True):
        progress.check()
        # A JSON array is a row of CSV in brackets, and orjson spells numbers ten times as fast as Python.
        numbers = orjson.dumps(np.ascontiguousarray(row, float), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        cells = numbers.decode().replace("null", "").replace(",", delimiter)
        yield f"{csv_line([cell_text(feature)], delimiter)}{delimiter}{cells}\n"
