"""The steps that make a table. A recipe repeats them on another cohort, and `rerunning` in their own study."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

from omicsviewer.methods.chemistry.metabolites import LabelParameters
from omicsviewer.methods.imputation.parameters import ImputeParameters
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.purification.ddm import DdmParameters
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.spm import SpmParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, tables
from omicsviewer.study.annotation import across_runs, feature_labels
from omicsviewer.study.annotation.feature_labels import LABELLING, LabelRequest
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.normalization.imputing import IMPUTATION, Imputer, ImputeRequest
from omicsviewer.study.normalization.normalizing import NORMALIZATION, Normalizer, NormalizeRequest
from omicsviewer.study.normalization.scans import EIC_METHODS
from omicsviewer.study.purification import records as purification
from omicsviewer.study.purification.purifying import Purifier
from omicsviewer.study.purification.records import PURIFICATION, PurifyRequest
from omicsviewer.study.recipes.landmarks import Landmark, counterparts, landmarks
from omicsviewer.study.recipes.plain import one_of
from omicsviewer.study.recipes.step import Application, Step
from omicsviewer.study.scales import SCALES
from omicsviewer.study.seen_labels import SEEN_LABELS
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

_BY_TABLE = (
    tables.TABLE_ENTRY,
    tables.TABLE,
    tables.TABLE_READING,
    SEEN_LABELS,
    NORMALIZATION,
    IMPUTATION,
    LABELLING,
)


@dataclass(frozen=True, kw_only=True)
class TableStep(Step):
    name: str

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        """The step that made the table `name`."""
        raise NotImplementedError

    def make(self, work: Application, progress: Progress) -> str:
        """Add the table under the name that its kind of step gives. Returns that."""
        raise NotImplementedError

    def makes(self) -> str:
        return self.name

    def apply(self, work: Application, progress: Progress) -> None:
        work.tables[self.name] = rename(work.study, self.make(work, progress), self.name)


def rename(study: Study, name: str, wanted: str) -> str:
    """Give a table that nothing descends from yet the name `wanted`, if that is free. Returns its name."""
    store, known = study.store, tables.entries(study)
    if wanted in known or any(entry.parent == wanted for entry in known.values()):
        return name
    writes: Writes = {}
    for kind in (*_BY_TABLE, *purification.KINDS):
        writes |= {(kind, wanted): store.digest(kind, name) or None, (kind, name): None}
    store.write(writes, Edit("Name table", name, name, wanted))
    return wanted


@dataclass(frozen=True, kw_only=True)
class MoleculeTable(TableStep):
    STEP: ClassVar[str] = "table of molecules"
    molecules: str

    def __post_init__(self) -> None:
        one_of(self.molecules, tables.MOLECULES, "kind of molecule")

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        return cls(name=name, molecules=tables.molecule_kind(tables.entries(study)[name].parent))

    def make(self, work: Application, progress: Progress) -> str:
        return across_runs.make_table(work.study, self.molecules, progress)


@dataclass(frozen=True, kw_only=True)
class FromTable(TableStep):
    table: str
    scale: str = "auto"

    def __post_init__(self) -> None:
        one_of(self.scale, SCALES, "scale")

    def starts_from(self) -> tuple[str, ...]:
        return (self.table,)


@dataclass(frozen=True, kw_only=True)
class Label(FromTable):
    STEP: ClassVar[str] = feature_labels.STEP
    parameters: LabelParameters = field(default_factory=LabelParameters)
    polarity: int = 0
    by_molecule: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of(str(self.polarity), ("1", "-1", "0"), "polarity")

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        return cls(name=name, **vars(study.store.require(LABELLING, name)))

    def make(self, work: Application, progress: Progress) -> str:
        request = LabelRequest(work.tables[self.table], self.parameters, self.scale, self.polarity)
        labelled = feature_labels.label(work.study, request, progress)
        return feature_labels.make_table(work.study, labelled, by_molecule=self.by_molecule)


@dataclass(frozen=True, kw_only=True)
class Normalize(FromTable):
    STEP: ClassVar[str] = "normalize"
    parameters: NormalizeParameters = field(default_factory=NormalizeParameters)
    scan_method: str = ""  # one of EIC_METHODS, in place of the method in `parameters`
    score_methods: bool = False
    standards: tuple[str, ...] = ()
    places: dict[str, Landmark] = field(default_factory=dict)  # of the standards
    excluded_qcs: tuple[str, ...] = ()  # of the recipe's own cohort

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            self.scan_method
            and one_of(self.scan_method, EIC_METHODS, "scan method")
            and self.table != tables.AREAS
        ):
            raise InputError(f"{self.scan_method} works on scans, so its table must be {tables.AREAS}.")
        if self._divides_by_standards and not self.standards:
            raise InputError("it divides by internal standards, and names none. List them under 'standards'.")

    @property
    def _divides_by_standards(self) -> bool:
        return not self.scan_method and self.parameters.method == "internal-standards"

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        made = study.store.require(NORMALIZATION, name)
        request, on_scans = made.request, made.request.method in EIC_METHODS
        return cls(
            name=name,
            table=request.table,
            scale=request.scale,
            parameters=request.parameters if on_scans else replace(request.parameters, method=request.method),
            scan_method=request.method if on_scans else "",
            score_methods=made.scoreboard is not None,
            standards=request.standards,
            places=landmarks(study, request.table, request.standards, progress),
            excluded_qcs=request.excluded,
        )

    def check(self, work: Application) -> None:
        if self.excluded_qcs and self.table not in work.same:
            work.left_out.append(f"the QCs excluded from {self.name} ({listed(self.excluded_qcs, 'QCs')})")

    def make(self, work: Application, progress: Progress) -> str:
        method = self.scan_method or self.parameters.method
        excluded = self.excluded_qcs if self.table in work.same else ()
        request = NormalizeRequest(work.tables[self.table], method, self.parameters, self.scale, excluded)
        normalizer = Normalizer(work.study, request, progress)
        request = replace(request, standards=self._standards(work, set(normalizer.table.features), progress))
        result = normalizer.run(request, progress)
        work.warn(self.name, normalizer.warnings(result))
        return normalizer.apply(
            request, result, normalizer.score(request, progress) if self.score_methods else None
        )

    def _standards(self, work: Application, present: set[str], progress: Progress) -> tuple[str, ...]:
        moved = counterparts(work, self.table, self.places, progress)
        now = {old: new for old in self.standards if (new := moved.get(old, old)) in present}
        lost = [old for old in self.standards if old not in now]
        if self._divides_by_standards and not now:
            raise InputError(
                f"{work.tables[self.table]} has none of the standards ({listed(lost, 'features')}). "
                "Correct them or their places in the recipe."
            )
        work.warn(self.name, [f"the standard {old} is {new} here." for old, new in now.items() if old != new])
        work.warn(self.name, [f"the standard {old} was not found, and is not used." for old in lost])
        return tuple(now.values())


@dataclass(frozen=True, kw_only=True)
class Impute(FromTable):
    STEP: ClassVar[str] = "impute"
    parameters: ImputeParameters = field(default_factory=ImputeParameters)
    score_methods: bool = False

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        made = study.store.require(IMPUTATION, name)
        return cls(name=name, score_methods=made.scoreboard is not None, **vars(made.request))

    def make(self, work: Application, progress: Progress) -> str:
        request = ImputeRequest(work.tables[self.table], self.parameters, self.scale)
        imputer = Imputer(work.study, request, progress)
        result = imputer.run(request, progress)
        work.warn(self.name, result.warnings)
        return imputer.apply(
            request, result, imputer.score(request, progress) if self.score_methods else None
        )


@dataclass(frozen=True, kw_only=True)
class Purify(FromTable):
    STEP: ClassVar[str] = "purify"
    contrast: Contrast
    parameters: PurifyParameters = field(default_factory=PurifyParameters)
    spm: SpmParameters = field(default_factory=SpmParameters)
    ddm: DdmParameters = field(default_factory=DdmParameters)

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        return cls(name=name, **vars(study.store.require(PURIFICATION, name).request))

    def check(self, work: Application) -> None:
        contrast.split(work.study, work.samples[self.table], self.contrast)

    def make(self, work: Application, progress: Progress) -> str:
        table = work.tables[self.table]
        request = PurifyRequest(table, self.contrast, self.scale, self.parameters, self.spm, self.ddm)
        purifier = Purifier(work.study, request, progress)
        purified = purifier.run(request, progress)
        work.warn(self.name, purified.warnings)
        return purifier.apply(request, purified)


# By the `step` of a table's entry.
TABLE_STEPS: dict[str, type[TableStep]] = {
    across_runs.STEP: MoleculeTable,
    **{kind.STEP: kind for kind in (Label, Normalize, Impute, Purify)},
}
