"""The steps that end in findings, not in a table."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison import comparisons, pathways
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import CompareRequest, Comparison, Part, SideBySide
from omicsviewer.study.comparison.participants import participants
from omicsviewer.study.comparison.side_by_side import halves, side_by_side
from omicsviewer.study.comparison.testing import UNALIGNED
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.solutions import Known, Request
from omicsviewer.study.deconvolution.solving import MOST_RESAMPLES, Deconvolver
from omicsviewer.study.recipes.landmarks import Landmark, counterparts, how_many_found, landmarks, renamed
from omicsviewer.study.recipes.plain import one_of
from omicsviewer.study.recipes.step import Application, Step
from omicsviewer.study.scales import SCALES
from omicsviewer.study.study import Study


@dataclass(frozen=True, kw_only=True)
class Deconvolve(Step):
    STEP: ClassVar[str] = "deconvolve"
    name: str
    table: str
    scale: str = "auto"
    parameters: CamParameters = field(default_factory=CamParameters)
    resamples: int = 0
    known: Known | None = None  # its proportions are of the recipe's own cohort
    places: dict[str, Landmark] = field(default_factory=dict)  # of the features that `known` names
    # Of the recipe's own cohort:
    pinned: tuple[str, ...] = ()
    banned: tuple[str, ...] = ()
    source_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        one_of(self.scale, SCALES, "scale")
        if not 0 <= self.resamples <= MOST_RESAMPLES * (self.known is None):
            raise InputError(f"resamples must be from 0 to {MOST_RESAMPLES:,}, and 0 if sources are known.")
        if self.known and sum(map(bool, vars(self.known).values())) != 1:
            raise InputError(f"known must hold one of {', '.join(vars(self.known))}.")
        for given in filter(None, (self.known.profiles, self.known.proportions) if self.known else ()):
            if given.values.shape != (len(given.features), len(given.samples)):
                raise InputError(
                    "the known values must have a row for each feature and a column for each sample."
                )

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        solution = solutions.load(study, name)
        request, known = solution.request, solution.request.known or Known()
        named = [f for features in known.markers.values() for f in features]
        named += known.profiles.features if known.profiles else ()
        is_named = not all(source.startswith("source_") for source in solution.names)
        return cls(
            name=name,
            resamples=solution.intervals.repeats if solution.intervals else 0,
            places=landmarks(study, request.table, named, progress),
            source_names=solution.names if is_named else (),
            **vars(request),
        )

    def starts_from(self) -> tuple[str, ...]:
        return (self.table,)

    def check(self, work: Application) -> None:
        known, samples = self.known or Known(), work.samples[self.table]
        kinds = {work.study.sample(name).cell(known.pure_factor) for name in samples} - {""}
        if known.pure_factor and len(kinds) < 2:
            raise InputError(
                f"the sample sheet needs a column {known.pure_factor!r} with two kinds of pure sample."
            )
        work.solutions[self.name] = self.name
        if self.table in work.same:
            return
        if known.proportions:
            work.solutions[self.name] = ""
            work.left_out.append(f"{self.name}, which starts from the proportions in its samples")
        if self.pinned or self.banned:
            work.left_out.append(f"the clusters pinned or banned in {self.name}")
        if self.source_names and not self.known:
            work.left_out.append(f"the names of the sources of {self.name} ({', '.join(self.source_names)})")

    def apply(self, work: Application, progress: Progress) -> None:
        if not work.solutions[self.name]:
            return
        study, same = work.study, self.table in work.same
        steering = (self.pinned, self.banned) if same else ((), ())
        known = self._known(work, progress)
        request = Request(work.tables[self.table], self.scale, self.parameters, *steering, known)
        deconvolver = Deconvolver(study, request, progress)
        solution = deconvolver.solve(request, progress)
        if self.resamples:
            solution = deconvolver.bootstrap(solution, progress, self.resamples)
        if same and len(set(self.source_names)) == len(solution.names) == len(self.source_names):
            solution = replace(solution, names=self.source_names)
        work.solutions[self.name] = name = tables.free_name(self.name, set(solutions.names(study)))
        solutions.save(study, name, solution)
        work.warn(name, findings.warnings(study, solution))

    def _known(self, work: Application, progress: Progress) -> Known | None:
        now = counterparts(work, self.table, self.places, progress)
        if not (self.known and now):
            return self.known
        work.warn(self.name, how_many_found(now, "known features"))
        if profiles := self.known.profiles:
            rows = {now.get(feature, feature): row for row, feature in enumerate(profiles.features)}
            rows.pop("", None)
            return Known(profiles=Table(tuple(rows), profiles.samples, profiles.values[list(rows.values())]))
        return replace(self.known, markers=renamed(self.known.markers, now))


@dataclass(frozen=True, kw_only=True)
class Compare(Step):
    STEP: ClassVar[str] = "compare"
    name: str
    tables: tuple[str, ...]
    contrast: Contrast
    parameters: CompareParameters = field(default_factory=CompareParameters)
    scales: dict[str, str] = field(default_factory=dict)
    pair: str = ""
    batch: str = "batch"
    covariates: tuple[str, ...] = ()
    panel: PanelParameters | None = None
    agreement: tuple[Part, Part] | None = None
    versions: tuple[Part, Part] | None = None

    def __post_init__(self) -> None:
        if not 0 < len(set(self.tables)) == len(self.tables):
            raise InputError("tables must name a table or more, each once.")
        for scale in self.scales.values():
            one_of(scale, SCALES, "scale")

    @classmethod
    def of(cls, study: Study, name: str, progress: Progress) -> Self:
        found = comparisons.load(study, name)
        agreement, versions = (
            (pair.parts[0], pair.parts[1]) if pair else None for pair in (found.agreement, found.versions)
        )
        panel = found.panel.parameters if found.panel else None
        return cls(name=name, panel=panel, agreement=agreement, versions=versions, **vars(found.request))

    def starts_from(self) -> tuple[str, ...]:
        parts = (part.table for part in (*(self.agreement or ()), *(self.versions or ())))
        return (*self.tables, *(tables.AREAS if name == UNALIGNED else name for name in parts))

    def check(self, work: Application) -> None:
        if lost := [name for name in self.covariates if work.solutions.get(name) == ""]:
            raise InputError(
                f"its covariate {lost[0]} starts from proportions that are known only for the recipe's own "
                "cohort. Take it out of the covariates."
            )
        columns = tuple(name for name in self.covariates if name not in work.solutions)
        request = CompareRequest((), self.contrast, self.parameters, {}, self.pair, self.batch, columns)
        for name in self.tables:
            participants(work.study, work.samples[name], request)

    def apply(self, work: Application, progress: Progress) -> None:
        request = CompareRequest(
            tuple(work.tables[name] for name in self.tables),
            self.contrast,
            self.parameters,
            {work.tables.get(name, name): scale for name, scale in self.scales.items()},
            self.pair,
            self.batch,
            tuple(work.solutions.get(name, name) for name in self.covariates),
        )
        comparer = Comparer(work.study)
        found = replace(
            comparer.compare(request, progress),
            agreement=self._side_by_side(work, comparer, request, self.agreement, progress),
            versions=self._side_by_side(work, comparer, request, self.versions, progress),
        )
        found = self._with_panel(work, comparer, found, progress)
        name = tables.free_name(self.name, set(comparisons.names(work.study)))
        comparisons.save(work.study, name, found)
        work.comparisons.append(name)
        work.warn(name, [*found.warnings, *(found.panel.warnings if found.panel else ())])

    def _with_panel(
        self, work: Application, comparer: Comparer, found: Comparison, progress: Progress
    ) -> Comparison:
        """The tests stand also where the samples do not allow a panel."""
        try:
            return comparer.find_panel(found, self.panel, progress) if self.panel else found
        except InputError as error:
            work.warn(self.name, [f"No panel: {error}"])
            return found

    def _side_by_side(
        self,
        work: Application,
        comparer: Comparer,
        request: CompareRequest,
        parts: tuple[Part, Part] | None,
        progress: Progress,
    ) -> SideBySide | None:
        if not parts:
            return None
        first, second = (replace(part, table=work.tables.get(part.table, part.table)) for part in parts)
        try:
            if first.column and first.table != UNALIGNED:
                levels = contrast.levels(work.study, work.samples[parts[0].table], first.column)
                if not {first.level, second.level} <= levels.keys():  # the next cohort has its own batches
                    first, second = halves(work.study, first.table, first.column)
            return side_by_side(comparer, request, first, second, progress)
        except InputError as error:
            work.warn(self.name, [f"{first.label} and {second.label} were not set side by side: {error}"])
            return None


@dataclass(frozen=True, kw_only=True)
class Pathways(Step):
    """The sets that every comparison's hits are looked up in."""

    STEP: ClassVar[str] = "pathways"
    file_name: str
    members: dict[str, list[str]]
    places: dict[str, dict[str, Landmark]] = field(
        default_factory=dict
    )  # by table, of members that are features

    def __post_init__(self) -> None:
        if not any(self.members.values()):
            raise InputError("it has no set with members. Add some, or take the step out.")

    @classmethod
    def of(cls, study: Study, sets: pathways.PathwaySets, compared: list[str], progress: Progress) -> Self:
        members = {member for listed in sets.members.values() for member in listed}
        places = {name: found for name in compared if (found := landmarks(study, name, members, progress))}
        return cls(file_name=sets.file_name, members=sets.members, places=places)

    def starts_from(self) -> tuple[str, ...]:
        return tuple(self.places)

    def apply(self, work: Application, progress: Progress) -> None:
        now: dict[str, str] = {}
        for name, places in self.places.items():
            now |= {
                old: now.get(old) or new for old, new in counterparts(work, name, places, progress).items()
            }
        work.warn(self.file_name, how_many_found(now, "members"))
        members = renamed(self.members, now)
        if any(members.values()):
            pathways.keep_sets(work.study, pathways.PathwaySets(self.file_name, members))
