"""From the rows that were read to a table, its sample sheet, and an account of both."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omicsviewer.formats.cells import plain
from omicsviewer.formats.cells.grid import TOTALS
from omicsviewer.formats.cells.numbers import evident_decimal, is_missing, to_number
from omicsviewer.formats.sample_sheet import SHEET_HEADERS, samples_from
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.body import Body
from omicsviewer.formats.tables.companions import Companion
from omicsviewer.formats.tables.exports import MAXQUANT_FLAGS
from omicsviewer.formats.tables.long_layout import pivot
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plan import Plan, listed
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import ImportedTable, Table

Texts = dict[str, list[str]]
_LONGEST_RUN = 100  # minutes; later times are seconds
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?-(Mar|Sep|Oct|Dec)")


def assemble(
    source: str, plan: Plan, body: Body, options: TableOptions, companions: Sequence[Companion]
) -> ImportedTable:
    """Adds to the plan's notes and warnings, and settles its time unit."""
    plan.warnings += body.warnings
    _drop_totals(plan, body)
    features, samples, values, about_features, about_samples = _arrange(source, plan, body)
    times = [column for column, key in plan.annotations.items() if key == "rt"]
    time_header = next((" ".join([plan.header[c], *plan.units[c : c + 1]]) for c in times), "")
    for companion in companions:
        if found := _columns(companion.describing(features, "features"), features):
            keys = headers.annotation_keys(list(found), range(len(found)))
            time_header = time_header or next((list(found)[c] for c, key in keys.items() if key == "rt"), "")
            about_features = dict(zip(keys.values(), found.values(), strict=True)) | about_features
            plan.notes.append(f"The features' annotation is from {companion.name}.")
        elif found := _columns(companion.describing(samples, "samples"), samples):
            about_samples = found | about_samples
            plan.notes.append(f"The sample sheet is from {companion.name}.")
    _convert_positions(plan, about_features, time_header, body.decimal, options)
    features, samples = _unique(plan, features, "feature"), _unique(plan, samples, "sample")
    _read_zeros(plan, values)
    _check_content(plan, features, samples, values, about_features)
    annotations = {
        key: tuple("" if cell == "null" else cell for cell in cells) for key, cells in about_features.items()
    }
    table = Table(
        tuple(features),
        tuple(samples),
        values,
        {key: cells for key, cells in annotations.items() if any(cells)},
    )
    sheet = _sheet(plan, samples, about_samples)
    lie = f", with samples in {plan.samples_in}" if plan.layout == "plain" else ""
    notes = [f"Read as {plan.description}{lie}.", *plan.notes]
    if plan.layout == "plain" and plan.annotations:
        names = [plan.header[column] or key for column, key in plan.annotations.items()]
        notes.append(f"Columns kept as annotation: {listed(names, len(names))}.")
    elif plan.numbers_aside:
        notes.append(f"Columns of numbers that were not read as values: {listed(plan.numbers_aside, 40)}.")
    if body.decimal == "comma":
        notes.append("Numbers have a decimal comma.")
    return ImportedTable(table, sheet, tuple(notes), tuple(plan.warnings))


def _drop_totals(plan: Plan, body: Body) -> None:
    is_named_so = any(plain(texts[-1]) in TOTALS for texts in body.texts.values())
    if is_named_so and len(body.lines) > 2:
        with np.errstate(over="ignore", invalid="ignore"):
            is_total = np.allclose(np.nansum(body.values[:-1], axis=0), body.values[-1], rtol=1e-3)
        if is_total:
            plan.warnings.append(
                f"Line {body.lines.pop()} holds the totals of the columns, and was left out."
            )
            body.values = body.values[:-1]
            body.texts = {column: texts[:-1] for column, texts in body.texts.items()}


def _arrange(source: str, plan: Plan, body: Body) -> tuple[list[str], list[str], Floats, Texts, Texts]:
    """Features, samples, their values, and the text about the features and about the samples."""
    parts = [body.texts[column] for column in plan.ids] or [[str(n + 1) for n in range(len(body.lines))]]
    if len(parts) > 1 and body.decimal == "comma":  # m/z and times name a feature alike in any language
        parts = [[re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell) for cell in part] for part in parts]
    items = (
        parts[0] if len(parts) == 1 else ["_".join(filter(None, cells)) for cells in zip(*parts, strict=True)]
    )
    about_items = {key: body.texts[column] for column, key in plan.annotations.items()}
    if plan.lookup_key in about_items:
        firsts = [references.partition("|")[0].strip() for references in about_items[plan.lookup_key]]
        about_items |= _columns(plan.lookup, firsts)
    if plan.sample_column is not None:
        samples = body.texts[plan.sample_column]
        values, rows, columns = pivot(source, body, items, samples)
        of_samples = {
            key
            for key in about_items
            if _is_constant(about_items[key], samples) and plain(key) in SHEET_HEADERS
        }
        return (
            [items[row] for row in rows],
            [samples[row] for row in columns],
            values,
            {
                key: [cells[row] for row in rows]
                for key, cells in about_items.items()
                if key not in of_samples
            },
            {key: [cells[row] for row in columns] for key, cells in about_items.items() if key in of_samples},
        )
    names = list(plan.values.values())
    about_columns = {
        label: [cells[column] for column in plan.values] for label, cells in plan.described.items()
    }
    if plan.samples_in == "columns":
        return items, names, body.values, about_items, about_columns
    about_items = {key: cells for key, cells in about_items.items() if plain(key) not in headers.COUNTERS}
    return names, items, np.ascontiguousarray(body.values.T), about_columns, about_items


