"""A row for each value, as in Skyline's reports and in tidy data."""

import numpy as np

from omicsviewer.formats.cells import Grid, limits, plain, words
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS, SHEET_HEADERS
from omicsviewer.formats.tables import headers
from omicsviewer.formats.tables.body import Body
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError

_SAMPLES = ("replicatename", *SAMPLE_HEADERS, "replicate")
_FEATURES = (
    *words("featureid feature featurename"),
    *words(
        "moleculename molecule peptidemodifiedsequence modifiedsequence peptidesequence peptide componentname"
    ),
    *(name for name in headers.NAMES if name not in ("name", "label")),
    *headers.FEATURE_IDS,
    "name",
)
_TRANSITION = ("precursormz", "productmz", "isotopelabeltype")
_QUANTITIES = words(
    "area peakarea totalarea totalareams1 totalareafragment normalizedarea intensity abundance value quantity "
    "concentration response height peakheight maxheight"
)


def is_long(grid: Grid, plan: Plan) -> bool:
    keys = [plain(name) for name in plan.header]
    sample, feature, quantity = (headers.find(keys, names) for names in (_SAMPLES, _FEATURES, _QUANTITIES))
    if sample is None or feature is None or quantity is None:
        return False
    rows = [row.padded(len(keys)) for row in grid.head if plan.is_item(row)]
    return keys[feature] != "name" or len({row[sample] for row in rows}) < len(rows)


def plan_long(grid: Grid, plan: Plan, options: TableOptions) -> None:
    keys = [plain(name) for name in plan.header]
    sample, feature = headers.find(keys, _SAMPLES), headers.find(keys, _FEATURES)
    quantities = {plan.header[keys.index(name)]: keys.index(name) for name in _QUANTITIES if name in keys}
    if sample is None or feature is None or not quantities:
        raise InputError(
            "a long table needs columns headed sample, feature and value. Rename them, or change --layout."
        )
    quantity = plan.choose_quantity(list(quantities), options)
    plan.values = {quantities[quantity]: quantity}
    plan.sample_column = sample
    plan.ids = [feature, *(keys.index(name) for name in _TRANSITION if name in keys)]
    kept = (*SHEET_HEADERS, keys[feature], *headers.MZ, *headers.TIMES, *_TRANSITION)
    plan.annotations = {c: name for c, name in enumerate(plan.header) if headers.without_unit(name) in kept}
    if "precursormz" in keys:
        plan.description, plan.time_unit = "a Skyline report, with a row for each value", "minutes"


def pivot(
    source: str, body: Body, features: list[str], samples: list[str]
) -> tuple[Floats, list[int], list[int]]:
    """The (features, samples) values, and the first row of each feature and of each sample."""
    rows, feature_starts = _codes(features)
    columns, sample_starts = _codes(samples)
    if len(feature_starts) * len(sample_starts) > limits.MAX_CELLS:
        raise limits.too_large(source, limits.MAX_CELLS, "cells")
    values = np.full((len(feature_starts), len(sample_starts)), np.nan)
    given = body.values[:, 0]
    known = np.flatnonzero(~np.isnan(given))
    values[rows[known], columns[known]] = given[known]
    if (lost := known[values[rows[known], columns[known]] != given[known]]).size:
        raise InputError(
            f"{source}: line {body.lines[lost[0]]} and a later one give different values for {features[lost[0]]} in "
            f"{samples[lost[0]]}. Keep one, or list the columns that tell features apart with --id-column."
        )
    return values, feature_starts, sample_starts


def _codes(names: list[str]) -> tuple[Ints, list[int]]:
    starts: dict[str, int] = {}
    firsts = [starts.setdefault(name, row) for row, name in enumerate(names)]
    return np.searchsorted(list(starts.values()), firsts), list(starts.values())
