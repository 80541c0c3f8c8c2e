"""Compares cases and controls in one table, or in several omics joined by sample."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from omicsviewer.methods.statistics.differences import ZEROS, Differences
from omicsviewer.methods.statistics.panel.nested import nested_panel
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison.comparisons import CompareRequest, Comparison, FoundPanel
from omicsviewer.study.comparison.participants import participants
from omicsviewer.study.comparison.testing import TableTester, Tested
from omicsviewer.study.deconvolution.solutions import SOLUTION
from omicsviewer.study.feature_edits import listed
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study


class Comparer:
    """Keeps the tables that it has loaded for as long as they hold, so one can serve a study throughout."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._testers: dict[str, TableTester] = {}

    def tester(self, name: str, scale: str, progress: Progress) -> TableTester:
        tester = self._testers.get(name)
        if tester is None or tester.source.scale != scale or not tester.source.is_current():
            tester = TableTester(self.study, name, scale, progress)
            current = {key: kept for key, kept in self._testers.items() if kept.source.is_current()}
            self._testers = current | {name: tester}
        return tester

    def _testers_of(self, request: CompareRequest, progress: Progress) -> list[TableTester]:
        return [self.tester(name, request.scale_of(name), progress) for name in request.tables]

    def compare(self, request: CompareRequest, progress: Progress) -> Comparison:
        """Each table is tested on all the samples that it has."""
        inputs = inputs_of(self.study, request)
        testers = self._testers_of(request, progress)
        results = [tester.test(request, progress) for tester in testers]
        sides = {
            name: is_case
            for tested in results
            for name, is_case in zip(tested.who.samples, tested.who.layout.is_case.tolist(), strict=True)
        }
        sizes = [len(tester.table.features) for tester in testers]
        return Comparison(
            request,
            inputs,
            _identifiers(testers),
            tuple(
                name
                for tester, size in zip(testers, sizes, strict=True)
                for name in tester.table.annotations.get("name", ("",) * size)
            ),
            np.repeat(np.arange(len(testers)), sizes),
            _stacked([tested.differences for tested in results]),
            np.concatenate([_imputed_share(*pair) for pair in zip(testers, results, strict=True)]),
            any(tester.saw_labels for tester in testers),
            sum(sides.values()),
            len(sides) - sum(sides.values()),
            tuple(
                dict.fromkeys(
                    warning
                    for tester, tested in zip(testers, results, strict=True)
                    for warning in _warnings(self.study, tester, tested, list(sides))
                )
            ),
        )

    def find_panel(
        self, comparison: Comparison, parameters: PanelParameters, progress: Progress
    ) -> Comparison:
        """`comparison` with a panel, from the samples that all its tables have."""
        request = comparison.request
        testers = self._testers_of(request, progress)
        others = [set(tester.table.samples) for tester in testers[1:]]
        shared = [name for name in testers[0].table.samples if all(name in each for each in others)]
        if not any(contrast.labels(self.study, shared, request.contrast.factor)):
            raise InputError(
                f"{' and '.join(request.tables)} have no case or control in common, so they cannot be joined. "
                "Give each sample the same name in every table."
            )
        plain = replace(request, covariates=(), parameters=replace(request.parameters, test="welch"))
        who = participants(self.study, shared, plain)
        columns = [who.columns_in(tester.table.samples) for tester in testers]

        def refit(train: Bools) -> list[Floats]:
            unknown = [name for name, is_known in zip(who.samples, train, strict=True) if not is_known]
            return [
                tester.logs_without_labels(unknown, progress)[:, taken]
                for tester, taken in zip(testers, columns, strict=True)
            ]

        pairs = who.layout.pairs
        result = nested_panel(
            [tester.logs[:, taken] for tester, taken in zip(testers, columns, strict=True)],
            who.layout.is_case,
            parameters,
            subjects=None
            if pairs is None
            else np.where(pairs < 0, len(pairs) + np.arange(len(pairs)), pairs),
            refit=refit if comparison.permuted else None,
            seed=request.parameters.seed,
            progress=progress,
        )
        warnings = list(result.warnings)
        if others and len(who.samples) < comparison.cases + comparison.controls:
            warnings.append(f"The panel rests on the {len(who.samples)} samples that every table has.")
        if request.covariates or request.parameters.test == "two-way":
            warnings.append("The panel is not adjusted for covariates or batches, as the tests are.")
        rows = np.searchsorted(comparison.table_of, result.block) + result.row
        found = FoundPanel(parameters, result, who.samples, who.layout.is_case, rows, tuple(warnings))
        return replace(comparison, panel=found)


def inputs_of(study: Study, request: CompareRequest) -> str:
    """Changes when a table, or anything that the request reads of the sheet, has."""
    entries = tables.entries(study)
    samples = [s for name in request.tables if name in entries for s in entries[name].samples]
    columns = [request.contrast.factor, request.pair, *request.covariates]
    columns += [request.batch] if request.parameters.test == "two-way" else []
    return digest_of(
        [
            [tables.version(study, name) for name in request.tables],
            [contrast.labels(study, samples, column) for column in columns],
            [study.store.digest(SOLUTION, name) for name in request.covariates],
        ]
    )


def is_stale(study: Study, comparison: Comparison) -> bool:
    request = comparison.request
    changed = inputs_of(study, request) != comparison.inputs
    return changed or any(tables.is_stale(study, name) for name in request.tables)


def _identifiers(testers: Sequence[TableTester]) -> tuple[str, ...]:
    counts = Counter(feature for tester in testers for feature in tester.table.features)
    return tuple(
        feature if counts[feature] == 1 else f"{tester.name}: {feature}"
        for tester in testers
        for feature in tester.table.features
    )


def _stacked(parts: Sequence[Differences]) -> Differences:
    joined: dict[str, Any] = {}
    for field in fields(Differences):
        values = [getattr(part, field.name) for part in parts]
        if isinstance(values[0], np.ndarray):
            joined[field.name] = np.concatenate(values)
    untested = tuple(reason for part in parts for reason in part.untested)
    return Differences(**joined, untested=untested, method=max((part.method for part in parts), key=len))


def _imputed_share(tester: TableTester, tested: Tested) -> Floats:
    table, is_case = tester.table, tested.who.layout.is_case
    if table.imputed is None:
        return np.zeros(len(table.features))
    imputed = table.imputed[:, tested.who.columns_in(table.samples)]
    return np.asarray(np.maximum(imputed[:, is_case].mean(axis=1), imputed[:, ~is_case].mean(axis=1)))


def _warnings(study: Study, tester: TableTester, tested: Tested, everyone: Sequence[str]) -> list[str]:
    table, found = tester.table, list(tested.who.warnings)
    present = set(table.samples)
    if missing := [name for name in everyone if name not in present]:
        found.append(f"{tester.name} lacks samples that another table has: {listed(missing, 'samples')}.")
    reasons = tested.differences.untested
    for reason in filter(None, dict.fromkeys(reasons)):
        features = [feature for feature, why in zip(table.features, reasons, strict=True) if why == reason]
        found.append(f"{tester.name}: not tested ({reason}): {listed(features, 'features')}.")
    if (table.values <= 0).any():
        found.append(f"{tester.name}: {ZEROS}")
    if tester.saw_labels:
        found.append(
            f"{tester.name} was purified with knowledge of the groups. Its p-values and the panel allow for that; "
            "a single feature's fold change and AUC do not, and flatter it."
        )
    return found + tables.stale_warnings(study, [tester.name])
