"""Makes a table again with other labels, in memory. Honest p-values and cross-validation rest on this.

Normalization and imputation use groups only to score their methods, so purification alone sees labels.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.imputation.impute import impute_table
from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.result import Injections
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import contrast, scales, tables
from omicsviewer.study.factors import ordered_samples
from omicsviewer.study.normalization.imputing import IMPUTATION
from omicsviewer.study.normalization.normalizing import NORMALIZATION
from omicsviewer.study.purification import models
from omicsviewer.study.purification.purifying import STEP
from omicsviewer.study.purification.records import INPUT, PURIFICATION, PurifyRequest
from omicsviewer.study.seen_labels import SEEN_LABELS, SeenLabels, saw_labels
from omicsviewer.study.study import Study

_BlindStep = Callable[[Table, Progress], Table]


@dataclass(frozen=True)
class _Purify:
    seen: SeenLabels
    request: PurifyRequest
    prepare: Callable[[Table], Floats]  # gives the values that the model works on
    others: dict[str, str]  # the sheet's labels, for the samples of other tables

    def permuted(
        self, table: Table, takes_labels_of: Mapping[str, str], temper: bool, progress: Progress
    ) -> Table:
        known = self.others | dict.fromkeys(table.samples, "") | self.seen.labels
        seen = self.seen.with_labels({name: known.get(other, "") for name, other in takes_labels_of.items()})
        values = self.prepare(table)
        fit = models.fit(values, _sides(seen, table), self.request, progress)
        profiles = fit.result.profiles
        if temper and self.request.parameters.model != "ddm":  # DDM only takes noise out, and invents nothing
            profiles = models.tempered(values[:, fit.columns], fit.result.purity, profiles)
        return replace(table, values=models.with_columns(values, fit.columns, profiles))

    def held_out(self, table: Table, unknown: Collection[str], progress: Progress) -> Table:
        seen = self.seen.with_labels(dict.fromkeys(unknown, ""))
        columns = np.flatnonzero([name in seen.labels for name in table.samples])
        values = self.prepare(table)
        return replace(
            table, values=models.blind(values, _sides(seen, table), columns, self.request, progress)
        )


@dataclass(frozen=True)
class Replay:
    """Its tables have the stored table's scale, samples and features; NaN where a rerun drops a feature.

    It does not touch the study, and may be used from several threads.
    """

    name: str
    _start: Table
    _steps: tuple[_Purify | _BlindStep, ...]
    _stored: Table

    def permuted(
        self, takes_labels_of: Mapping[str, str], progress: Progress, *, temper: bool = False
    ) -> Table:
        """Each named sample gets the labels that the other had when the step ran. The rest keep theirs.

        With `temper`, pure profiles are `models.tempered`.
        """
        return self._run(
            lambda step, table: step.permuted(table, takes_labels_of, temper, progress.quiet()), progress
        )

    def held_out(self, unknown: Collection[str], progress: Progress) -> Table:
        """Purification is fitted without the `unknown` samples, and then treats all samples alike."""
        return self._run(lambda step, table: step.held_out(table, unknown, progress.quiet()), progress)

    def _run(self, purify: Callable[[_Purify, Table], Table], progress: Progress) -> Table:
        table = self._start
        with naming(self.name):
            for step in self._steps:
                progress.check()
                table = purify(step, table) if isinstance(step, _Purify) else step(table, progress.quiet())
        return replace(self._stored, values=_rows(table, self._stored.features))


def replay_of(study: Study, name: str, progress: Progress) -> Replay | None:
    """None unless the table, or one that it descends from, was made by a step that saw labels."""
    with study.store.lock:
        if not saw_labels(study, name):
            return None
        entries = tables.entries(study)
        chain = [each for each in tables.lineage(study, name) if saw_labels(study, each)]
        first = entries[chain[0]]
        if first.step != STEP or study.store.require(SEEN_LABELS, chain[0]).inherited:
            raise InputError(
                f"{name}: it descends from a purified table, so honest tests have to repeat its steps, and "
                f"{first.parent} has been removed. Undo the removal, or purify again."
            )
        steps = tuple(_step(study, each, entries[each].step, each == chain[0]) for each in chain)
        return Replay(name, study.store.require(INPUT, chain[0]), steps, tables.load(study, name, progress))


def _step(study: Study, name: str, step: str, is_first: bool) -> _Purify | _BlindStep:
    if step != STEP:
        return {"normalize": _normalize, "impute": _impute}[step](study, name)
    request, seen = study.store.require(PURIFICATION, name).request, study.store.require(SEEN_LABELS, name)
    everyone = tables.sample_names(study)
    others = dict(zip(everyone, contrast.labels(study, everyone, seen.contrast.factor), strict=True))
    prepare = (lambda table: table.values) if is_first else _preparation(study, name, request)
    return _Purify(seen, request, prepare, others)


def _preparation(study: Study, name: str, request: PurifyRequest) -> Callable[[Table], Floats]:
    """SPM's peak fits see no labels, so they are not run again: each value changes by the factor that it did."""
    scale, given = scales.stated(study, request.table, request.scale), study.store.require(INPUT, name)
    parent = _linear(tables.load(study, request.table, Progress()), scale)
    factors = replace(given, values=given.values / np.where(parent > 0, parent, np.nan))
    return lambda table: _linear(table, scale) * np.nan_to_num(_rows(factors, table.features), nan=1)


def _normalize(study: Study, name: str) -> _BlindStep:
    request, samples = study.store.require(NORMALIZATION, name).request, tables.entries(study)[name].samples
    scale = scales.stated(study, request.table, request.scale)
    injections = Injections.of(ordered_samples(study, samples))
    parameters = replace(request.parameters, method=request.method)
    excluded = np.flatnonzero(np.isin(samples, request.excluded)).tolist()

    def again(table: Table, progress: Progress) -> Table:
        standards = np.flatnonzero(np.isin(table.features, request.standards)).tolist()
        values = _linear(table, scale)
        result = normalize_table(
            values, injections, parameters, excluded=excluded, standards=standards, progress=progress
        )
        return replace(table, values=result.values).take_features(np.flatnonzero(result.kept))

    return again


def _impute(study: Study, name: str) -> _BlindStep:
    parameters = study.store.require(IMPUTATION, name).request.parameters
    logged = tables.entries(study)[name].scale != "linear"

    def again(table: Table, progress: Progress) -> Table:
        return replace(
            table, values=impute_table(table.values, parameters, logged=logged, progress=progress).values
        )

    return again


def _linear(table: Table, scale: str) -> Floats:
    return table.values if scale == "linear" else scales.to_linear(table.values, scale)


def _sides(seen: SeenLabels, table: Table) -> contrast.Sides:
    sides = seen.sides(table.samples)
    if not sides.is_case.any() or sides.is_control.sum() < 2:
        raise InputError(
            f"too few samples are left to repeat its purification ({seen.contrast.label}). That takes a case and "
            "two controls. Use the table from before purification."
        )
    return sides


def _rows(table: Table, features: tuple[str, ...]) -> Floats:
    """NaN for a feature that the table lacks."""
    if table.features == features:
        return table.values
    row_of = {feature: row for row, feature in enumerate(table.features)}
    rows = np.array([row_of.get(feature, -1) for feature in features])
    return np.where(rows[:, None] < 0, np.nan, table.values[rows])
