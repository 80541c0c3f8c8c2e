"""omicsviewer glycans"""

import argparse
from pathlib import Path

from omicsviewer.cli import flags, molecules, results, run_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.study.annotation import library, records
from omicsviewer.study.annotation.records import GLYCANS
from omicsviewer.study.records import READING

EXAMPLE = "runs/ --derivative permethylated --reduced --out results"
_SETTINGS: molecules.Settings = {"reading": READING, "glycans": records.GLYCAN_PARAMETERS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    molecules.add_arguments(parser)
    parser.add_argument(
        "--library", type=Path, metavar="FILE", help="your own compositions; default: generated N-glycans"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="no effect: nothing is drawn at random"
    )
    for title, kind in _SETTINGS.items():
        flags.add_parameters(parser, title, kind.type)


def run(arguments: argparse.Namespace) -> None:
    molecules.check_settings(arguments, _SETTINGS)
    with TerminalProgress() as progress:
        given = run_input.check(arguments, progress)
        own = library.read_library(arguments.library) if arguments.library else None
        with results.open_study(
            arguments.out, overwrite=arguments.overwrite, update=arguments.update
        ) as study:
            warnings = run_input.fill(study, given, arguments, progress)
            run_input.set_settings(study, _SETTINGS.values(), arguments)
            if own or not arguments.update:
                library.set_library(study, own)
            chosen: dict[str, object] = {"library": library.library_name(study)}
            outcome = molecules.annotate_and_write(
                study, GLYCANS, arguments, progress, warnings, _SETTINGS, chosen
            )
    print(outcome)
