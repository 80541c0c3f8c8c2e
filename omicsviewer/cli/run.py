"""omicsviewer run"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from omicsviewer.cli import flags, results, run_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.formats.tables import TableOptions, read_table
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import sheet_edits, tables
from omicsviewer.study.export import export_study, export_warnings
from omicsviewer.study.recipes.applying import apply_steps, name_tables_as_before, prepare
from omicsviewer.study.recipes.files import load_recipe, step_as_plain
from omicsviewer.study.recipes.recipe import Recipe
from omicsviewer.study.recipes.step import Application
from omicsviewer.study.study import Study

EXAMPLE = "serum.recipe.json runs/ --samples sheet.csv --out results"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recipe", type=Path, metavar="RECIPE", help="a recipe file, or a study")
    parser.add_argument(
        "runs",
        nargs="+",
        type=Path,
        metavar="RUNS",
        help="run files or folders of them; tables, if the recipe starts from tables",
    )
    flags.add_out(parser)
    parser.add_argument(
        "--samples",
        dest="sheet",
        type=Path,
        metavar="SHEET",
        help="the sample sheet; default: the recipe's for its own runs, else samples.csv in a RUNS folder",
    )
    parser.add_argument(
        "--with-table",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a table, for a recipe that starts from both runs and tables",
    )
    parser.add_argument("--skip-bad", action="store_true", help="go on without the runs that cannot be read")
    flags.add_overwrite(parser)
    flags.add_workers(parser)
    flags.add_parameters(parser, "reading a table, in place of the recipe's settings", TableOptions)
    parser.set_defaults(update=False)


def run(arguments: argparse.Namespace) -> None:
    target = arguments.out / results.STUDY_NAME
    if target.resolve() == arguments.recipe.resolve():
        raise InputError(f"{arguments.recipe}: the results would replace this study. Choose another --out.")
    with TerminalProgress() as progress:
        recipe, warnings = load_recipe(arguments.recipe, progress)
        work = _checked(recipe, arguments, progress, warnings)
        with work.study as study:
            try:
                apply_steps(work, recipe, progress)
            except InputError as error:
                raise InputError(
                    f"{arguments.recipe}: {error} The steps before it are in {target}."
                ) from error
            export_study(study, arguments.out, progress)
            warnings = list(dict.fromkeys([*warnings, *work.messages(), *export_warnings(study)]))
            report = results.finish(study, progress, warnings, _summary(recipe, work, arguments.recipe))
    print(f"{work.outcome()}\nReport: {report}".lstrip())


def _checked(
    recipe: Recipe, arguments: argparse.Namespace, progress: Progress, warnings: list[str]
) -> Application:
    """The study is set up elsewhere, so that a refusal leaves --out as it was."""
    with tempfile.TemporaryDirectory() as scratch, Study.create(Path(scratch, results.STUDY_NAME)) as draft:
        draft.store.logs_edits = False
        warnings += _fill(draft, recipe, arguments, progress)
        with naming(arguments.recipe):
            work = prepare(draft, recipe, progress, keep_sheet=arguments.sheet is not None)
        name_tables_as_before(work)
        results.open_study(arguments.out, overwrite=arguments.overwrite).close()
        study = draft.save_as(arguments.out / results.STUDY_NAME)
    study.store.logs_edits = False
    return replace(work, study=study, workers=arguments.workers)


def _fill(study: Study, recipe: Recipe, arguments: argparse.Namespace, progress: Progress) -> list[str]:
    """Returns warnings."""
    steps, warnings = recipe.opened_tables, list[str]()
    paths = [*(() if recipe.needs_runs else arguments.runs), *arguments.with_table]
    if len(paths) != len(steps):
        names = ", ".join(step.name for step in steps)
        how = "Give each with --with-table" if recipe.needs_runs else "Give a table for each, in this order"
        wanted = (
            f"it starts from these tables: {names}. {how}" if steps else "it takes no table. Give only runs"
        )
        raise InputError(f"{arguments.recipe}: {wanted}.")
    sheet = read_sample_sheet(arguments.sheet) if arguments.sheet else None
    if recipe.needs_runs:
        # A sheet that was asked for is applied below, to the tables' samples too.
        checked = run_input.check(arguments, progress, spectra=recipe.takes_spectra).runs
        given = run_input.RunInput(replace(checked, sheet=None) if sheet else checked, None)
        warnings += run_input.fill(study, given, arguments, progress)
    for step, path in zip(steps, paths, strict=True):
        if path.is_dir():
            raise InputError(
                f"{path}: this is a folder, and the recipe starts from a table. Give the table's file."
            )
        progress.report("Reading the table")
        imported = read_table(path, flags.parameters_from(arguments, step.reading), progress=progress)
        tables.add_imported(study, imported, path)
        warnings += imported.warnings
    return warnings + (sheet_edits.apply_sheet(study, sheet, str(arguments.sheet)) if sheet else [])


def _summary(recipe: Recipe, work: Application, path: Path) -> dict[str, object]:
    entries = tables.entries(work.study)
    return {
        "recipe": path.name,
        "same_cohort": work.is_own_cohort,
        "left_out": work.left_out,
        "tables": {
            name: {"features": entry.features, "samples": len(entry.samples)}
            for name, entry in entries.items()
        },
        "parameters": {"steps": [step_as_plain(step) for step in recipe.steps]},
    }
