"""The steps that start from files: runs or a table."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass, field, fields
from typing import ClassVar

import numpy as np

from omicsviewer.formats.tables import TableOptions
from omicsviewer.methods.alignment.features import GroupingParameters
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import parse_composition
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, run_edits, tables
from omicsviewer.study.annotation import across_runs, fits, library, matching
from omicsviewer.study.annotation import records as annotation
from omicsviewer.study.annotation.annotating import annotate_runs
from omicsviewer.study.annotation.matching import Known, MatchParameters
from omicsviewer.study.annotation.records import GLYCANS, PEPTIDES, Library, Threshold, TimeRange
from omicsviewer.study.feature_edits import listed
from omicsviewer.study.recipes.cohort import align_as_before, molecules_behind
from omicsviewer.study.recipes.plain import one_of
from omicsviewer.study.recipes.step import Application, Step
from omicsviewer.study.records import ReadingParameters
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study


@dataclass(frozen=True, kw_only=True)
class OpenTable(Step):
    STEP: ClassVar[str] = "open table"
    name: str
    reading: TableOptions = field(default_factory=TableOptions)

    @classmethod
    def of(cls, study: Study, name: str) -> "OpenTable":
        return cls(name=name, reading=study.store.get(tables.TABLE_READING, name) or TableOptions())

    def makes(self) -> str:
        return self.name

    def apply(self, work: Application, progress: Progress) -> None:
        """The table was opened beforehand, since the checks need its samples."""


@dataclass(frozen=True, kw_only=True)
class ReadRuns(Step):
    STEP: ClassVar[str] = "read runs"
    parameters: ReadingParameters = field(default_factory=ReadingParameters)

    def apply(self, work: Application, progress: Progress) -> None:
        work.study.set_settings(records.READING, self.parameters)


@dataclass(frozen=True, kw_only=True)
class FindMolecules(Step):
    only_runs: tuple[str, ...] = ()  # of the recipe's own cohort

    def check(self, work: Application) -> None:
        if self.only_runs and not work.cohort:
            work.left_out.append(f"seeking {self.STEP} only in {listed(self.only_runs, 'runs')}")

    def _find(self, work: Application, progress: Progress) -> None:
        runs = [run.name for run in work.study.runs() if not run.file.excluded]
        runs = [name for name in runs if name in self.only_runs] if work.cohort and self.only_runs else runs
        failures = annotate_runs(work.study, self.STEP, runs, progress, work.workers)
        if len(failures) == len(runs):
            raise InputError("\n".join(failures.values()))
        work.warn("Left out", failures.values())


@dataclass(frozen=True, kw_only=True)
class FindPeptides(FindMolecules):
    STEP: ClassVar[str] = PEPTIDES
    parameters: PeptideParameters = field(default_factory=PeptideParameters)
    threshold: Threshold = field(default_factory=Threshold)
    scans: TimeRange | None = None  # to be summed, in every run
    scans_by_run: dict[str, TimeRange] = field(default_factory=dict)  # of the recipe's own cohort
    matching: MatchParameters = field(default_factory=MatchParameters)
    match_to: Known | None = None

    def __post_init__(self) -> None:
        for start, end in filter(None, [self.scans, *self.scans_by_run.values()]):
            if not 0 <= start <= end < math.inf:
                raise InputError(
                    f"the scans from {start:g} to {end:g} s are no range. Give the earlier first."
                )
        if self.match_to and len(self.match_to.names) != len(self.match_to.masses):
            raise InputError("match_to must have as many names as masses.")

    def check(self, work: Application) -> None:
        super().check(work)
        if self.scans_by_run and not work.cohort:
            work.left_out.append(f"the scans chosen in {listed(list(self.scans_by_run), 'runs')}")

    def apply(self, work: Application, progress: Progress) -> None:
        study, own = work.study, self.scans_by_run if work.cohort else {}
        study.set_settings(annotation.PEPTIDE_PARAMETERS, self.parameters)
        study.set_settings(annotation.THRESHOLD, self.threshold)
        study.set_settings(matching.MATCH_PARAMETERS, self.matching)
        matching.set_known(study, self.match_to)
        ranges = {run.name: own.get(run.name, self.scans) for run in study.runs()}
        for scans in dict.fromkeys(ranges.values()):
            fits.set_scan_range(study, [name for name in ranges if ranges[name] == scans], scans)
        self._find(work, progress)


@dataclass(frozen=True, kw_only=True)
class FindGlycans(FindMolecules):
    STEP: ClassVar[str] = GLYCANS
    parameters: GlycanParameters = field(default_factory=GlycanParameters)
    library: Library | None = None

    def __post_init__(self) -> None:
        if self.library and not list(map(parse_composition, self.library.compositions)):
            raise InputError("the library has no compositions. Add some, or take it out.")

    def apply(self, work: Application, progress: Progress) -> None:
        work.study.set_settings(annotation.GLYCAN_PARAMETERS, self.parameters)
        library.set_library(work.study, self.library)
        self._find(work, progress)


@dataclass(frozen=True)
class Target:
    """Its numbers are those of `Peaks`, in their order."""

    name: str = field(default="", kw_only=True)
    mz: float
    rt: float
    start: float | None = None
    end: float | None = None
    width: float | None = None

    def __post_init__(self) -> None:
        if not (0 < self.mz < math.inf and 0 <= self.rt < math.inf):
            raise InputError("a target needs an m/z above 0 and a time of 0 or more.")


@dataclass(frozen=True)
class Targets:
    file_name: str
    rows: tuple[Target, ...]
    in_seconds: bool = True  # otherwise the runs tell whether the times are minutes

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError("the list has no rows. Add some, or take it out.")

    @classmethod
    def of(cls, given: PeakList) -> "Targets":
        peaks = given.peaks
        numbers = np.column_stack([peaks.mz, peaks.apex, peaks.start, peaks.end, peaks.width]).tolist()
        rows = (
            Target(mz, rt, *(None if math.isnan(value) else value for value in others), name=name)
            for (mz, rt, *others), name in zip(numbers, given.names or [""] * len(peaks), strict=True)
        )
        return cls(given.source, tuple(rows), given.unit_stated)

    def peak_list(self) -> PeakList:
        given = np.array([astuple(row)[1:] for row in self.rows], float).T.copy()
        unknown = np.full((len(fields(Peaks)) - len(given), len(self.rows)), np.nan)
        names = tuple(row.name for row in self.rows)
        return PeakList(self.file_name, Peaks(*given, *unknown), (), names * any(names), self.in_seconds)


@dataclass(frozen=True, kw_only=True)
class Align(Step):
    STEP: ClassVar[str] = "align"
    peaks: PeakParameters = field(default_factory=PeakParameters)
    grouping: GroupingParameters = field(default_factory=GroupingParameters)
    realignment: RealignParameters = field(default_factory=RealignParameters)
    targets: Targets | None = None
    targets_from: str = ""  # the kind of molecule, if each cohort's own are its targets

    def __post_init__(self) -> None:
        if self.targets_from:
            one_of(self.targets_from, annotation.KINDS, "kind of molecule")
        if self.targets and self.targets_from:
            raise InputError("it has both targets and targets_from. Take one out.")

    def makes(self) -> str:
        return tables.AREAS

    def apply(self, work: Application, progress: Progress) -> None:
        study, cohort = work.study, work.cohort
        study.set_settings(records.PEAK_PARAMETERS, self.peaks)
        study.set_settings(records.GROUPING_PARAMETERS, self.grouping)
        study.set_settings(records.REALIGN_PARAMETERS, self.realignment)
        if self.targets:
            run_edits.set_peak_list(study, self.targets.peak_list())
        elif cohort and cohort.peak_list and molecules_behind(cohort.peak_list) == self.targets_from:
            run_edits.set_peak_list(study, cohort.peak_list)
        elif self.targets_from:
            across_runs.set_as_targets(study, self.targets_from, progress)
        else:
            run_edits.set_peak_list(study, None)
        if cohort:
            work.warnings += align_as_before(study, cohort, progress, work.workers)
        else:
            work.warnings += align(study, progress, workers=work.workers)
        work.warnings += study.store.require(records.COHORT).warnings
        if unmatched := list(study.features.unmatched()):
            work.warnings.append(
                f"Decisions that match no feature, and are kept: {listed(unmatched, 'features')}."
            )
        work.tables[tables.AREAS] = tables.AREAS


RUN_STEPS = (ReadRuns, FindMolecules, Align)


def run_steps(study: Study) -> Iterator[Step]:
    """What has been done to the study's runs."""
    kinds, settings = fits.kinds(study), study.settings
    if kinds or study.cohort():
        yield ReadRuns(parameters=settings(records.READING))
    if PEPTIDES in kinds:
        yield _peptides(study)
    if GLYCANS in kinds:
        yield FindGlycans(
            only_runs=_only_runs(study, GLYCANS),
            parameters=settings(annotation.GLYCAN_PARAMETERS),
            library=study.store.get(annotation.LIBRARY),
        )
    if study.cohort():
        peaks = study.store.get(records.PEAK_LIST)
        behind = molecules_behind(peaks) if peaks else ""
        yield Align(
            peaks=settings(records.PEAK_PARAMETERS),
            grouping=settings(records.GROUPING_PARAMETERS),
            realignment=settings(records.REALIGN_PARAMETERS),
            targets=Targets.of(peaks) if peaks and not peaks.runs and behind not in kinds else None,
            targets_from=behind if behind in kinds else "",
        )


def _only_runs(study: Study, kind: str) -> tuple[str, ...]:
    fitted = fits.fitted_runs(study, kind)
    return tuple(fitted) if len(fitted) < sum(not run.file.excluded for run in study.runs()) else ()


def _peptides(study: Study) -> FindPeptides:
    """Scans that all runs have in common are a setting; others are choices for single runs."""
    ranges = {run: fits.scan_range(study, PEPTIDES, run) for run in fits.fitted_runs(study, PEPTIDES)}
    in_common = len(set(ranges.values())) == 1
    return FindPeptides(
        only_runs=_only_runs(study, PEPTIDES),
        parameters=study.settings(annotation.PEPTIDE_PARAMETERS),
        threshold=study.settings(annotation.THRESHOLD),
        scans=next(iter(ranges.values())) if in_common else None,
        scans_by_run={run: scans for run, scans in ranges.items() if scans and not in_common},
        matching=study.settings(matching.MATCH_PARAMETERS),
        match_to=matching.known(study),
    )
