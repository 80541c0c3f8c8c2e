"""How a command that starts from raw runs checks them and puts them, with their sheet, into its study."""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omicsviewer.cli import flags
from omicsviewer.formats.runs import is_spectrum_file
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.study import run_edits, sheet_edits
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class RunInput:
    runs: run_edits.CheckedRuns
    sheet: list[Sample] | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUNS", help="run files, or folders of them")
    flags.add_out(parser)
    parser.add_argument(
        "--samples",
        dest="sheet",
        type=Path,
        metavar="SHEET",
        help="the sample sheet; default: samples.csv in a RUNS folder",
    )
    parser.add_argument("--skip-bad", action="store_true", help="go on without the files that cannot be read")
    flags.add_overwrite(parser)
    parser.add_argument(
        "--update", action="store_true", help="add RUNS to the study in DIR, keeping its parameters and edits"
    )
    flags.add_workers(parser)


def check(arguments: argparse.Namespace, progress: Progress, *, spectra: bool = False) -> RunInput:
    """Call this before the study is opened, so that bad input leaves it untouched."""
    checked = run_edits.check_runs(arguments.runs, progress)
    for path in [] if spectra else list(filter(is_spectrum_file, checked.good)):
        del checked.good[path]
        checked.bad[path] = (
            f"{path} holds one spectrum, and is no LC-MS run. Only 'omicsviewer peptides' takes it."
        )
    if checked.bad and not (arguments.skip_bad and checked.good):
        remedy = "\nPass --skip-bad to go on with the other runs." if checked.good else ""
        raise InputError("\n".join(checked.bad.values()) + remedy)
    return RunInput(checked, read_sample_sheet(arguments.sheet) if arguments.sheet else None)


def fill(study: Study, given: RunInput, arguments: argparse.Namespace, progress: Progress) -> list[str]:
    """Returns warnings."""
    if not arguments.update:
        run_edits.clear_runs(study)
    run_edits.add_runs(study, given.runs)
    warnings = [f"Left out: {message}" for message in given.runs.bad.values()]
    if given.sheet is not None:
        warnings += sheet_edits.apply_sheet(study, given.sheet, str(arguments.sheet))
    elif given.runs.sheet and not arguments.update:
        warnings += _try_sheet(study, given.runs.sheet, progress)
    return warnings


def set_settings(study: Study, kinds: Iterable[Kind[Any]], arguments: argparse.Namespace) -> None:
    """The flags, over the defaults; with --update, over what the study has."""
    for kind in kinds:
        base = study.settings(kind) if arguments.update else kind.type()
        study.set_settings(kind, flags.parameters_from(arguments, base))


def _try_sheet(study: Study, path: Path, progress: Progress) -> list[str]:
    """Nobody asked for this sheet, so a fault in it must not stop the command."""
    progress.report(f"Using the sample sheet {path}")
    try:
        return sheet_edits.import_sheet(study, path)
    except InputError as error:
        return [f"Went on without a sample sheet: {error}"]
