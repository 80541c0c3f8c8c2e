"""omicsviewer compare"""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

from omicsviewer.cli import contrast, flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import write_csv_files
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.comparison import comparisons, pathways
from omicsviewer.study.comparison.comparing import Comparer
from omicsviewer.study.comparison.comparisons import CompareRequest, Comparison, Part
from omicsviewer.study.comparison.export import sheets_of
from omicsviewer.study.comparison.side_by_side import halves, side_by_side
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest
from omicsviewer.study.study import Study

EXAMPLE = "lipids.csv proteins.csv --samples samples.csv --case tumour --control normal --panel 10 --out hits"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_input.add_arguments(parser)
    parser.add_argument(
        "others", nargs="*", type=Path, metavar="TABLE", help="more omics of the same samples"
    )
    parser.add_argument(
        "--join", action="append", default=[], metavar="NAME", help="another table of the study"
    )
    contrast.add_arguments(parser)
    parser.add_argument("--purify", action="store_true", help="purify the cases first; p-values allow for it")
    parser.add_argument(
        "--model", choices=("ipm", "spm", "ddm"), type=str.lower, help="with --purify; default: ipm"
    )
    parser.add_argument(
        "--pathways", type=Path, metavar="GMT", help="sets of features to test for enrichment"
    )
    design = parser.add_argument_group("design")
    design.add_argument("--pair", default="", metavar="COLUMN", help="the sheet's column that names subjects")
    design.add_argument(
        "--batch", default="batch", metavar="COLUMN", help="the second factor of --test two-way"
    )
    design.add_argument(
        "--covariate",
        action="append",
        default=[],
        metavar="NAME",
        help="adjust for a column of the sheet, or for the proportions of a study's deconvolution",
    )
    design.add_argument("--agreement", metavar="COLUMN", help="test this column's two largest parts apart")
    design.add_argument("--against", metavar="NAME", help="list the hits added and removed since this table")
    flags.add_parameters(parser, "tests", CompareParameters)
    flags.add_parameters(parser, "panel", PanelParameters)
    parser.add_argument("--no-panel", action="store_true", help="only the tests")


def run(arguments: argparse.Namespace) -> None:
    if arguments.model and not arguments.purify:
        raise InputError("--model chooses how --purify works. Add --purify, or leave it out.")
    parameters = flags.parameters_from(
        arguments, CompareParameters(test="paired" if arguments.pair else "welch")
    )
    panel = flags.parameters_from(arguments, PanelParameters())
    sets = pathways.read_sets(arguments.pathways) if arguments.pathways else None
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress, arguments.others)
        with opened.study as study, table_input.naming_the_file(arguments, opened):
            names = tuple(dict.fromkeys([opened.table, *arguments.join, *opened.others]))
            request = CompareRequest(
                names,
                contrast.contrast_from(arguments),
                parameters,
                dict.fromkeys(names, arguments.scale),
                arguments.pair,
                arguments.batch,
                tuple(arguments.covariate),
            )
            warnings = opened.warnings
            if arguments.purify:
                request = _purified(study, request, arguments.model or "ipm", progress, warnings)
            comparer = Comparer(study)
            comparison = _with_checks(comparer, comparer.compare(request, progress), arguments, progress)
            if not arguments.no_panel:
                comparison = _with_panel(comparer, comparison, panel, progress, warnings)
            comparisons.save(study, comparisons.new_name(study, request), comparison)
            if sets:
                pathways.keep_sets(study, sets)
                if not (found := pathways.enrichment(study, comparison, sets, progress)).pathways:
                    warnings.append(found.note)
            write_csv_files(arguments.out, sheets_of(study, comparison, progress), progress)
            summary = _summary(comparison, panel, arguments)
            report = results.finish(study, progress, [*warnings, *comparison.warnings], summary)
    auc = f", panel AUC: {summary['panel_auc']:.2f}" if comparison.panel else ""
    print(f"hits: {summary['hits']} of {len(comparison.features)}{auc}\nReport: {report}")


def _purified(
    study: Study, request: CompareRequest, model: str, progress: Progress, warnings: list[str]
) -> CompareRequest:
    names = []
    for table in request.tables:
        parameters = PurifyParameters(model=model, seed=request.parameters.seed)
        wanted = PurifyRequest(table, request.contrast, request.scale_of(table), parameters)
        purifier = Purifier(study, wanted, progress)
        purified = purifier.run(wanted, progress)
        names.append(purifier.apply(wanted, purified))
        warnings += purified.warnings
    return replace(request, tables=tuple(names))


def _with_checks(
    comparer: Comparer, comparison: Comparison, arguments: argparse.Namespace, progress: Progress
) -> Comparison:
    request, table = comparison.request, comparison.request.tables[0]
    if arguments.agreement:
        parts = halves(comparer.study, table, arguments.agreement)
        comparison = replace(comparison, agreement=side_by_side(comparer, request, *parts, progress))
    if earlier := arguments.against or (arguments.purify and tables.entries(comparer.study)[table].parent):
        versions = side_by_side(comparer, request, Part(earlier), Part(table), progress)
        comparison = replace(comparison, versions=versions)
    return comparison


def _with_panel(
    comparer: Comparer,
    comparison: Comparison,
    parameters: PanelParameters,
    progress: Progress,
    warnings: list[str],
) -> Comparison:
    """The tests stand also where the samples do not allow a panel."""
    try:
        comparison = comparer.find_panel(comparison, parameters, progress)
    except InputError as error:
        warnings.append(f"No panel: {error}")
    warnings += comparison.panel.warnings if comparison.panel else ()
    return comparison


def _summary(
    comparison: Comparison, panel: PanelParameters, arguments: argparse.Namespace
) -> dict[str, object]:
    request, result = comparison.request, comparison.panel.result if comparison.panel else None
    design = {name: getattr(arguments, name) for name in ("scale", "pair", "batch", "covariate", "purify")}
    alone = zip(request.tables, result.alone if result else (), strict=False)
    return {
        "parameters": {**asdict(request.contrast), **asdict(request.parameters), **asdict(panel), **design},
        "cases": comparison.cases,
        "controls": comparison.controls,
        "hits": int(comparison.hits.sum()),
        "permuted": comparison.permuted,
        "panel_auc": result.held_out.roc.auc if result else None,
        "panel_auc_interval": list(result.held_out.roc.auc_interval) if result else None,
        "panel_auc_by_table": {name: held_out.roc.auc for name, held_out in alone},
    }
