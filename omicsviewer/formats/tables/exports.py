"""The exports of programs that write one row for each feature under a header of their own."""

from collections.abc import Callable
from dataclasses import dataclass

from omicsviewer.formats.cells import Grid, plain
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.header_row import take_describing_rows
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.formats.tables.quantities import quantity_columns
from omicsviewer.model.errors import InputError

MAXQUANT_FLAGS = ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site")


@dataclass(frozen=True)
class Export:
    """All of them give times in minutes, and most write 0 where they found nothing."""

    description: str
    recognises: Callable[[set[str]], bool]  # from the plain headers
    plan: Callable[[Grid, Plan, TableOptions], None]


def _keys(plan: Plan) -> list[str]:
    return [plain(name) for name in plan.header]


def _take(plan: Plan, values: dict[int, str], ids: tuple[str, ...]) -> None:
    """The columns before the values are annotation."""
    plan.values = values
    plan.ids = [headers.find(_keys(plan), ids) or 0]
    plan.annotations = {
        column: name for column, name in enumerate(plan.header[: min(values, default=0)]) if name
    }


def _joined_columns(plan: Plan, options: TableOptions) -> dict[int, str]:
    quantities = quantity_columns(plan.header)
    if not quantities:
        raise InputError(
            "it has no columns of areas or intensities. Export those too, or use --layout plain."
        )
    return quantities[plan.choose_quantity(list(quantities), options)]


def _mzmine(grid: Grid, plan: Plan, options: TableOptions) -> None:
    _take(plan, _joined_columns(plan, options), ("rowid", "id"))
    samples = tuple(plan.values.values())
    plan.annotations = {
        column: name
        for column, name in enumerate(plan.header)
        if name and not name.startswith(("datafile:", *(f"{sample} " for sample in samples)))
    }


def _maxquant(grid: Grid, plan: Plan, options: TableOptions) -> None:
    _take(plan, _joined_columns(plan, options), ("sequence", "proteinids", "majorityproteinids"))
    kept = (
        "proteinnames",
        "genenames",
        "proteins",
        "majorityproteinids",
        "score",
        "qvalue",
        *map(plain, MAXQUANT_FLAGS),
    )
    plan.annotations = {column: name for column, name in enumerate(plan.header) if plain(name) in kept}


def _ms_dial(grid: Grid, plan: Plan, options: TableOptions) -> None:
    take_describing_rows(grid, plan, below=False)
    keys = _keys(plan)
    labels = [cells.index(label) for label, cells in plan.described.items()]
    last = headers.find(keys, ("msmsspectrum", "eispectrum", "spectrumreferencefilename"))
    if not labels and last is None:
        raise InputError(
            "the rows above MS-DIAL's header are missing. Export it again, or use --layout plain."
        )
    first = 1 + max(labels or [last or 0])
    above = [row.padded(len(keys)) for row in grid.head if row.line < plan.header_line]
    summaries = {c for cells in above for c, cell in enumerate(cells) if cell.lower() in ("average", "stdev")}
    columns = range(first, min((column for column in summaries if column >= first), default=len(keys)))
    _take(plan, {column: plan.header[column] for column in columns}, ("alignmentid",))


def _progenesis(grid: Grid, plan: Plan, options: TableOptions) -> None:
    """A line above the header names blocks of columns, and the next one the first sample of each group."""
    width = len(plan.header)
    above = [row for row in grid.head if row.line < plan.header_line][-2:]
    lines = [row.padded(width) for row in above]
    titles = next(
        (cells for cells in lines if any(plain(cell).endswith("abundance") for cell in cells)), None
    )
    if titles is None:
        raise InputError(
            "the line that marks the abundances is missing. Export it again, or use --layout plain."
        )
    groups = lines[-1] if lines[-1] is not titles else [""] * width
    later = ("acceptedcompoundid", "accepteddescription", "acceptedid")
    ends = [c for c in range(width) if titles[c] or groups[c] == "Tags" or plain(plan.header[c]) in later]
    blocks = {
        titles[start]: range(start, min((end for end in ends if end > start), default=width))
        for start in ends
        if plain(titles[start]).endswith("abundance")
    }
    size = min(map(len, blocks.values()))
    # Raw values first: normalizing is a step of its own here.
    block = blocks[plan.choose_quantity(sorted(blocks, key=lambda name: "raw" not in name.lower()), options)][
        :size
    ]
    _take(plan, {column: plan.header[column] for column in block}, ("compound", "accession"))
    taken = {column for columns in blocks.values() for column in columns[:size]}.union(plan.ids)
    plan.annotations = {
        column: name for column, name in enumerate(plan.header) if name and column not in taken
    }
    for column in block[1:]:
        groups[column] = groups[column] or groups[column - 1]
    plan.described["group"] = groups
    plan.zeros = "keep"  # it integrates the same outline in every run, so its zeros are measured
    plan.describing_lines.update(row.line for row in above)


def _el_maven(grid: Grid, plan: Plan, options: TableOptions) -> None:
    keys = _keys(plan)
    last = headers.find(keys, ("parent", "ppmdiff", "expectedrtdiff", "formula", "compoundid", "maxquality"))
    _take(plan, {c: plan.header[c] for c in range((last or 0) + 1, len(keys))}, ("groupid",))


EXPORTS = {
    "mzmine": Export(
        "an MZmine feature list",
        lambda keys: (
            ("rowmz" in keys and any(key.endswith(("peakarea", "peakheight")) for key in keys))
            or ("mz" in keys and any(key.startswith("datafile") and key.endswith("area") for key in keys))
        ),
        _mzmine,
    ),
    "ms-dial": Export(
        "an MS-DIAL alignment", lambda keys: {"alignmentid", "spectrumreferencefilename"} <= keys, _ms_dial
    ),
    "progenesis": Export(
        "a Progenesis QI export",
        lambda keys: (
            {"compound", "chromatographicpeakwidthmin"} <= keys or {"accession", "confidencescore"} <= keys
        ),
        _progenesis,
    ),
    "el-maven": Export(
        "an El-MAVEN export", lambda keys: {"groupid", "medmz", "maxquality"} <= keys, _el_maven
    ),
    "maxquant": Export(
        "a MaxQuant table",
        lambda keys: "majorityproteinids" in keys or {"sequence", "leadingrazorprotein"} <= keys,
        _maxquant,
    ),
}
