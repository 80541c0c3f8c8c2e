"""What `peptides` and `glycans` do alike, once the study has its runs and settings."""

import argparse
from dataclasses import asdict
from typing import Any

from omicsviewer.cli import flags, results, run_input
from omicsviewer.formats.exports.sheets import annotations_sheet, table_sheet, write_csv_files
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import across_runs, fits, matching
from omicsviewer.study.annotation.annotating import annotate_runs
from omicsviewer.study.annotation.export import export_molecules
from omicsviewer.study.annotation.molecules import rows_by_run
from omicsviewer.study.annotation.records import PEPTIDES
from omicsviewer.study.steps.align import align
from omicsviewer.study.steps.export import export_csv
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

Settings = dict[str, Kind[Any]]  # by the title of their flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    run_input.add_arguments(parser)
    parser.add_argument(
        "--align", action="store_true", help="then align the runs on these molecules' main ions"
    )


def check_settings(arguments: argparse.Namespace, settings: Settings) -> None:
    """Flags that contradict each other are refused before the study is touched."""
    for kind in () if arguments.update else settings.values():
        flags.parameters_from(arguments, kind.type())


def annotate_and_write(
    study: Study,
    kind: str,
    arguments: argparse.Namespace,
    progress: Progress,
    warnings: list[str],
    settings: Settings,
    chosen: dict[str, object],
) -> str:
    """`chosen` goes into the summary's parameters. Returns what to tell the user."""
    failures = annotate_runs(study, kind, None, progress, arguments.workers)
    if len(failures) == sum(not run.file.excluded for run in study.runs()):
        raise InputError("\n".join(failures.values()))
    if not arguments.update:  # what an earlier command found with other flags is no part of this result
        fits.forget(study, kind, list(failures))
    export_molecules(study, kind, arguments.out, progress)
    found = {
        run: [row.molecule for row in rows if row.counts] for run, rows in rows_by_run(study, kind).items()
    }
    counted = {run: len(molecules) for run, molecules in found.items()}
    if any(counted.values()):
        warnings += _across_runs(study, kind, arguments, progress)
    counts = {"runs": len(counted), kind: sum(counted.values())}
    summary = {
        **counts,
        f"{kind}_by_run": counted,
        "parameters": {title: asdict(study.settings(each)) for title, each in settings.items()} | chosen,
        "from_data": {run: fit.used for run in counted if (fit := fits.shown(study, kind, run))},
    }
    for run, message in failures.items():
        warnings.append(f"{'Kept the earlier results' if run in counted else 'Left out'}: {message}")
    warnings += fits.warnings(study, kind)
    if kind == PEPTIDES:
        warnings += matching.doubts(study, [molecule for each in found.values() for molecule in each])
    report = results.finish(study, progress, warnings, summary)
    return ", ".join(f"{name}: {count}" for name, count in counts.items()) + f"\nReport: {report}"


def _across_runs(study: Study, kind: str, arguments: argparse.Namespace, progress: Progress) -> list[str]:
    """Write the table of molecules and, if asked, their alignment. Returns warnings."""
    for name, entry in tables.entries(study).items():
        if entry.parent == tables.MOLECULES[kind] and not arguments.update:
            tables.remove(study, name)
    table = tables.load(study, across_runs.make_table(study, kind, progress), progress)
    write_csv_files(
        arguments.out, [table_sheet("table", table), annotations_sheet("molecules", table)], progress
    )
    if not arguments.align:
        return []
    if reason := across_runs.why_not_align(study, kind):
        return [f"Not aligned: {reason}"]
    across_runs.set_as_targets(study, kind, progress)
    warnings = align(study, progress, workers=arguments.workers)
    export_csv(study, arguments.out, progress)
    return warnings
