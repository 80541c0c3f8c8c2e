"""omicsviewer label"""

import argparse
from dataclasses import asdict

from omicsviewer.cli import flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import Sheet, table_sheet, write_csv_files
from omicsviewer.methods.chemistry.metabolites import LabelParameters
from omicsviewer.study import tables
from omicsviewer.study.annotation import feature_labels
from omicsviewer.study.annotation.feature_labels import Labelled, LabelRequest
from omicsviewer.study.run_cache import POLARITIES

EXAMPLE = "results/study.omicsviewer --by-molecule --out molecules"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    parser.add_argument("--by-molecule", action="store_true", help="keep one feature of each molecule")
    parser.add_argument(
        "--polarity",
        choices=list(POLARITIES),
        type=str.lower,
        help="of a table; without it, only isotopes are labelled",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="no effect: nothing is drawn at random"
    )
    flags.add_parameters(parser, "labelling", LabelParameters)


def run(arguments: argparse.Namespace) -> None:
    parameters = flags.parameters_from(arguments, LabelParameters())
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            request = LabelRequest(
                opened.table, parameters, arguments.scale, POLARITIES.get(arguments.polarity, 0)
            )
            labelled = feature_labels.label(study, request, progress)
            name = feature_labels.make_table(study, labelled, by_molecule=arguments.by_molecule)
            sheets = [table_sheet("table", tables.load(study, name, progress)), _labels(labelled)]
            write_csv_files(arguments.out, sheets, progress)
            summary = {
                "parameters": {**asdict(parameters), "by_molecule": arguments.by_molecule},
                "from_data": {"tolerance": labelled.labels.tolerance_ppm},
                "features": len(labelled.mz),
                "molecules": len(labelled.molecules),
            }
            report = results.finish(study, progress, opened.warnings, summary)
    print(f"features: {summary['features']}, molecules: {summary['molecules']}\nReport: {report}")


def _labels(labelled: Labelled) -> Sheet:
    features, labels = labelled.table.features, labelled.labels
    rows = (
        (
            features[row],
            labelled.mz[row],
            labelled.rt[row],
            features[own[0]],
            labels.labels[row],
            labels.neutral_mass[row],
        )
        for own in labelled.molecules
        for row in own
    )
    return Sheet("labels", ["feature_id", "mz", "rt", "molecule", "ion", "mass"], rows)
