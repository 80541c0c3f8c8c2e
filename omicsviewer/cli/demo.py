"""omicsviewer demo"""

import argparse

from omicsviewer.cli import flags
from omicsviewer.cli.window import has_display
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.study.folders import new_study_path

EXAMPLE = "--out demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_out(parser, required=False)
    flags.add_overwrite(parser)
    flags.add_workers(parser)
    flags.add_parameters(parser, "cohort", CohortParameters)


def run(arguments: argparse.Namespace) -> int:
    parameters = flags.parameters_from(arguments, CohortParameters())
    if arguments.out is None and has_display():
        return int(arguments.open_window([], parameters))
    # Not above, where the window would wait for them.
    from omicsviewer.cli import results
    from omicsviewer.cli.align import align_and_write
    from omicsviewer.cli.terminal import TerminalProgress
    from omicsviewer.study.demo import fill_with_demo

    folder = arguments.out or new_study_path("demo", suffix="")
    with TerminalProgress() as progress, results.open_study(folder, overwrite=arguments.overwrite) as study:
        fill_with_demo(study, parameters, progress)
        outcome = align_and_write(study, progress, arguments.workers, [])
    print(outcome)
    return 0
