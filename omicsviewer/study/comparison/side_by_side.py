"""The same comparison made twice: in two batches or cohorts, or in two versions of a table."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from omicsviewer.methods.statistics.agreement import agreement
from omicsviewer.methods.statistics.differences import Differences
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import CompareRequest, Part, SideBySide
from omicsviewer.study.comparison.testing import UNALIGNED
from omicsviewer.study.study import Study


def version_choices(study: Study) -> list[str]:
    """Every table, oldest first, beginning with the areas as they were before ncGTW."""
    return [UNALIGNED] * bool(study.cohort()) + list(tables.entries(study))


def halves(study: Study, table: str, column: str) -> tuple[Part, Part]:
    """The two largest parts into which a column of the sheet divides a table."""
    counts = contrast.levels(study, tables.entries(study)[table].samples, column)
    if len(counts) < 2:
        raise InputError(
            f"{table}: the column {column!r} does not divide its samples into batches or cohorts. "
            "Choose a column of the sheet that has two values or more."
        )
    largest = sorted(counts, key=lambda level: -counts[level])[:2]
    first, second = (Part(table, column, level) for level in counts if level in largest)
    return first, second


def side_by_side(
    comparer: Comparer, request: CompareRequest, first: Part, second: Part, progress: Progress
) -> SideBySide:
    """`request` says how to test; its own tables play no part."""
    sides = [_tested(comparer, request, part, progress) for part in (first, second)]
    features = tuple(dict.fromkeys([*sides[0][0], *sides[1][0]]))
    if len(features) == len(sides[0][0]) + len(sides[1][0]):
        raise InputError(f"{first.table} and {second.table} have no feature in common. Choose other tables.")
    one, other = (_spread(found, own, features) for own, found in sides)
    return SideBySide(
        (first, second), request.parameters, features, one, other, agreement(one, other, request.parameters)
    )


def _tested(
    comparer: Comparer, request: CompareRequest, part: Part, progress: Progress
) -> tuple[tuple[str, ...], Differences]:
    tester = comparer.tester(part.table, request.scale_of(part.table), progress)
    table = tester.table
    if not part.column:
        return table.features, tester.test(request, progress).differences
    cells = contrast.labels(comparer.study, table.samples, part.column)
    samples = [name for name, cell in zip(table.samples, cells, strict=True) if cell == part.level]
    # Within one batch there is no batch to adjust for.
    within = replace(request, covariates=tuple(name for name in request.covariates if name != part.column))
    if request.parameters.test == "two-way" and request.batch == part.column:
        within = replace(within, parameters=replace(request.parameters, test="anova"))
    with naming(part.label):
        return table.features, tester.test(within, progress, samples).differences


def _spread(found: Differences, own: Sequence[str], features: Sequence[str]) -> Differences:
    place = {feature: row for row, feature in enumerate(own)}
    rows = np.array([place.get(feature, -1) for feature in features])
    arrays: dict[str, Any] = {
        field.name: np.where(rows < 0, np.nan if values.dtype.kind == "f" else 0, values[rows])
        for field in fields(found)
        if isinstance(values := getattr(found, field.name), np.ndarray)
    }
    untested = tuple("not in this table" if row < 0 else found.untested[row] for row in rows.tolist())
    return replace(found, **arrays, untested=untested)
