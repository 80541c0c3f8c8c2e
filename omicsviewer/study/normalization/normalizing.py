"""Runs and scores normalizations of one table. Only `apply` and `save_draft` write to the study."""

import functools
from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.methods.normalization.normalize import normalize_table
from omicsviewer.methods.normalization.parameters import METHODS, NormalizeParameters
from omicsviewer.methods.normalization.result import Injections, Normalized, Scoreboard
from omicsviewer.methods.normalization.scoreboard import score_methods
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import scales, tables
from omicsviewer.study.factors import ordered_samples
from omicsviewer.study.normalization.scans import EIC_METHODS, AlignedScans, aligned_scans, normalize_scans
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

ALL_METHODS = {**METHODS, **EIC_METHODS}


@dataclass(frozen=True)
class NormalizeRequest:
    table: str
    method: str = NormalizeParameters().method  # a key of ALL_METHODS; it overrides that in `parameters`
    parameters: NormalizeParameters = field(default_factory=NormalizeParameters)
    scale: str = "auto"  # one of scales.SCALES
    excluded: tuple[str, ...] = ()  # QCs that the analyst took out of the fit
    standards: tuple[str, ...] = ()  # features


@dataclass(frozen=True)
class Normalization:
    """How a table was made. Keyed by that table's name."""

    request: NormalizeRequest
    scoreboard: Scoreboard | None
    warnings: tuple[str, ...]


NORMALIZATION = Kind("normalization", Normalization)
DRAFT = Kind(
    "normalization draft", NormalizeRequest
)  # what is being tried, keyed by the table that it is tried on


def draft(study: Study, table: str) -> NormalizeRequest:
    return study.store.get(DRAFT, table) or NormalizeRequest(table)


def save_draft(study: Study, request: NormalizeRequest) -> None:
    earlier = draft(study, request.table)
    before, after = _facts(earlier), _facts(request)
    changed = [label for label in before if before[label] != after[label]]
    if changed:
        old, new = (", ".join(f"{label} {facts[label]}" for label in changed) for facts in (before, after))
        study.store.write({(DRAFT, request.table): request}, Edit("Normalization", request.table, old, new))


def _facts(request: NormalizeRequest) -> dict[str, str]:
    return request.parameters.labelled() | {
        "Method": ALL_METHODS[request.method][0],
        "Scale": request.scale,
        "Excluded QCs": ", ".join(request.excluded) or "none",
        "Standards": ", ".join(request.standards) or "none",
    }


class Normalizer:
    """Holds the table, on a linear scale, and its sheet."""

    def __init__(self, study: Study, request: NormalizeRequest, progress: Progress) -> None:
        self._study, self._source = study, tables.Source(study, request.table, request.scale)
        self.table = scales.load_linear(study, request.table, request.scale, progress)
        self._sheet = ordered_samples(study, self.table.samples)
        self.injections = Injections.of(self._sheet)
        self.methods = ALL_METHODS if request.table == tables.AREAS else METHODS
        self._scans: AlignedScans | None = None

    def serves(self, request: NormalizeRequest) -> bool:
        """False once the table, its scale or its sheet have changed; then make a new one."""
        same = self._source.serves(request.table, request.scale)
        return same and ordered_samples(self._study, self.table.samples) == self._sheet

    def run(self, request: NormalizeRequest, progress: Progress) -> Normalized:
        with naming(request.table):
            return self._run(request, self.injections, progress)

    def score(self, request: NormalizeRequest, progress: Progress) -> Scoreboard:
        """Every method, with the request's settings. `progress.partial` gets each `Score`."""
        plain = replace(request, parameters=replace(request.parameters, transform="none", scaling="none"))
        extra = {
            name: functools.partial(self._values, replace(plain, method=name), progress.quiet())
            for name in self.methods
            if name in EIC_METHODS
        }
        with naming(request.table):
            board = score_methods(
                self.table.values,
                self.injections,
                request.parameters,
                excluded=self._excluded(request),
                standards=self._standards(request),
                extra=extra,
                progress=progress,
            )
        return replace(board, scores=tuple(replace(s, label=ALL_METHODS[s.method][0]) for s in board.scores))

    def warnings(self, result: Normalized) -> list[str]:
        left_out = (
            f"{self.table.samples[one.column]} was kept out of the fit: {one.reason}."
            for one in result.left_out
        )
        return [*result.warnings, *left_out]

    def apply(
        self, request: NormalizeRequest, result: Normalized, scoreboard: Scoreboard | None = None
    ) -> str:
        """Add the result to the study as a new table, in one edit. Returns its name."""
        if not result.kept.any():
            raise InputError(f"{request.table}: no feature passes the filters. Loosen them.")
        parameters = request.parameters
        is_log = parameters.transform.startswith("log") and parameters.scaling == "none"
        usual = _facts(NormalizeRequest(request.table))
        name, writes = tables.table_writes(
            self._study,
            "Normalized",
            replace(self.table, values=result.values).take_features(np.flatnonzero(result.kept)),
            "normalize",
            parent=request.table,
            parent_version=self._source.version,
            description=result.description,
            parameters={k: text for k, text in _facts(request).items() if text != usual[k] or k == "Method"},
            scale="linear" if result.linear else parameters.transform if is_log else scales.RESCALED,
        )
        warnings = dict.fromkeys([*self.warnings(result), *(scoreboard.warnings if scoreboard else ())])
        writes[NORMALIZATION, name] = Normalization(request, scoreboard, tuple(warnings))
        self._study.store.write(writes, Edit("Normalize", request.table, "", name))
        return name

    def _values(self, request: NormalizeRequest, progress: Progress, injections: Injections) -> Floats:
        return self._run(request, injections, progress).values

    def _run(self, request: NormalizeRequest, injections: Injections, progress: Progress) -> Normalized:
        values, excluded = self.table.values, self._excluded(request)
        if request.method in METHODS:
            parameters, standards = (
                replace(request.parameters, method=request.method),
                self._standards(request),
            )
            return normalize_table(
                values, injections, parameters, excluded=excluded, standards=standards, progress=progress
            )
        if request.method not in self.methods:
            raise InputError(
                f"{ALL_METHODS[request.method][0]} works on the scans of raw runs. Give it a study of aligned runs, "
                f"and its table {tables.AREAS}."
            )
        self._scans = self._scans or aligned_scans(self._study, self.table, progress)
        return normalize_scans(
            self._scans,
            values,
            injections,
            request.parameters,
            request.method,
            excluded=excluded,
            progress=progress,
        )

    def _excluded(self, request: NormalizeRequest) -> list[int]:
        return [column for column, name in enumerate(self.table.samples) if name in request.excluded]

    def _standards(self, request: NormalizeRequest) -> list[int]:
        wanted = set(request.standards)
        return [row for row, name in enumerate(self.table.features) if name in wanted]