def _is_constant(cells: list[str], samples: list[str]) -> bool:
    return len(set(zip(samples, cells, strict=True))) == len(set(samples))


def _columns(rows: dict[str, dict[str, str]], names: list[str]) -> Texts:
    keys = [key for key in next(iter(rows.values()), {}) if plain(key) not in headers.COUNTERS]
    return {key: [rows.get(name, {}).get(key, "") for name in names] for key in keys}


def _convert_positions(
    plan: Plan, about: Texts, time_header: str, decimal: str, options: TableOptions
) -> None:
    """m/z and time get a decimal point, and time is turned into seconds."""
    for key in {"mz", "rt"}.intersection(about):
        mark = evident_decimal(about[key]) or ("point" if decimal == "auto" else decimal)
        numbers = np.array([to_number(cell, mark) for cell in about[key]])
        known = np.isfinite(numbers)
        if unread := [about[key][row] for row in np.flatnonzero(~known) if not is_missing(about[key][row])]:
            plan.warnings.append(f"Cells under {key} that are no numbers were left empty: {listed(unread)}.")
        if key == "rt" and known.any():
            units = (options.time_unit, headers.time_unit(time_header), plan.time_unit)
            stated = next((unit for unit in units if unit != "auto"), None)
            is_xcms = plain(time_header) == "rtmed"
            plan.time_unit = stated or (
                "seconds" if is_xcms or numbers[known].max() > _LONGEST_RUN else "minutes"
            )
            if stated:
                plan.notes.append(f"Retention times are in {stated}.")
            else:
                plan.notes.append(
                    f"Retention times, up to {numbers[known].max():g}, were taken to be {plan.time_unit}. "
                    "If they are not, use --time-unit."
                )
            numbers = numbers * (60 if plan.time_unit == "minutes" else 1)
        about[key] = [
            f"{number:.12g}" if ok else "" for number, ok in zip(numbers.tolist(), known, strict=True)
        ]


def _unique(plan: Plan, names: list[str], noun: str) -> list[str]:
    if not all(names):
        plan.warnings.append(f"{names.count('')} of the {noun}s had no name, and were named by their place.")
        names = [name or f"{noun} {place}" for place, name in enumerate(names, 1)]
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    repeated = [name for name, count in counts.items() if count > 1]
    plan.warnings.append(f"Repeated {noun} names got _2, _3 and so on: {listed(repeated)}.")
    last: dict[str, int] = {}
    unique = []
    for name in names:
        number = last.get(name, 0) + 1
        while number > 1 and f"{name}_{number}" in counts:
            number += 1
        last[name] = number
        unique.append(name if number == 1 else f"{name}_{number}")
    return unique


def _read_zeros(plan: Plan, values: Floats) -> None:
    zeros = values == 0
    count = np.count_nonzero(zeros)
    if count and plan.zeros == "missing":
        values[zeros] = np.nan
        plan.notes.append(f"Zeros ({count:,}) were read as missing. To keep them, use --zeros keep.")
    elif count:
        plan.notes.append(
            f"Zeros ({count:,}) were kept as values. If they mean 'not found', use --zeros missing."
        )


def _check_content(plan: Plan, features: list[str], samples: list[str], values: Floats, about: Texts) -> None:
    empty = [samples[column] for column in np.flatnonzero(np.isnan(values).all(axis=0))]
    if empty:
        plan.warnings.append(f"Samples without any value: {listed(empty)}.")
    if dates := [name for name in features if _DATE.fullmatch(name)]:
        plan.warnings.append(
            f"A spreadsheet may have turned names such as SEPT2 into dates: {listed(dates)}."
        )
    flags = [about[key] for key in MAXQUANT_FLAGS if key in about]
    if flagged := sum("+" in cells for cells in zip(*flags, strict=True)):
        plan.warnings.append(
            f"{flagged} rows that are marked as decoys, contaminants or only identified by site were kept."
        )


def _sheet(plan: Plan, names: list[str], columns: Texts) -> tuple[Sample, ...]:
    if not any(map(any, columns.values())):
        return ()
    try:
        sheet = samples_from(names, columns)
    except InputError as error:
        plan.warnings.append(f"The file's groups, batches and order were left out: {error}")
        return ()
    if not any(sample.group for sample in sheet):
        # MetaboAnalyst takes the first column after the names for the group, whatever its header.
        label, cells = next(iter(columns.items()))
        is_grouping = 1 < len(set(cells)) <= len(cells) / 2 and len(columns) == 1
        if is_grouping and plain(label) not in SHEET_HEADERS:
            sheet = samples_from(names, {"group": cells})
            plan.notes.append(f"The groups are from {label}.")
    places = [(sample.batch, sample.order) for sample in sheet]
    orders = {order for _, order in places}
    if None not in orders and len(orders) < len(places) == len(set(places)):
        batches = sorted({batch for batch, _ in places}, key=lambda batch: (len(batch), batch))
        ranks = {
            place: rank
            for rank, place in enumerate(sorted(places, key=lambda p: (batches.index(p[0]), p[1])), 1)
        }
        sheet = [replace(sample, order=ranks[place]) for sample, place in zip(sheet, places, strict=True)]
        plan.notes.append("The run order starts anew in each batch, and was numbered through.")
    return tuple(sheet)
