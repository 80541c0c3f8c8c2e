"""omicsviewer impute"""

import argparse
from dataclasses import asdict

from omicsviewer.cli import flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import table_sheet, write_csv_files
from omicsviewer.methods.imputation.parameters import ImputeParameters
from omicsviewer.study import tables
from omicsviewer.study.normalization.export import imputation_scores, imputed_cells
from omicsviewer.study.normalization.imputing import IMPUTATION, Imputer, ImputeRequest

EXAMPLE = "normalized/study.omicsviewer --out imputed"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    flags.add_parameters(parser, "imputation", ImputeParameters)


def run(arguments: argparse.Namespace) -> None:
    parameters = flags.parameters_from(arguments, ImputeParameters())
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            request = ImputeRequest(opened.table, parameters, arguments.scale)
            imputer = Imputer(study, request, progress)
            result, board = imputer.run(request, progress), imputer.score(request, progress)
            name = imputer.apply(request, result, board)
            table = tables.load(study, name, progress)
            sheets = [table_sheet("table", table), imputation_scores(board), imputed_cells(table)]
            write_csv_files(arguments.out, sheets, progress)
            summary = {
                "parameters": {**asdict(parameters), "scale": arguments.scale},
                "from_data": result.used,
                "imputed": int(result.imputed.sum()),
                "recommended": board.recommended,
                "diagnosis": board.diagnosis.sentence,
            }
            warnings = [*opened.warnings, *study.store.require(IMPUTATION, name).warnings]
            report = results.finish(study, progress, warnings, summary)
    print(f"imputed: {summary['imputed']}, recommended: {board.recommended}\nReport: {report}")
