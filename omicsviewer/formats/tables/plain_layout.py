"""A table from no known program: one column names the rows, some annotate them, and the others hold values."""

from collections.abc import Collection, Sequence

from omicsviewer.formats.cells import Grid, plain
from omicsviewer.formats.cells.numbers import is_number, is_text, to_number
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.header_row import take_describing_rows
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.orientation import orient
from omicsviewer.formats.tables.plan import Plan, listed
from omicsviewer.formats.tables.quantities import quantity_columns

Columns = Sequence[Sequence[str]]


def plan_plain(grid: Grid, plan: Plan, options: TableOptions, listed_features: Collection[str]) -> None:
    """`listed_features` are the headers that another worksheet describes as features."""
    take_describing_rows(grid, plan)
    width = len(plan.header)
    rows = [row.padded(width) for row in grid.head if plan.is_item(row)][: max(10, 100_000 // max(1, width))]
    columns = list(zip(*rows, strict=True)) or [()] * width
    numeric = [column for column in range(width) if _is_numeric(columns[column])]
    if options.header_row is None:
        _doubt_header(plan)
    if options.samples_in != "auto":
        plan.samples_in = options.samples_in
    else:
        named = [column for column in numeric if column]
        plan.samples_in = "rows" if listed_features else orient(plan, columns, named)
    plan.ids = _ids(plan, columns, numeric)
    numeric = [column for column in numeric if column not in plan.ids]
    if plan.samples_in == "rows":
        values = [column for column in numeric if plan.header[column] in listed_features]
        plan.values = {
            column: plan.header[column] for column in values or _feature_columns(plan, columns, numeric)
        }
    else:
        plan.values = _sample_columns(plan, columns, numeric, options)
    others = [
        column
        for column in range(width)
        if column not in plan.values
        and (plan.header[column] or (any(columns[column]) and column not in numeric))
    ]
    plan.annotations = {column: plan.header[column] for column in others}
    _warn_of_doubtful_columns(plan, columns, numeric)
    described = {"samplemetadata": "samples", "variablemetadata": "features"}.get(plain(plan.header[0]))
    if described and not options.value_columns and not _is_matrix(plan, described):
        plan.question = (
            f"it describes {described}, and holds no intensities. Open the dataMatrix file beside it, "
            "which brings this one along. If it does hold them, use --value-columns."
        )


def _is_matrix(plan: Plan, described: str) -> bool:
    """A matrix is sometimes headed as its metadata is, and then holds many columns of numbers and no others."""
    return described == "features" and len(plan.values) == len(plan.header) - 1 > 2


def _is_numeric(cells: Sequence[str]) -> bool:
    """An empty column counts: it may be a sample in which nothing was found."""
    texts = sum(map(is_text, cells))
    return not texts or texts <= sum(map(is_number, cells))


def _doubt_header(plan: Plan) -> None:
    first, *others = plan.header or [""]
    is_known = not first or headers.is_about_features(first) or headers.is_about_samples(first)
    if is_known or not others or any(map(is_text, others)):
        return
    numbers = [to_number(cell, "point") for cell in others]
    if is_number(first) or not all(n.is_integer() for n in numbers) or numbers != sorted(set(numbers)):
        plan.question = (
            f"line {plan.header_line} ({listed(plan.header, 3)}) looks like values, not like a header. "
            f"Add a row of names, or use --header-row {plan.header_line} if these are the names."
        )


def _ids(plan: Plan, columns: Columns, numeric: list[int]) -> list[int]:
    keys = [headers.without_unit(name) for name in plan.header]
    best = SAMPLE_HEADERS if plan.samples_in == "rows" else headers.FEATURE_IDS
    for column in (keys.index(name) for name in best if name in keys):
        if column == 0 or len(set(columns[column])) == len(columns[column]):
            return [column]
    cells = columns[0]
    counts = list(cells) in ([str(n + start) for n in range(len(cells))] for start in (0, 1))
    if keys[0] in headers.COUNTERS and counts and len(keys) > 1 and 1 not in numeric:
        return [1] if len(set(columns[1])) == len(cells) else [0]
    if keys[0] in headers.POSITIONS:
        found = (headers.find(keys, names) for names in (headers.MZ, headers.TIMES))
        return [column for column in found if column is not None]
    is_known = (
        not keys[0] or headers.is_about_features(plan.header[0]) or headers.is_about_samples(plan.header[0])
    )
    if 0 in numeric and not is_known:
        if not all(cell.isdecimal() for cell in cells) or len(set(cells)) < len(cells):
            plan.warnings.append(
                f"The first column, {plan.header[0]}, was read as values, and the rows were numbered. "
                "If it names them, use --id-column 1."
            )
            return []
        plan.warnings.append(
            f"The numbers under {plan.header[0]} were read as names. If they are values, use --id-column none."
        )
    return [0]


def _feature_columns(plan: Plan, columns: Columns, numeric: list[int]) -> list[int]:
    values = [c for c in numeric if plan.header[c] and not headers.is_about_samples(plan.header[c])]
    # Codes such as a tumour's grade stand among the columns that describe the samples.
    chosen = set(numeric)
    last_text = max((c for c in range(len(plan.header) // 2) if c not in chosen), default=0)
    return [c for c in values if c > last_text or not _are_codes(columns[c])]


def _are_codes(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() and len(cell) < 4 for cell in cells if is_number(cell))


def _sample_columns(
    plan: Plan, columns: Columns, numeric: list[int], options: TableOptions
) -> dict[int, str]:
    header = plan.header
    if header[0] == headers.OUR_ID:
        return _our_sample_columns(plan, numeric)
    has_mz = any(headers.without_unit(name) in headers.MZ for name in header)
    values = [
        c
        for c in numeric
        if header[c]
        and (not headers.is_about_features(header[c]) or (plain(header[c]) == "z" and not has_mz))
    ]
    keys = [plain(name) for name in header]
    # Unknown numbers that stand before m/z or time are annotation too, if more columns follow.
    last = max(
        (c for c, name in enumerate(header) if headers.without_unit(name) in headers.POSITIONS), default=0
    )
    if len(after := [column for column in values if column > last]) > len(values) / 2:
        values = after
    if "npeaks" in keys:
        counts = _class_counts(columns, keys.index("npeaks"))
        values = [column for column in values if column not in counts]
    quantities = quantity_columns(header)
    samples = {name for found in quantities.values() for name in found.values()}
    of_samples = [
        c for c in values if header[c].startswith(tuple(samples)) or header[c].endswith(tuple(samples))
    ]
    joined = {column for found in quantities.values() for column in found}.union(of_samples)
    is_single_ours = keys[0] == "featureid" and len(quantities) == 1
    if len(samples) > 1 and len(joined) >= 0.6 * len(values) and not is_single_ours:
        if others := [header[column] for column in values if column not in joined]:
            plan.warnings.append(
                f"Not taken for samples: {listed(others)}. If they are, use --value-columns."
            )
        return quantities[plan.choose_quantity(list(quantities), options)]
    measured = [column for column in values if not headers.is_statistic(header[column])]
    return {column: header[column] for column in (measured if measured or len(values) == 1 else values)}


def _our_sample_columns(plan: Plan, numeric: list[int]) -> dict[int, str]:
    """In the form that OmicsViewer writes, a sample may have any name but those of m/z and time."""
    values = {
        c: plan.header[c] for c in numeric if plan.header[c] and not headers.is_position(plan.header[c])
    }
    doubtful = [
        name
        for name in values.values()
        if len(name) > 1 and (headers.is_about_features(name) or headers.is_statistic(name))
    ]
    if doubtful:
        plan.warnings.append(
            f"Read as samples: {listed(doubtful)}. If they are not, use --annotation-columns."
        )
    return values


def _class_counts(columns: Columns, peaks: int) -> range:
    """After npeaks, XCMS counts the samples of each class that have a peak."""
    left = [to_number(cell, "point") for cell in columns[peaks]]
    end = peaks + 1
    while end < len(columns) and all(cell.isdecimal() for cell in columns[end]):
        left = [room - to_number(cell, "point") for room, cell in zip(left, columns[end], strict=True)]
        if min(left, default=-1) < 0:
            break
        end += 1
    return range(peaks + 1, end)


def _warn_of_doubtful_columns(plan: Plan, columns: Columns, numeric: list[int]) -> None:
    first = min(plan.values, default=len(plan.header))
    chosen = set(numeric)
    among = [plan.header[c] for c in numeric if c > first and c not in plan.values and any(columns[c])]
    among = [name for name in among if name and headers.without_unit(name) not in headers.POSITIONS]
    is_known = headers.is_about_samples if plan.samples_in == "rows" else headers.is_about_features
    before = [plan.header[c] for c in numeric if c < first and any(columns[c])]
    if unknown := [name for name in before if name and not is_known(name) and not headers.is_statistic(name)]:
        plan.warnings.append(
            f"The numbers under {listed(unknown)} were kept as annotation. If they are values, use --value-columns."
        )
    if among and not plan.quantity:
        plan.warnings.append(
            f"By their headers, {listed(among)} hold no intensities. If they do, use --value-columns."
        )
    for column in range(first, len(plan.header)):
        name, cells = plan.header[column], columns[column]
        if not name and column in chosen and any(cells):
            plan.warnings.append(f"Column {column + 1} has numbers but no header, and was left out.")
        elif (
            name
            and column not in chosen
            and any(map(is_number, cells))
            and not headers.is_about_features(name)
        ):
            plan.warnings.append(
                f"{name} was kept as annotation, as it mostly holds text such as {next(filter(is_text, cells))!r}."
            )
