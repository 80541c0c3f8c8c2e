"""omicsviewer simulate"""

import argparse

from omicsviewer.cli import flags
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.study.demo import simulate

EXAMPLE = "--out cohort --runs 200 --seed 1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_out(parser)
    flags.add_workers(parser)
    flags.add_parameters(parser, "cohort", CohortParameters)


def run(arguments: argparse.Namespace) -> None:
    parameters = flags.parameters_from(arguments, CohortParameters())
    with TerminalProgress() as progress:
        paths = simulate(arguments.out, parameters, progress, workers=arguments.workers)
    print(f"Wrote {len(paths)} runs, samples.csv and truth.csv to {arguments.out}")
