"""Runs and scores imputations of one table. Only `apply` writes to the study."""

from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.methods.imputation.impute import impute_table
from omicsviewer.methods.imputation.parameters import ImputeParameters
from omicsviewer.methods.imputation.result import Imputed, Scoreboard
from omicsviewer.methods.imputation.scoreboard import score_methods
from omicsviewer.model.errors import naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import scales, tables
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class ImputeRequest:
    table: str
    parameters: ImputeParameters = field(default_factory=ImputeParameters)
    scale: str = "auto"  # one of scales.SCALES


@dataclass(frozen=True)
class Imputation:
    """How a table was made. Keyed by that table's name."""

    request: ImputeRequest
    scoreboard: Scoreboard | None
    warnings: tuple[str, ...]


IMPUTATION = Kind("imputation", Imputation)


class Imputer:
    """The table keeps its scale, so values that only look logged need no question: they are imputed as they are."""

    def __init__(self, study: Study, request: ImputeRequest, progress: Progress) -> None:
        self._study, self._source = study, tables.Source(study, request.table, request.scale)
        self.table = tables.load_to_analyse(study, request.table, progress)
        self._scale = scales.stated(study, request.table, request.scale)
        self.logged = (
            scales.looks_logged(self.table.values) if self._scale == "auto" else self._scale != "linear"
        )

    def serves(self, request: ImputeRequest) -> bool:
        """False once the table or its scale have changed; then make a new one."""
        return self._source.serves(request.table, request.scale)

    def run(self, request: ImputeRequest, progress: Progress) -> Imputed:
        with naming(request.table):
            result = impute_table(
                self.table.values, request.parameters, logged=self.logged, progress=progress
            )
        if self.logged and self._scale == "auto":
            guess = (
                "The values look logged and were imputed as such. If they are not, set the scale to linear."
            )
            return replace(result, warnings=(guess, *result.warnings))
        return result

    def score(self, request: ImputeRequest, progress: Progress) -> Scoreboard:
        """Every method, with the request's settings. `progress.partial` gets each `Score`."""
        sheet = map(self._study.sample, self.table.samples)
        groups = [sample.group if sample.type == "sample" else "" for sample in sheet]
        with naming(request.table):
            return score_methods(
                self.table.values,
                request.parameters,
                groups=groups if len(set(groups) - {""}) > 1 else None,
                logged=self.logged,
                progress=progress,
            )

    def apply(self, request: ImputeRequest, result: Imputed, scoreboard: Scoreboard | None = None) -> str:
        """Add the result to the study as a new table, in one edit. Returns its name."""
        earlier = self.table.imputed
        marked = result.imputed if earlier is None else np.logical_or(earlier, result.imputed)
        name, writes = tables.table_writes(
            self._study,
            "Imputed",
            replace(self.table, values=result.values, imputed=marked),
            "impute",
            parent=request.table,
            parent_version=self._source.version,
            description=result.description,
            parameters=replace(request.parameters, method=result.method).labelled(),
            scale=self._scale,
        )
        warnings = dict.fromkeys([*result.warnings, *(scoreboard.warnings if scoreboard else ())])
        writes[IMPUTATION, name] = Imputation(request, scoreboard, tuple(warnings))
        self._study.store.write(writes, Edit("Impute", request.table, "", name))
        return name
