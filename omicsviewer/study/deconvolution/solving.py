"""Solves requests on one table. Nothing here writes to the study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omicsviewer.methods.deconvolution import supervised
from omicsviewer.methods.deconvolution.associations import match_sources
from omicsviewer.methods.deconvolution.cam import Cam
from omicsviewer.methods.deconvolution.markers import cot, deconvolved_markers
from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import scales, tables
from omicsviewer.study.deconvolution.solutions import Known, Request, Solution
from omicsviewer.study.study import Study

_SAME_SOURCE_R = 0.9

MOST_RESAMPLES = 10_000


class Deconvolver:
    """Holds the table and CAM's stages, so that a changed parameter redoes only the stages after it."""

    def __init__(self, study: Study, request: Request, progress: Progress) -> None:
        self._study, self._source = study, tables.Source(study, request.table, request.scale)
        table = scales.load_linear(study, request.table, request.scale, progress)
        self._all_samples = table.samples
        self._kept = self._not_blank()
        self.table = table.take_samples(self._kept)
        self._rows = {feature: row for row, feature in enumerate(table.features)}
        self._cam: Cam | None = None

    def _not_blank(self) -> list[int]:
        return [i for i, name in enumerate(self._all_samples) if self._study.sample(name).type != "blank"]

    def serves(self, request: Request) -> bool:
        """False once the table, its scale or its blanks have changed; then make a new one."""
        return self._source.serves(request.table, request.scale) and self._kept == self._not_blank()

    def solve(self, request: Request, progress: Progress, earlier: Solution | None = None) -> Solution:
        """Sources that `earlier` also had keep the names that the analyst gave them."""
        table, names = self.table, None
        with naming(request.table):
            if request.known and request.known.pure_factor:
                return self._pure(request, request.known.pure_factor)
            if request.known:
                result, names = self._supervised(request.known)
            else:
                result = self._solver().solve(
                    request.parameters, **self._steering(request), progress=progress
                )
        progress.check()
        markers = deconvolved_markers(
            table.values, result.proportions, result.profiles, seed=request.parameters.seed
        )
        names = names or _inherited_names(result, table.samples, earlier)
        return Solution(request, self._source.version, table.features, table.samples, result, markers, names)

    def bootstrap(self, solution: Solution, progress: Progress, repeats: int = 50) -> Solution:
        """`solution` with intervals. `progress.partial` gets the `Intervals` so far."""
        request = solution.request
        if request.known:
            raise InputError(
                "Intervals come from finding the sources again, so a supervised solution has none."
            )
        intervals = self._solver().bootstrap(
            request.parameters, **self._steering(request), repeats=repeats, progress=progress
        )
        return replace(solution, intervals=intervals)

    def _solver(self) -> Cam:
        self._cam = self._cam or Cam(self.table.values)
        return self._cam

    def _steering(self, request: Request) -> dict[str, list[int]]:
        return {"pinned": self._rows_of(request.pinned), "banned": self._rows_of(request.banned)}

    def _rows_of(self, features: Sequence[str]) -> list[int]:
        return [self._rows[feature] for feature in features if feature in self._rows]

    def _supervised(self, known: Known) -> tuple[CamResult, tuple[str, ...]]:
        table = self.table
        if known.profiles:
            shared = [row for row, feature in enumerate(known.profiles.features) if feature in self._rows]
            if not shared:
                raise InputError("the known profiles name none of its features. Use the same identifiers.")
            profiles = np.full((len(table.features), len(known.profiles.samples)), np.nan)
            profiles[self._rows_of(known.profiles.features)] = known.profiles.values[shared]
            return supervised.from_profiles(table.values, profiles), known.profiles.samples
        if known.proportions:
            proportions = proportions_for(known.proportions, table.samples)
            return supervised.from_proportions(table.values, proportions), known.proportions.features
        lists = rows_named(table, known.markers)
        if empty := [source for source, rows in lists.items() if not rows]:
            raise InputError(
                f"it has none of the known markers of {', '.join(empty)}. Use the same identifiers."
            )
        return supervised.from_markers(table.values, list(lists.values())), tuple(lists)

    def _pure(self, request: Request, factor: str) -> Solution:
        labels = [self._study.sample(name).cell(factor) for name in self.table.samples]
        names = tuple(sorted(set(labels) - {""}))
        if len(names) < 2:
            raise InputError(
                f"markers need two kinds of pure sample, and the sheet's {factor!r} names {len(names)}."
            )
        table = self.table.take_samples([i for i, label in enumerate(labels) if label])
        labels = list(filter(None, labels))
        markers = cot(table.values, labels, seed=request.parameters.seed)
        result = supervised.from_proportions(table.values, np.equal.outer(labels, names).astype(float))
        return Solution(request, self._source.version, table.features, table.samples, result, markers, names)


def proportions_for(known: Table, samples: Sequence[str]) -> Floats:
    """(samples, sources) from a table of sources by samples; NaN for a sample that it lacks. Percent works too."""
    columns = {name: column for column, name in enumerate(known.samples)}
    if not columns.keys() & set(samples):
        raise InputError("the known proportions name none of its samples. Use the same names.")
    values = known.values / (100 if np.nanmax(known.values) > 1.5 else 1)
    missing = np.full(len(known.features), np.nan)
    return np.array([values[:, columns[name]] if name in columns else missing for name in samples])


def rows_named(table: Table, lists: dict[str, list[str]]) -> dict[str, list[int]]:
    """Lists may name features by identifier or by name, in any letter case."""
    rows: dict[str, list[int]] = {}
    for texts in (table.features, table.annotations.get("name", ())):
        for row, text in enumerate(texts):
            rows.setdefault(text.casefold(), []).append(row)
    return {
        name: sorted({row for feature in features if feature for row in rows.get(feature.casefold(), ())})
        for name, features in lists.items()
    }


def _inherited_names(
    result: CamResult, samples: tuple[str, ...], earlier: Solution | None
) -> tuple[str, ...]:
    names = [f"source_{number}" for number in range(1, result.sources + 1)]
    if earlier and earlier.samples == samples:
        for match in match_sources(result.proportions, earlier.result.proportions):
            if match.r > _SAME_SOURCE_R and not earlier.names[match.other].startswith("source_"):
                names[match.source] = earlier.names[match.other]
    return tuple(names)
