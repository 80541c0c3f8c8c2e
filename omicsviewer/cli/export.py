"""omicsviewer export"""

import argparse
from pathlib import Path

from omicsviewer.cli import flags
from omicsviewer.cli.terminal import TerminalProgress, warn
from omicsviewer.model.errors import InputError
from omicsviewer.study.export import FORMATS, export_study, export_warnings
from omicsviewer.study.steps.export import export_times
from omicsviewer.study.study import Study

EXAMPLE = "results/study.omicsviewer --out reviewed --format xlsx"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="a .omicsviewer file")
    flags.add_out(parser)
    parser.add_argument(
        "--format", choices=tuple(FORMATS), default="csv", type=str.lower, help="default: csv"
    )
    parser.add_argument(
        "--table",
        metavar="NAME",
        help="write only this table; mztab-m and metaboanalyst hold one, by default the newest",
    )
    flags.add_times(parser)


def run(arguments: argparse.Namespace) -> None:
    with TerminalProgress() as progress, Study.open(arguments.study) as study:
        if arguments.times and study.cohort() is None:
            raise InputError(f"{study.path}: it has no aligned runs, and so no times. Leave out --times.")
        choice = {"format": arguments.format, "table": arguments.table}
        paths = export_study(study, arguments.out, progress, **choice)
        if arguments.times:
            paths += export_times(study, arguments.out, progress)
        warnings = export_warnings(study, **choice)
    for warning in warnings:
        warn(warning)
    print(*paths, sep="\n")
