"""omicsviewer peptides"""

import argparse
import math
from pathlib import Path

from omicsviewer.cli import flags, molecules, results, run_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.study.annotation import fits, matching, records
from omicsviewer.study.annotation.records import PEPTIDES, TimeRange
from omicsviewer.study.records import READING

EXAMPLE = "runs/ --fasta proteins.fasta --out results"
_SETTINGS: molecules.Settings = {
    "reading": READING,
    "peptides": records.PEPTIDE_PARAMETERS,
    "threshold": records.THRESHOLD,
    "matching": matching.MATCH_PARAMETERS,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    molecules.add_arguments(parser)
    parser.add_argument(
        "--scans",
        type=_time_range,
        metavar="FROM,TO",
        help="fit the sum of the scans between these times in seconds, or the scan nearest one time",
    )
    known = parser.add_mutually_exclusive_group()
    known.add_argument(
        "--fasta", type=Path, metavar="FILE", help="match masses to a digest of these proteins"
    )
    known.add_argument("--masses", type=Path, metavar="FILE", help="match masses to this list")
    for title, kind in _SETTINGS.items():
        flags.add_parameters(parser, title, kind.type)


def _time_range(text: str) -> TimeRange:
    try:
        times = [float(part) for part in text.split(",")]
    except ValueError:
        times = []
    if not (1 <= len(times) <= 2 and 0 <= times[0] <= times[-1] < math.inf):
        raise argparse.ArgumentTypeError(f"give seconds, the earlier first, as in 1480,1485; not {text!r}")
    return times[0], times[-1]


def run(arguments: argparse.Namespace) -> None:
    molecules.check_settings(arguments, _SETTINGS)
    with TerminalProgress() as progress:
        given = run_input.check(arguments, progress, spectra=True)
        path = arguments.fasta or arguments.masses
        known = matching.read_known(path) if path else None
        with results.open_study(
            arguments.out, overwrite=arguments.overwrite, update=arguments.update
        ) as study:
            warnings = run_input.fill(study, given, arguments, progress)
            run_input.set_settings(study, _SETTINGS.values(), arguments)
            if known or not arguments.update:
                matching.set_known(study, known)
            if arguments.scans or not arguments.update:
                fits.set_scan_range(study, [run.name for run in study.runs()], arguments.scans)
            known = matching.known(study)
            chosen = {"scans": arguments.scans, "matched_to": known.file_name if known else None}
            outcome = molecules.annotate_and_write(
                study, PEPTIDES, arguments, progress, warnings, _SETTINGS, chosen
            )
    print(outcome)
