"""An XCMS peak table, or any list of m/z and time."""

import re
from pathlib import Path

import numpy as np

from omicsviewer.formats.cells import read_cells
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.peaks import Peaks

# Headers in lower case without punctuation, best first.
_HEADERS = {
    "mz": ("mz", "mzmed", "rowmz", "averagemz", "medmz", "precursormz", "mass"),
    "apex": ("rt", "rtmed", "retentiontime", "rowretentiontime", "averagert", "medrt", "time"),
    "start": ("rtmin", "rtstart"),
    "end": ("rtmax", "rtend"),
    "height": ("maxo", "height"),
    "area": ("into", "area"),
    "signal_to_noise": ("sn", "snr"),
    "run": ("run", "file", "filename", "samplename", "sample"),
    "name": ("name", "compound", "compoundname", "metabolite", "metabolitename", "label", "featureid", "id"),
}
_UNIT = re.compile(r"[\s_.(\[]+(?:in\s)?(minutes?|min|seconds?|sec|s)[)\]]?$")


def read_peak_list(path: Path) -> PeakList:
    header, *rows = read_cells(path) or [[]]
    if rows and all(len(row) == len(header) + 1 for row in rows) and rows[0][-1]:
        header = ["", *header]  # R leaves out the header of its row names
    columns, unit = _columns(header)
    if "mz" not in columns or "apex" not in columns:
        raise InputError(f"{path}: a list of peaks needs columns for m/z and time. Head them 'mz' and 'rt'.")
    if not rows:
        raise InputError(f"{path}: it has a header but no rows. Add a row for each peak or target.")
    cells = {key: [row[i] if i < len(row) else "" for row in rows] for key, i in columns.items()}
    numbers = {
        key: _numbers(path, key, cells[key]) if key in cells else np.full(len(rows), np.nan)
        for key in ("mz", "apex", "start", "end", "height", "area", "signal_to_noise")
    }
    peaks = Peaks(width=(numbers["end"] - numbers["start"]) / 2.5, **numbers)
    found = PeakList(path.name, peaks, tuple(cells.get("run", ())), tuple(cells.get("name", ())), bool(unit))
    return found.from_minutes() if unit.startswith("min") else found


def _columns(header: list[str]) -> tuple[dict[str, int], str]:
    """The index of each known column, and the unit that the time column states."""
    texts = [name.lower() for name in header]
    plain = [re.sub(r"[^a-z0-9]", "", text) for text in texts]
    columns = {}
    for key, names in _HEADERS.items():
        if name := next((name for name in names if name in plain), None):
            columns[key] = plain.index(name)
    for index, text in enumerate(texts):
        unit = _UNIT.search(text)
        if "apex" not in columns and unit and re.sub(r"[^a-z]", "", text[: unit.start()]) in _HEADERS["apex"]:
            # With no other time column, "RT (min)" is the time in minutes and not XCMS's start of the peak.
            return {key: i for key, i in columns.items() if i != index} | {"apex": index}, unit[1]
    return columns, ""


def _numbers(path: Path, key: str, cells: list[str]) -> Floats:
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            values[row] = float(cell.replace(",", "."))
        except ValueError:
            values[row] = np.nan
        if key in ("mz", "apex") and not 0 <= values[row] < np.inf:
            noun = "an m/z" if key == "mz" else "a time"
            raise InputError(
                f"{path}: row {row + 1} has {cell!r} where {noun} belongs. Correct or remove that row."
            )
    return values
