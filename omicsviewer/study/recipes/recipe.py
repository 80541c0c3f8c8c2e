"""A recipe: steps in order, each of which starts only from what earlier ones have made."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import fits
from omicsviewer.study.comparison import comparing, comparisons, pathways
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.planning import scenarios
from omicsviewer.study.recipes.cohort import OneCohort, cohort_of, opened_tables
from omicsviewer.study.recipes.result_steps import Compare, Deconvolve, Pathways
from omicsviewer.study.recipes.run_steps import (
    RUN_STEPS,
    Align,
    FindGlycans,
    FindPeptides,
    OpenTable,
    ReadRuns,
    run_steps,
)
from omicsviewer.study.recipes.step import Step
from omicsviewer.study.recipes.table_steps import TABLE_STEPS, Label, MoleculeTable, Purify
from omicsviewer.study.study import Study

_KINDS: list[type[Step]] = [OpenTable, ReadRuns, FindPeptides, FindGlycans, Align]
_KINDS += [*TABLE_STEPS.values(), Deconvolve, Compare, Pathways]
STEPS = {kind.STEP: kind for kind in _KINDS}


@dataclass(frozen=True)
class Recipe:
    steps: tuple[Step, ...]
    cohort: OneCohort = field(default_factory=OneCohort)

    def __post_init__(self) -> None:
        if not self.steps:
            raise InputError("it has no steps.")
        for number, step in enumerate(self.steps, start=1):
            with naming_step(number, step.STEP):
                _check_place(step, self.steps[: number - 1])

    @property
    def needs_runs(self) -> bool:
        return any(isinstance(step, RUN_STEPS) for step in self.steps)

    @property
    def takes_spectra(self) -> bool:
        return not any(isinstance(step, Align | FindGlycans) for step in self.steps)

    @property
    def opened_tables(self) -> list[OpenTable]:
        return [step for step in self.steps if isinstance(step, OpenTable)]


def naming_step(number: int, kind: str) -> AbstractContextManager[None]:
    return naming(f"step {number} ({kind})")


def _check_place(step: Step, earlier: tuple[Step, ...]) -> None:
    made = {each.makes(): each for each in earlier if each.makes()}
    for name in step.starts_from():
        if name not in made:
            raise InputError(
                f"no earlier step makes its table {name!r}. They make: {', '.join(made) or 'none'}."
            )
    molecules = step.molecules if isinstance(step, MoleculeTable) else getattr(step, "targets_from", "")
    if molecules and not any(molecules == each.STEP for each in earlier):
        raise InputError(f"it needs the step {molecules!r} before it.")
    if isinstance(step, ReadRuns) and any(isinstance(each, RUN_STEPS) for each in earlier):
        raise InputError("it must come once, before the other steps on runs.")
    _check_ancestors(step, made)
    _check_name(step, earlier)


def _check_ancestors(step: Step, made: dict[str, Step]) -> None:
    line = [step]
    while line[-1].starts_from():
        line.append(made[line[-1].starts_from()[0]])
    if isinstance(step, Purify) and step.parameters.model == "spm" and not isinstance(line[-1], Align):
        raise InputError(f"SPM works on scans, so its table must descend from {tables.AREAS}. Choose IPM.")
    if isinstance(step, Label) and any(isinstance(each, Purify) for each in line):
        raise InputError("purifying changes the ratios of isotopes. Label an earlier table.")


def _check_name(step: Step, earlier: tuple[Step, ...]) -> None:
    name = getattr(step, "name", None)
    alike = [getattr(each, "name", None) for each in earlier if each.STEP == step.STEP]
    if name is None:
        if alike:
            raise InputError("a recipe can have this step only once.")
        return
    taken = [tables.AREAS, *tables.MOLECULES.values(), *(each.makes() for each in earlier)]
    if not name.strip() or name in (taken if step.makes() else alike):
        raise InputError(f"it needs a name of its own, and {name!r} is not one.")


def recipe_of(study: Study, progress: Progress) -> tuple[Recipe, list[str]]:
    """The study's recipe, and warnings about what that will not give again."""
    steps, warnings = list(run_steps(study)), list[str]()
    steps += [OpenTable.of(study, name) for name in opened_tables(study)]
    for name, entry in tables.entries(study).items():
        if entry.step not in TABLE_STEPS:
            continue
        has_molecules = tables.molecule_kind(entry.parent) in fits.kinds(study)
        if has_molecules or entry.parent in _made(steps):
            steps.append(TABLE_STEPS[entry.step].of(study, name, progress))
        else:
            warnings.append(_orphan(name, entry.parent))
    _add_findings(study, steps, warnings, progress)
    if not steps:
        raise InputError(f"{study.path}: there is no step to save yet. Align its runs, or open a table.")
    if stale := list(_stale(study, steps)):
        warnings.append(
            f"Out of date in the study: {', '.join(stale)}. The recipe makes everything from the present "
            "settings and decisions, so its results may differ there."
        )
    if scenarios.names(study):
        warnings.append("The scenarios of Plan are no part of a recipe.")
    return Recipe(tuple(steps), cohort_of(study, progress)), warnings


def _made(steps: list[Step]) -> set[str]:
    return {step.makes() for step in steps}


def _orphan(name: str, source: str) -> str:
    return f"{name} is not in the recipe, as {source}, which it was made from, cannot be made again."


def _add_findings(study: Study, steps: list[Step], warnings: list[str], progress: Progress) -> None:
    made, compared = _made(steps), list[str]()
    for name in solutions.names(study):
        if (table := solutions.load(study, name).request.table) in made:
            steps.append(Deconvolve.of(study, name, progress))
        else:
            warnings.append(_orphan(name, table))
    unsolved = set(solutions.names(study)) - {step.name for step in steps if isinstance(step, Deconvolve)}
    for name in comparisons.names(study):
        step = Compare.of(study, name, progress)
        if lacking := sorted(set(step.starts_from()) - made | unsolved & set(step.covariates)):
            warnings.append(_orphan(name, lacking[0]))
        else:
            steps.append(step)
            compared += step.tables
    if sets := pathways.stored_sets(study):
        steps.append(Pathways.of(study, sets, list(dict.fromkeys(compared)), progress))


def _stale(study: Study, steps: list[Step]) -> Iterator[str]:
    if study.is_stale():
        yield "the alignment"
    for kind in fits.kinds(study):
        if any(fits.state(study, kind, run) is fits.State.STALE for run in fits.fitted_runs(study, kind)):
            yield f"the {kind}"
    for step in steps:
        if isinstance(step, Deconvolve):
            yield from [step.name] * solutions.is_stale(study, solutions.load(study, step.name))
        elif isinstance(step, Compare):
            yield from [step.name] * comparing.is_stale(study, comparisons.load(study, step.name))
        elif tables.is_stale(study, step.makes()):
            yield step.makes()
