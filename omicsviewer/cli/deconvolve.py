"""omicsviewer deconvolve"""

import argparse
from dataclasses import asdict
from pathlib import Path

from omicsviewer.cli import flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.tables import TableOptions, read_marker_lists, read_table
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.model.errors import InputError
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.export import export_solution
from omicsviewer.study.deconvolution.solutions import Known, References, Request
from omicsviewer.study.deconvolution.solving import MOST_RESAMPLES, Deconvolver

EXAMPLE = "mixtures.csv --out results --bootstrap 50"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    parser.add_argument(
        "--bootstrap", type=int, default=0, metavar="N", help="resample N times for intervals"
    )
    flags.add_parameters(parser, "CAM", CamParameters)
    known = parser.add_argument_group("supervised use").add_mutually_exclusive_group()
    known.add_argument("--known-markers", type=Path, metavar="FILE", help="each source's markers")
    known.add_argument("--known-profiles", type=Path, metavar="FILE", help="a table with a column a source")
    known.add_argument(
        "--known-proportions", type=Path, metavar="FILE", help="a row a sample, a column a source"
    )
    known.add_argument(
        "--pure", metavar="COLUMN", help="the samples are pure; this column of the sheet says of what"
    )
    checks = parser.add_argument_group("checking the result")
    checks.add_argument("--check-proportions", type=Path, metavar="FILE", help="report agreement with these")
    checks.add_argument("--check-markers", type=Path, metavar="FILE", help="report overlap with these lists")


def run(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.bootstrap <= MOST_RESAMPLES:
        raise InputError(f"--bootstrap must be from 0 to {MOST_RESAMPLES:,}.")
    parameters, known = flags.parameters_from(arguments, CamParameters()), _known(arguments)
    references = References(
        findings.read_proportions(arguments.check_proportions) if arguments.check_proportions else None,
        read_marker_lists(arguments.check_markers) if arguments.check_markers else {},
    )
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            request = Request(opened.table, arguments.scale, parameters, known=known)
            deconvolver = Deconvolver(study, request, progress)
            solution = deconvolver.solve(request, progress)
            if arguments.bootstrap:
                solution = deconvolver.bootstrap(solution, progress, arguments.bootstrap)
            solutions.save(study, solutions.new_name(study), solution)
            if arguments.check_proportions or arguments.check_markers:
                solutions.set_references(study, references, "")
            export_solution(solution, arguments.out)
            result = solution.result
            summary = {
                "parameters": {**asdict(parameters), "scale": arguments.scale},
                "from_data": result.used,
                "sources": result.sources,
                "sources_by_network": findings.network_source_count(deconvolver.table),
                "mdl": dict(zip(map(str, result.source_counts), result.mdl.tolist(), strict=True)),
                "assumption": result.assumption,
            }
            report = results.finish(
                study, progress, opened.warnings + findings.warnings(study, solution), summary
            )
    print(f"sources: {result.sources}\nReport: {report}")


def _known(arguments: argparse.Namespace) -> Known | None:
    if arguments.known_markers:
        return Known(markers=read_marker_lists(arguments.known_markers))
    if arguments.known_profiles:
        return Known(profiles=read_table(arguments.known_profiles, TableOptions(zeros="keep")).table)
    if arguments.known_proportions:
        return Known(proportions=findings.read_proportions(arguments.known_proportions))
    return Known(pure_factor=arguments.pure) if arguments.pure else None
