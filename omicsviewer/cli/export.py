"""omicsviewer export"""

import argparse
from pathlib import Path

from omicsviewer.cli import flags
from omicsviewer.cli.terminal import TerminalProgress, warn
from omicsviewer.study.export import export_study
from omicsviewer.study.steps.export import export_times
from omicsviewer.study.study import Study

EXAMPLE = "results/study.omicsviewer --out reviewed"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="a .omicsviewer file")
    flags.add_out(parser)
    parser.add_argument("--format", choices=("csv",), default="csv", type=str.lower)
    flags.add_times(parser)


def run(arguments: argparse.Namespace) -> None:
    with TerminalProgress() as progress, Study.open(arguments.study) as study:
        paths = export_study(study, arguments.out, progress)
        if arguments.times:
            paths += export_times(study, arguments.out, progress)
        if study.is_stale():
            warn(
                "Runs, sheet or parameters have changed since the study was aligned; these are the earlier results."
            )
    print(*paths, sep="\n")
