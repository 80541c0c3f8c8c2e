"""omicsviewer purify"""

import argparse
from dataclasses import asdict

import numpy as np

from omicsviewer.cli import contrast, flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import table_sheet, write_csv_files
from omicsviewer.methods.purification.ddm import DdmParameters
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.spm import SpmParameters
from omicsviewer.study import tables
from omicsviewer.study.purification import wording
from omicsviewer.study.purification.export import proportion_sheets
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest

EXAMPLE = "table.csv --samples samples.csv --case tumour --control normal --out purified"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    contrast.add_arguments(parser)
    flags.add_parameters(parser, "purification", PurifyParameters)
    flags.add_parameters(parser, "with --model spm", SpmParameters)
    flags.add_parameters(parser, "with --model ddm", DdmParameters)


def run(arguments: argparse.Namespace) -> None:
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            request = PurifyRequest(
                opened.table,
                contrast.contrast_from(arguments),
                arguments.scale,
                flags.parameters_from(arguments, PurifyParameters()),
                flags.parameters_from(arguments, SpmParameters()),
                flags.parameters_from(arguments, DdmParameters()),
            )
            purifier = Purifier(study, request, progress)
            purified = purifier.run(request, progress)
            table = tables.load(study, purifier.apply(request, purified), progress)
            write_csv_files(
                arguments.out, [table_sheet("table", table), *proportion_sheets(purified)], progress
            )
            settings = {
                key: value for each in wording.settings(request) for key, value in asdict(each).items()
            }
            summary = {
                "parameters": {**asdict(request.contrast), **settings, "scale": arguments.scale},
                "from_data": purified.used,
                "purified": len(purified.samples),
                "median_purity": float(np.nanmedian(purified.purity)),
                "converged": purified.converged,
            }
            warnings = [*opened.warnings, *purified.warnings, wording.CAUTION]
            report = results.finish(study, progress, warnings, summary)
    print(f"purified: {summary['purified']}, median purity: {summary['median_purity']:.2f}\nReport: {report}")
