"""omicsviewer align"""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omicsviewer.cli import flags, results, run_input
from omicsviewer.cli.terminal import TerminalProgress, warn
from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, run_edits
from omicsviewer.study.cluster import Cluster
from omicsviewer.study.steps.align import align
from omicsviewer.study.steps.export import export_csv, export_times
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

EXAMPLE = "runs/ --samples sheet.csv --out results"
_SETTINGS: dict[str, Kind[Any]] = {
    "reading": records.READING,
    "peaks": records.PEAK_PARAMETERS,
    "grouping": records.GROUPING_PARAMETERS,
    "realignment": records.REALIGN_PARAMETERS,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    run_input.add_arguments(parser)
    parser.add_argument(
        "--peaks",
        type=Path,
        metavar="FILE",
        help="start from an XCMS peak table, or from a list of m/z and time",
    )
    flags.add_times(parser)
    flags.add_scheduler(parser)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="no effect: aligning draws nothing at random"
    )
    for title, kind in _SETTINGS.items():
        flags.add_parameters(parser, title, kind.type)


def run(arguments: argparse.Namespace) -> None:
    with TerminalProgress() as progress:
        if arguments.scheduler is not None:
            Cluster(arguments.scheduler, progress).close()  # refuse before the study is touched
        given = run_input.check(arguments, progress)
        peaks = read_peak_list(arguments.peaks) if arguments.peaks else None
        with results.open_study(
            arguments.out, overwrite=arguments.overwrite, update=arguments.update
        ) as study:
            warnings = run_input.fill(study, given, arguments, progress)
            if peaks or not arguments.update:
                run_edits.set_peak_list(study, peaks)
            run_input.set_settings(study, _SETTINGS.values(), arguments)
            outcome = align_and_write(study, progress, arguments.workers, warnings, arguments.scheduler)
            if arguments.times:
                export_times(study, arguments.out, progress)
    print(outcome)


def align_and_write(
    study: Study, progress: Progress, workers: int | None, warnings: list[str], scheduler: str | None = None
) -> str:
    """Returns what to tell the user."""
    for message in align(study, progress, workers=workers, scheduler=scheduler):
        warn(message)
    export_csv(study, study.path.parent, progress)
    cohort, rows = study.store.require(records.COHORT), study.rows()
    counts = {
        "runs": len(cohort.runs),
        "features": len(rows),
        "flagged": sum(row.flagged for row in rows),
        "realigned": sum(row.realigned for row in rows),
    }
    summary = {
        **counts,
        "parameters": {title: asdict(study.settings(kind)) for title, kind in _SETTINGS.items()},
        "from_data": {"peaks": asdict(cohort.peak_parameters), "grouping": cohort.used},
    }
    if unmatched := study.features.unmatched():
        warnings = [*warnings, f"Decisions that match no feature now, and are kept: {', '.join(unmatched)}."]
    report = results.finish(study, progress, [*warnings, *cohort.warnings], summary)
    return ", ".join(f"{name}: {count}" for name, count in counts.items()) + f"\nReport: {report}"
