"""Sample sheets."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.cells import Grid, is_units, open_grids, pasted_grid, plain, words
from omicsviewer.formats.cells.dates import date_ranks
from omicsviewer.formats.cells.numbers import evident_decimal, is_missing, is_number, to_number
from omicsviewer.formats.csv_files import write_csv
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import SHEET_COLUMNS, Sample

# Headers as `plain` spells them, best first.
SAMPLE_HEADERS = words(
    "run runname filename file rawfile rawfilename datafile datafilename msfile rawspectraldatafile sample samplename "
    "sampleid samples samplenames samplemetadata samplecode replicatename injectionname runid "
    "patientid patient subjectid subject specimen animalid"
)
_NAME_HEADERS = (*SAMPLE_HEADERS, "name", "id", "replicate", "injection")
_DATES = (
    "acquisitiondatetime acquisitiontime acquiredtime acquired acqdatetime datetime timestamp injectiontime "
)
_DATES += "acquisitiondate dateacquired injectiondate rundate analysisdate date"
_SYNONYMS = {
    "type": words("type sampletype filetype injectiontype runtype qctype role"),
    "group": words("group class samplegroup sampleclass classid groups condition treatment phenotype label"),
    "batch": words("batch batchid batchnumber batchno analyticalbatch block plate"),
    "order": words(
        "order injectionorder runorder analyticalorder acquisitionorder injorder injectionnumber injectionno "
        f"runnumber sequence injection {_DATES}"
    ),
}
SHEET_HEADERS = frozenset(name for names in _SYNONYMS.values() for name in names)
_TYPES = {
    "blank": re.compile(r".*blank.*|blk\d*|solvent|wash"),
    "qc": re.compile(r"(pool(ed)?|[pbst])?qc.*|.*qc|(study|sample)?pool(ed)?(sample)?\d*|qualitycontrol.*"),
    "sample": re.compile(r"|(study|biological)?samples?|unknown|unk|analyte|study|subject"),
}
_OTHER_TYPES = re.compile(r"(reference|standard|std|calibra).*|ref|cal")
STATED_TYPE = "stated type"  # the factor that keeps a type such as Standard
_NOT_GIVEN = ("na", "n/a", "#n/a", "nan", "null")


def read_sample_sheet(path: Path) -> list[Sample]:
    """Of a workbook, the worksheet that has most of a sheet's columns."""
    grids = open_grids(path)
    return _read(max(grids, key=lambda grid: _find_header(grid)[1]))


def parse_sample_sheet(text: str) -> list[Sample]:
    """Cells that were copied from a spreadsheet, with their header."""
    return _read(pasted_grid(text))


def has_sheet_header(text: str) -> bool:
    """Whether pasted cells are a whole sheet. The word sample alone is also a type, so more is asked for."""
    rows = [[plain(cell) for cell in row.cells] for row in pasted_grid(text).head[:5]]
    if any(set(row) & set(_NAME_HEADERS) and set(row) & SHEET_HEADERS for row in rows):
        return True
    if len(rows) < 2 or len(rows[0]) < 2 or rows[0][0] not in _NAME_HEADERS:
        return False
    return not all(_known_type(row[0]) for row in rows[1:])


def _find_header(grid: Grid) -> tuple[int, int]:
    """The index of the row with the most known headers, and how well it does."""
    scores = [0]
    for row in grid.head[:50]:
        names = {plain(cell) for cell in row.cells}
        known = len(names & SHEET_HEADERS) + 2 * bool(names.intersection(_NAME_HEADERS))
        scores.append(known if len(names - {""}) > 1 or len(scores) == 1 else min(known, 1))
    return max(0, scores.index(max(scores)) - 1), max(scores)


def _read(grid: Grid) -> list[Sample]:
    rows = grid.all_rows()[_find_header(grid)[0] :]
    header, rows = (rows[0].cells if rows else []), rows[1:]
    if rows and all(len(row.raw) == len(header) + 1 for row in rows) and any(row.cells[-1] for row in rows):
        header = ["", *header]  # R leaves out the header of its row names
    keys = [plain(name) for name in header]
    name_column = next((keys.index(name) for name in _NAME_HEADERS if name in keys), None)
    if name_column is None and keys[:1] == [""] and any(row.first for row in rows):
        name_column = 0
    if name_column is None:
        raise InputError(
            f"{grid.source}: no column is headed 'run' or 'sample'. Add one that names each run."
        )
    if rows and is_units(rows[0].cells) and not rows[0].padded(len(header))[name_column].isalnum():
        del rows[0]
    rows = [row for row in rows if not (row.first.startswith("# ") and not any(row.cells[1:]))]
    for row in rows:
        if extra := next((cell for cell in row.cells[len(header) :] if cell), None):
            raise InputError(
                f"{grid.source}: line {row.line} has {extra!r} beyond the last header. "
                "Give that column a header, or put quotes around cells that hold the separator."
            )
        if not row.padded(len(header))[name_column]:
            raise InputError(
                f"{grid.source}: line {row.line} names no run. Fill in the name or remove the row."
            )
    table = [row.padded(len(header)) for row in rows]
    columns: dict[str, list[str]] = {}
    for index, name in enumerate(header):
        cells = [row[index] for row in table]
        if name and index != name_column and columns.setdefault(name, cells) != cells:
            raise InputError(f"{grid.source}: two columns are headed {name!r}. Rename or remove one.")
    is_ours = header[:5] == ["run", *SHEET_COLUMNS]
    try:
        return samples_from([row[name_column] for row in table], columns, as_typed=is_ours)
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from error


