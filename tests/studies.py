"""Shortcuts for tests that need a study or run a command."""

import csv

from omicsviewer.cli.dispatch import dispatch
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_edits, sheet_edits
from omicsviewer.study.steps.align import align
from omicsviewer.study.steps.export import export_csv
from omicsviewer.study.study import Study


def new_study(path, *runs):
    study = Study.create(path)
    study.store.logs_edits = False
    checked = run_edits.check_runs(runs, Progress())
    run_edits.add_runs(study, checked)
    if checked.sheet:
        sheet_edits.import_sheet(study, checked.sheet)
    study.store.logs_edits = True
    return study


def aligned_study(path, *runs):
    study = new_study(path, *runs)
    align(study, Progress())
    return study


def command(*words):
    def no_window(*_):
        raise AssertionError("the window was opened")

    return dispatch([str(word) for word in words], no_window)


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def by_feature(path):
    return {row["feature_id"]: row for row in read_rows(path)}


def exported(study, folder):
    """The rows of features.csv and of areas.csv, by feature."""
    export_csv(study, folder, Progress())
    return by_feature(folder / "features.csv"), by_feature(folder / "areas.csv")


def written(folder):
    """The bytes of the tables and the summary that a command wrote."""
    return {path.name: path.read_bytes() for path in (*folder.glob("*.csv"), folder / "summary.json")}
