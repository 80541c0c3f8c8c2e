"""What the commands on tables share: TABLE is a file or a study, and the work goes into the study in --out."""

import argparse
import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from omicsviewer.cli import flags, results
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.formats.tables import TableOptions, read_table
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable
from omicsviewer.study import sheet_edits, tables
from omicsviewer.study.scales import SCALES
from omicsviewer.study.storage.database import SUFFIX
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class Opened:
    study: Study
    table: str  # its name in the study
    warnings: list[str]
    others: tuple[str, ...] = ()  # the names of any further tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="TABLE", help="a table of features and samples, or a study"
    )
    flags.add_out(parser)
    flags.add_overwrite(parser)
    flags.add_workers(parser)
    add_options(parser)


def add_options(parser: argparse.ArgumentParser) -> None:
    """How the table is to be read."""
    parser.add_argument("--samples", type=Path, metavar="SHEET", help="the sample sheet")
    parser.add_argument("--table", metavar="NAME", help="which of a study's tables; default: the newest")
    parser.add_argument(
        "--scale",
        choices=SCALES,
        default="auto",
        type=str.lower,
        help="what the values are; auto takes them as linear, and stops if they look logged",
    )
    flags.add_parameters(parser, "reading a table", TableOptions)


def open_input(arguments: argparse.Namespace, progress: Progress, others: Sequence[Path] = ()) -> Opened:
    """Everything is read before anything is written. The caller closes the study."""
    sheet = read_sample_sheet(arguments.samples) if arguments.samples else None
    is_study = arguments.input.suffix.lower() == SUFFIX
    further = [_read(path, arguments, progress) for path in others]
    opened = _from_study(arguments) if is_study else _from_file(arguments, progress)
    try:
        for path, imported in zip(others, further, strict=True):
            opened = replace(
                opened, others=(*opened.others, tables.add_imported(opened.study, imported, path))
            )
            opened.warnings.extend(imported.warnings)
        if sheet is not None:
            opened.warnings.extend(sheet_edits.apply_sheet(opened.study, sheet, str(arguments.samples)))
    except BaseException:
        opened.study.close()
        raise
    return opened


@contextlib.contextmanager
def naming_the_file(arguments: argparse.Namespace, opened: Opened) -> Iterator[None]:
    """The study's messages name a table as the window does; here the user knows it by its file."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{opened.table}: "):
            raise InputError(f"{arguments.input}{str(error).removeprefix(opened.table)}") from error
        raise


def _read(path: Path, arguments: argparse.Namespace, progress: Progress) -> ImportedTable:
    if path.suffix.lower() == SUFFIX:
        raise InputError(
            f"{path}: only the first TABLE can be a study. Export this one's table, and give that."
        )
    progress.report("Reading the table")
    return read_table(path, flags.parameters_from(arguments, TableOptions()), progress=progress)


def _from_file(arguments: argparse.Namespace, progress: Progress) -> Opened:
    imported = _read(arguments.input, arguments, progress)
    study = results.open_study(arguments.out, overwrite=arguments.overwrite)
    if (
        tables.entries(study) and not study.runs()
    ):  # an alignment took long, and is kept; the rest is made anew
        study.close()
        study = results.open_study(arguments.out, overwrite=True)
    return Opened(study, tables.add_imported(study, imported, arguments.input), list(imported.warnings))


def _from_study(arguments: argparse.Namespace) -> Opened:
    target = arguments.out / results.STUDY_NAME
    if not (target.exists() and arguments.input.exists() and target.samefile(arguments.input)):
        with Study.open(arguments.input, read_only=True) as source:
            tables.latest(source)
            results.open_study(arguments.out, overwrite=arguments.overwrite).close()
            source.save_as(target).close()
    study = results.open_study(arguments.out, overwrite=False, update=True)
    name = arguments.table or tables.latest(study)
    return Opened(study, name, tables.stale_warnings(study, [name]))