def samples_from(
    names: Sequence[str], columns: Mapping[str, Sequence[str]], *, as_typed: bool = False
) -> list[Sample]:
    """A sheet from columns under any headers. Unless `as_typed`, a group or batch such as NA is empty."""
    factors = dict(columns)
    own: dict[str, Sequence[str]] = {}
    for column, synonyms in _SYNONYMS.items():
        headers = {plain(header).removeprefix("attribute"): header for header in reversed(factors)}
        if key := next((name for name in synonyms if name in headers), None):
            header = column if column in factors else headers[key]
            own[column] = factors[header] if key in _DATES.split() else factors.pop(header)
            if key.endswith("date") and "time" in headers:
                own[column] = [
                    " ".join(pair).strip() for pair in zip(own[column], factors[headers["time"]], strict=True)
                ]
    empty = [""] * len(names)
    groups, batches, types = (
        [cell if as_typed else _level(cell) for cell in own.get(column, empty)]
        for column in ("group", "batch", "type")
    )
    orders = _orders(own.get("order", empty))
    samples = []
    for row, name in enumerate(names):
        kept = {header: cells[row] for header, cells in factors.items() if cells[row]}
        kind = _known_type(types[row] if "type" in own else groups[row])
        if kind is None and "type" in own:
            _refuse_misspelled_type(name, types[row])
            kept[STATED_TYPE] = types[row]
        group = groups[row] if "group" in own else kept.get(STATED_TYPE, "")
        samples.append(Sample(name, kind or "sample", group, batches[row], orders[row], kept))
    return samples


def _level(cell: str) -> str:
    """A column of whole numbers with a gap is often saved as 1.0, 2.0, NaN."""
    return "" if cell.lower() in _NOT_GIVEN else re.sub(r"^(\d+)\.0$", r"\1", cell)


def _known_type(text: str) -> str | None:
    return next((kind for kind, pattern in _TYPES.items() if pattern.fullmatch(plain(text))), None)


def _refuse_misspelled_type(name: str, text: str) -> None:
    if difflib.get_close_matches(plain(text), ("blank", "pool", "qc"), cutoff=0.75):
        raise InputError(f"The type of {name} is {text!r}. Use sample, qc or blank.")


def _orders(cells: Sequence[str]) -> list[int | None]:
    """Whole numbers are kept; other numbers and dates become ranks."""
    given = [cell for cell in cells if not is_missing(cell)]
    if all(map(is_number, given)):
        decimal = evident_decimal(given) or "point"
        numbers = [to_number(cell, decimal) for cell in given]
        if bad := next((cell for cell, n in zip(given, numbers, strict=True) if not abs(n) < 1e15), None):
            raise InputError(f"the order {bad!r} is not a number like the others. Use a whole number.")
        ranks = {number: rank for rank, number in enumerate(sorted(set(numbers)), 1)}
        are_whole = all(number.is_integer() for number in numbers)
        found = iter([int(number) if are_whole else ranks[number] for number in numbers])
    elif any(map(is_number, given)):
        bad = next(cell for cell in given if not is_number(cell))
        raise InputError(f"the order {bad!r} is not a number like the others. Use a whole number.")
    else:
        found = iter(date_ranks(given))
    return [None if is_missing(cell) else next(found) for cell in cells]


def with_cell(sample: Sample, column: str, text: str) -> Sample:
    text = text.strip()
    if column == "type":
        kind = "sample" if _OTHER_TYPES.fullmatch(plain(text)) else _known_type(text)
        if kind is None:
            raise InputError(f"The type of {sample.name} is {text!r}. Use sample, qc or blank.")
        return replace(sample, type=kind)
    if column == "order":
        try:
            return replace(sample, order=int(text) if text else None)
        except ValueError:
            raise InputError(f"The order of {sample.name} is {text!r}. Use a whole number.") from None
    if column == "group":
        return replace(sample, group=text)
    if column == "batch":
        return replace(sample, batch=text)
    return replace(
        sample, factors={name: value for name, value in {**sample.factors, column: text}.items() if value}
    )


def write_sample_sheet(path: Path, samples: Sequence[Sample]) -> None:
    columns = [*SHEET_COLUMNS, *dict.fromkeys(name for sample in samples for name in sample.factors)]
    write_csv(path, ["run", *columns], ([sample.name, *map(sample.cell, columns)] for sample in samples))
