"""omicsviewer inspect"""

import argparse
import json
from pathlib import Path

from omicsviewer.cli.terminal import warn
from omicsviewer.formats.runs import read_scans

EXAMPLE = "run1.mzML --json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a run")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    facts = _run_facts(arguments.file)
    if arguments.json:
        print(json.dumps(facts))
    else:
        print(*(f"{name}: {'' if value is None else value}" for name, value in facts.items()), sep="\n")


def _run_facts(path: Path) -> dict[str, object]:
    scans = read_scans(path)
    times = scans.times.tolist()
    if not times:
        warn(f"{path}: it holds no MS1 scan.")
    return {
        "ms1_scans": len(times),
        "rt_first": round(times[0], 6) if times else None,
        "rt_last": round(times[-1], 6) if times else None,
        "polarities": "".join(sign for code, sign in ((1, "+"), (-1, "-")) if code in scans.polarities),
        "points": len(scans.mz),
        "acquired": scans.acquired or None,
    }
