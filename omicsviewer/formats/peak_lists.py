"""An XCMS peak table, or any list of m/z and time."""

import re
from pathlib import Path

import numpy as np

from omicsviewer.formats.cells import Grid, is_units, open_grids
from omicsviewer.formats.cells.numbers import evident_decimal, to_number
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
_NUMERIC = ("mz", "apex", "start", "end", "height", "area", "signal_to_noise")
_UNIT = re.compile(r"[\s_.(\[]+(?:in\s)?(minutes?|min|seconds?|sec|s)[)\]]?$")


def read_peak_list(path: Path) -> PeakList:
    grid, start = _find_header(path)
    first, *rows = grid.all_rows()[start:]
    header = first.cells
    if rows and all(len(row.raw) == len(header) + 1 for row in rows) and any(row.cells[-1] for row in rows):
        header = ["", *header]  # R leaves out the header of its row names
    columns, unit = _columns(header)
    if rows and is_units(rows[0].cells):
        stated = _UNIT.search(" " + rows.pop(0).padded(len(header))[columns["apex"]].lower())
        unit = stated[1] if stated else unit
    if rows and rows[-1].is_total:
        del rows[-1]
    rows = [row for row in rows if not (row.is_comment and not any(row.cells[1:]))]
    if not rows:
        raise InputError(f"{path}: it has a header but no rows. Add a row for each peak or target.")
    if wide := next((row for row in rows if any(row.raw[len(header) :])), None):
        raise InputError(
            f"{path}: line {wide.line} has more cells than the header. "
            "Put quotes around cells that hold the separator."
        )
    table = [row.padded(len(header)) for row in rows]
    cells = {key: [row[column] for row in table] for key, column in columns.items()}
    numbers = _numbers(grid, [row.line for row in rows], cells)
    peaks = Peaks(width=(numbers["end"] - numbers["start"]) / 2.5, **numbers)
    found = PeakList(path.name, peaks, tuple(cells.get("run", ())), tuple(cells.get("name", ())), bool(unit))
    return found.from_minutes() if unit.startswith("min") else found


def _find_header(path: Path) -> tuple[Grid, int]:
    """The first row, of any worksheet, that names m/z and time."""
    for grid in open_grids(path):
        for index, row in enumerate(grid.head[:50]):
            if {"mz", "apex"} <= _columns(row.cells)[0].keys():
                return grid, index
    raise InputError(f"{path}: a list of peaks needs columns for m/z and time. Head them 'mz' and 'rt'.")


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


def _numbers(grid: Grid, lines: list[int], cells: dict[str, list[str]]) -> dict[str, Floats]:
    """A peak needs its m/z and its time; what else is no number is missing."""
    given = [cell for key in _NUMERIC for cell in cells.get(key, ())]
    # An m/z of 300,125 has three decimals: it is never 300 thousand.
    decimal = evident_decimal(given) or ("comma" if any("," in cell for cell in cells["mz"]) else "point")
    other = "point" if decimal == "comma" else "comma"
    numbers = {}
    for key in _NUMERIC:
        texts = cells.get(key, [""] * len(lines))
        numbers[key] = np.array([to_number(cell, decimal) for cell in texts])
        for row in np.flatnonzero(np.isnan(numbers[key])):
            numbers[key][row] = to_number(texts[row], other)
    for key, noun in (("mz", "an m/z"), ("apex", "a time")):
        for row in np.flatnonzero(~(np.isfinite(numbers[key]) & (numbers[key] >= 0))):
            raise InputError(
                f"{grid.source}: line {lines[row]} has {cells[key][row]!r} where {noun} belongs. "
                "Correct or remove that row."
            )
    return numbers
