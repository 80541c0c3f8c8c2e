"""omicsviewer align"""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omicsviewer.cli import flags, results
from omicsviewer.cli.terminal import TerminalProgress, warn
from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import records, run_edits, sheet_edits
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
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUNS", help="run files, or folders of them")
    flags.add_out(parser)
    parser.add_argument(
        "--samples",
        type=Path,
        metavar="SHEET",
        help="the sample sheet; default: samples.csv in a RUNS folder",
    )
    parser.add_argument(
        "--peaks",
        type=Path,
        metavar="FILE",
        help="start from an XCMS peak table, or from a list of m/z and time",
    )
    flags.add_times(parser)
    parser.add_argument("--skip-bad", action="store_true", help="go on without the files that cannot be read")
    flags.add_overwrite(parser)
    parser.add_argument(
        "--update", action="store_true", help="add RUNS to the study in DIR, keeping its parameters and edits"
    )
    flags.add_workers(parser)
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
        checked = run_edits.check_runs(arguments.runs, progress)
        if checked.bad and not (arguments.skip_bad and checked.good):
            remedy = "\nPass --skip-bad to go on with the other runs." if checked.good else ""
            raise InputError("\n".join(checked.bad.values()) + remedy)
        sheet = read_sample_sheet(arguments.samples) if arguments.samples else None
        peaks = read_peak_list(arguments.peaks) if arguments.peaks else None
        with results.open_study(
            arguments.out, overwrite=arguments.overwrite, update=arguments.update
        ) as study:
            if not arguments.update:
                run_edits.clear_runs(study)
            run_edits.add_runs(study, checked)
            warnings = [f"Left out: {message}" for message in checked.bad.values()]
            if sheet is not None:
                warnings += sheet_edits.apply_sheet(study, sheet, str(arguments.samples))
            elif checked.sheet and not arguments.update:
                warnings += _try_sheet(study, checked.sheet, progress)
            if peaks or not arguments.update:
                run_edits.set_peak_list(study, peaks)
            for kind in _SETTINGS.values():
                base = study.settings(kind) if arguments.update else kind.type()
                study.set_settings(kind, flags.parameters_from(arguments, base))
            outcome = align_and_write(study, progress, arguments.workers, warnings, arguments.scheduler)
            if arguments.times:
                export_times(study, arguments.out, progress)
    print(outcome)


def _try_sheet(study: Study, path: Path, progress: Progress) -> list[str]:
    """Nobody asked for this sheet, so a fault in it must not stop the command."""
    progress.report(f"Using the sample sheet {path}")
    try:
        return sheet_edits.import_sheet(study, path)
    except InputError as error:
        return [f"Went on without a sample sheet: {error}"]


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
