"""Applies a recipe to a study that has its runs or tables: first all that is quick, then the steps."""

from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import fits
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.feature_edits import listed
from omicsviewer.study.recipes import cohort as one_cohort
from omicsviewer.study.recipes.recipe import Recipe, naming_step
from omicsviewer.study.recipes.run_steps import OpenTable
from omicsviewer.study.recipes.step import Application
from omicsviewer.study.recipes.table_steps import rename
from omicsviewer.study.study import Study


def prepare(study: Study, recipe: Recipe, progress: Progress, *, keep_sheet: bool = False) -> Application:
    """Tell whether these are the recipe's own data, carry its decisions over if so, and check every step."""
    study.store.check_writable()
    if recipe.needs_runs and not study.runs():
        raise InputError("The recipe starts from runs, and the study has none. Add some first.")
    work = Application(study)
    _choose_tables(work, recipe)
    if recipe.needs_runs:
        _recognise_runs(work, recipe, progress)
    _carry_sheet(work, recipe, keep_sheet)
    runs = tuple(run.name for run in study.runs() if not run.file.excluded)
    for number, step in enumerate(recipe.steps, start=1):
        with naming_step(number, step.STEP):
            step.check(work)
        if step.makes() and not isinstance(step, OpenTable):
            parent = next(iter(step.starts_from()), None)
            work.samples[step.makes()] = work.samples[parent] if parent else runs
            if parent in work.same if parent else work.cohort:
                work.same.add(step.makes())
    if references := recipe.cohort.references:
        if work.is_own_cohort:
            solutions.set_references(study, references, "from the recipe")
        else:
            work.left_out.append("the proportions and markers that deconvolutions were checked against")
    return work


def apply_steps(work: Application, recipe: Recipe, progress: Progress) -> None:
    """What each step makes is in the study as soon as it ends."""
    for number, step in enumerate(recipe.steps, start=1):
        progress.report(f"Step {number} of {len(recipe.steps)}: {step.STEP}")
        with naming_step(number, step.STEP):
            step.apply(work, progress)


def _choose_tables(work: Application, recipe: Recipe) -> None:
    """Each of the recipe's tables is the one with its content, else one of the newest, in their order."""
    study, wanted = work.study, [step.name for step in recipe.opened_tables]
    free = one_cohort.opened_tables(study)
    if not free and study.cohort() and not recipe.needs_runs:
        free = [tables.AREAS]
    if len(free) < len(wanted):
        raise InputError(
            f"The recipe starts from {'a table' if len(wanted) == 1 else f'{len(wanted)} tables'} "
            f"({', '.join(wanted)}), and the study has {len(free) or 'none'}. Open what it lacks first."
        )
    for name in wanted:
        same = [own for own in free if tables.version(study, own) == recipe.cohort.tables.get(name)]
        if same:
            work.tables[name] = free.pop(free.index(name if name in same else same[0]))
            work.same.add(name)
    others = [name for name in wanted if name not in work.same]
    work.tables |= zip(others, free[len(free) - len(others) :], strict=True)
    if len(free) > 1:
        work.warnings += [f"{work.tables[name]} takes the place of the recipe's {name}." for name in others]
    entries = tables.entries(study)
    work.samples |= {name: entries[own].samples for name, own in work.tables.items()}


def name_tables_as_before(work: Application) -> None:
    """For a new study: the same table under another file name gives the same output."""
    for name in work.same & work.tables.keys():
        work.tables[name] = rename(work.study, work.tables[name], name)


def _recognise_runs(work: Application, recipe: Recipe, progress: Progress) -> None:
    study, cohort = work.study, recipe.cohort
    names = one_cohort.recognise_runs(study, cohort, progress)
    changed = {old: new for old, new in names.items() if old != new}
    if names and one_cohort.has_reviews(study):
        work.warnings.append(
            "These are the recipe's runs, but the study has been reviewed. Its own decisions stand."
        )
    elif changed and (study.cohort() or fits.kinds(study)):
        work.warnings.append(
            "These are the recipe's runs under other names. To have its decisions, apply it to a new study."
        )
    elif names:
        if changed:
            one_cohort.rename_runs(study, changed)
            work.warnings.append(
                f"Named as in the recipe, which knows their content: {listed(list(changed), 'runs')}."
            )
        one_cohort.carry_run_decisions(study, cohort)
        work.cohort = cohort
        return
    work.left_out += cohort.decisions_on_runs()


def _carry_sheet(work: Application, recipe: Recipe, keep_sheet: bool) -> None:
    """Another cohort's samples may well have the same names."""
    study = work.study
    known = {run.name for run in study.runs()} if work.cohort else set()
    known |= {sample for name in work.same for sample in work.samples[name]}
    if not work.cohort:
        known -= {run.name for run in study.runs()}
    if not known:
        work.left_out += ["the sample sheet"] * bool(recipe.cohort.sheet)
    elif not keep_sheet and (replaced := one_cohort.carry_sheet(study, recipe.cohort, known)):
        work.warnings.append(
            f"The recipe's sample sheet says something else of {listed(replaced, 'samples')}, and was used."
        )
