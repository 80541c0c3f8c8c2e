"""omicsviewer normalize"""

import argparse
from dataclasses import asdict, replace

from omicsviewer.cli import flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import table_sheet, write_csv_files
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.model.errors import InputError
from omicsviewer.study import tables
from omicsviewer.study.normalization.export import normalization_scores
from omicsviewer.study.normalization.normalizing import (
    ALL_METHODS,
    NORMALIZATION,
    Normalizer,
    NormalizeRequest,
)

EXAMPLE = "areas.csv --samples sheet.csv --out normalized"
_RECOMMENDED = "recommended"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    parser.add_argument(
        "--method",
        choices=(*ALL_METHODS, _RECOMMENDED),
        default=NormalizeParameters().method,
        type=str.lower,
        metavar="M",
        help=f"one of {', '.join(ALL_METHODS)}; or {_RECOMMENDED}, the scoreboard's choice; default: %(default)s",
    )
    parser.add_argument(
        "--exclude-qc", action="append", default=[], metavar="NAME", help="keep a QC out of the fit"
    )
    parser.add_argument(
        "--standard", action="append", default=[], metavar="FEATURE", help="an internal standard"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="no effect: the result is always the same"
    )
    flags.add_parameters(parser, "normalization", NormalizeParameters, skip=("method",))


def run(arguments: argparse.Namespace) -> None:
    method = vars(arguments).pop("method")
    parameters = flags.parameters_from(arguments, NormalizeParameters())
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            request = NormalizeRequest(
                opened.table,
                parameters=parameters,
                scale=arguments.scale,
                excluded=tuple(arguments.exclude_qc),
                standards=tuple(arguments.standard),
            )
            normalizer = Normalizer(study, request, progress)
            for names, known in (
                (request.excluded, normalizer.table.samples),
                (request.standards, normalizer.table.features),
            ):
                if unknown := set(names) - set(known):
                    raise InputError(
                        f"{arguments.input}: it has no {', '.join(sorted(unknown))}. Check the spelling."
                    )
            board = normalizer.score(request, progress) if method == _RECOMMENDED else None
            request = replace(request, method=board.recommended if board else method)
            result = normalizer.run(request, progress)
            board = board or normalizer.score(request, progress)
            name = normalizer.apply(request, result, board)
            table = tables.load(study, name, progress)
            write_csv_files(
                arguments.out, [table_sheet("table", table), normalization_scores(board)], progress
            )
            summary = {
                "parameters": {**asdict(parameters), "method": request.method, "scale": arguments.scale},
                "from_data": result.used,
                "features": len(table.features),
                "recommended": board.recommended,
                "left_out": [table.samples[one.column] for one in result.left_out],
            }
            warnings = [*opened.warnings, *study.store.require(NORMALIZATION, name).warnings]
            report = results.finish(study, progress, warnings, summary)
    print(f"method: {request.method}, recommended: {board.recommended}\nReport: {report}")
