"""A table as CSV: feature_id, then a column for each sample."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import orjson

from omicsviewer.formats.csv_files import cell_text
from omicsviewer.formats.files import replacing
from omicsviewer.model.table import Table


def write_table(path: Path, table: Table) -> None:
    """Values have the digits that it takes to read them back exactly. Annotations are not written."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(_line(["feature_id", *table.samples]) + "\n")
        for feature, row in zip(table.features, table.values, strict=True):
            # A JSON array is a row of CSV in brackets, and orjson spells numbers ten times as fast as Python.
            numbers = orjson.dumps(np.ascontiguousarray(row, float), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
            file.write(f"{_line([feature])},{numbers.decode().replace('null', '')}\n")


def _line(texts: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(cell_text, texts))
    return line.getvalue().removesuffix("\r\n")
