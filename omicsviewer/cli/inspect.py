"""omicsviewer inspect"""

import argparse
import json
from pathlib import Path

import numpy as np

from omicsviewer.cli import flags
from omicsviewer.cli.terminal import warn
from omicsviewer.formats.cells import read_cells
from omicsviewer.formats.runs import is_run_file, read_scans
from omicsviewer.formats.tables import TableOptions, is_table_file, read_marker_lists, read_table
from omicsviewer.model.errors import InputError

EXAMPLE = "run1.mzML --json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a run or a table")
    parser.add_argument("--json", action="store_true", help="print JSON")
    flags.add_parameters(parser, "reading a table", TableOptions)


def run(arguments: argparse.Namespace) -> None:
    facts = _facts(arguments.file, flags.parameters_from(arguments, TableOptions()))
    if arguments.json:
        print(json.dumps(facts))
    else:
        print(*(f"{name}: {'' if value is None else value}" for name, value in facts.items()), sep="\n")


def _facts(path: Path, options: TableOptions) -> dict[str, object]:
    name = path.name.lower()
    if name.endswith(".gmt"):
        lists = read_marker_lists(path)
        return {"sets": len(lists), "members": len(set().union(*lists.values()))}
    if is_run_file(path) or not is_table_file(path):
        return _run_facts(path)
    try:
        return _table_facts(path, options)
    except InputError:
        if "metadata" not in name:
            raise
    # The companions of a data matrix hold no intensities, but are ordinary files.
    return {"samples" if "sample" in name else "features": max(len(read_cells(path)) - 1, 0)}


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


def _table_facts(path: Path, options: TableOptions) -> dict[str, object]:
    imported = read_table(path, options)
    for warning in imported.warnings:
        warn(warning)
    values = imported.table.values
    return {
        "features": values.shape[0],
        "samples": values.shape[1],
        "missing": int(np.isnan(values).sum()),
        "total": float(np.sum(values, where=~np.isnan(values))),
        "notes": " ".join(imported.notes),
    }
