"""The same comparison made twice: in two batches or cohorts, or in two versions of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from omicsviewer.methods.statistics.agreement import Agreement, agreement
from omicsviewer.methods.statistics.differences import Differences
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Bools
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import CompareRequest
from omicsviewer.study.comparison.testing import UNALIGNED
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class Part:
    """A table, or those of its samples that have `level` in the sheet's `column`."""

    table: str
    column: str = ""
    level: str = ""

    @property
    def label(self) -> str:
        return f"{self.column} {self.level}" if self.column else self.table


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Its rows are the features of either part; where one lacks a feature, that is not tested there."""

    parts: tuple[Part, ...]  # the first and the second
    parameters: CompareParameters
    features: tuple[str, ...]
    first: Differences
    second: Differences
    agreement: Agreement

    @property
    def added(self) -> Bools:
        """Hits in the second alone."""
        return self.second.hits(self.parameters) & ~self.first.hits(self.parameters)

    @property
    def removed(self) -> Bools:
        return self.first.hits(self.parameters) & ~self.second.hits(self.parameters)

    @property
    def kept(self) -> Bools:
        return self.agreement.both

    @property
    def changes(self) -> list[str]:
        """For each row "added", "removed", "kept", or "" if it is a hit in neither."""
        return list(
            np.select([self.added, self.removed, self.kept], ["added", "removed", "kept"], "").tolist()
        )


def version_choices(study: Study) -> list[str]:
    """Every table, oldest first, beginning with the areas as they were before ncGTW."""
    return [UNALIGNED] * bool(study.cohort()) + list(tables.entries(study))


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
