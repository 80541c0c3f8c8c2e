"""A study's comparisons, by name. Each change is one edit."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.methods.statistics.agreement import Agreement
from omicsviewer.methods.statistics.differences import Differences
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.panel.results import Panel
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.study import tables
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class CompareRequest:
    tables: tuple[str, ...]  # several are omics of the same samples
    contrast: Contrast
    parameters: CompareParameters = field(default_factory=CompareParameters)
    scales: dict[str, str] = field(default_factory=dict)  # by table, where the analyst stated one
    pair: str = ""  # the sheet's column that names each sample's subject
    batch: str = "batch"  # the second factor of the two-way ANOVA
    covariates: tuple[str, ...] = ()  # the sheet's columns, and deconvolutions for their proportions

    def scale_of(self, table: str) -> str:
        return self.scales.get(table, "auto")


@dataclass(frozen=True, eq=False)
class FoundPanel:
    parameters: PanelParameters
    result: Panel
    samples: tuple[str, ...]  # those that every table has
    is_case: Bools
    rows: Ints  # of the panel's features in the comparison, best first
    warnings: tuple[str, ...]

    @property
    def frequency(self) -> Floats:
        """For each row of the comparison, the share of folds that chose it."""
        return np.concatenate(self.result.frequency)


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


@dataclass(frozen=True, eq=False)
class Comparison:
    """Its rows are the features of all its tables, one table after another."""

    request: CompareRequest
    inputs: str  # digest of the tables, labels and covariates that it rests on
    features: tuple[str, ...]  # as in their tables; one that two tables have is written "table: feature"
    names: tuple[str, ...]  # "" where a table gives none
    table_of: Ints  # an index into `request.tables`
    differences: Differences  # q-values are within each table
    imputed_share: Floats  # in the cases or the controls, whichever has more
    permuted: bool  # some p-values come from permutations, as a table was made with knowledge of the groups
    cases: int
    controls: int
    warnings: tuple[str, ...]
    panel: FoundPanel | None = None
    agreement: SideBySide | None = None  # two batches or cohorts
    versions: SideBySide | None = None  # two versions of a table

    @property
    def hits(self) -> Bools:
        return self.differences.hits(self.request.parameters)

    def label(self, row: int) -> str:
        feature, name = self.features[row], self.names[row]
        return f"{feature} ({name})" if name and name != feature else feature

    def table(self, row: int) -> str:
        return self.request.tables[self.table_of[row]]

    def feature_in_table(self, row: int) -> str:
        feature = self.features[row]
        return feature.removeprefix(f"{self.table(row)}: ") if len(self.request.tables) > 1 else feature


COMPARISON = Kind("comparison", Comparison)


def names(study: Study) -> list[str]:
    return study.store.keys(COMPARISON)


def load(study: Study, name: str) -> Comparison:
    return study.store.require(COMPARISON, name)


def new_name(study: Study, request: CompareRequest) -> str:
    return tables.free_name(request.contrast.label, set(names(study)))


def save(study: Study, name: str, comparison: Comparison) -> None:
    """Keep `comparison` under `name`, in place of the one that had it."""
    earlier = study.store.get(COMPARISON, name)
    edit = Edit("Compare", name, _outcome(earlier) if earlier else "", _outcome(comparison))
    study.store.write({(COMPARISON, name): comparison}, edit)


def remove(study: Study, name: str) -> None:
    study.store.write({(COMPARISON, name): None}, Edit("Remove comparison", name))


def _outcome(comparison: Comparison) -> str:
    panel = f", a panel of {len(comparison.panel.rows)}" if comparison.panel else ""
    return f"{comparison.hits.sum():,} hits in {', '.join(comparison.request.tables)}{panel}"
