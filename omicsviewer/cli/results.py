"""What every analysis leaves in its --out folder: the study, the report and the summary."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from omicsviewer.cli.terminal import warn
from omicsviewer.formats.files import replacing
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.version import VERSION
from omicsviewer.report.page import write_report
from omicsviewer.study.study import Study

STUDY_NAME = "study.omicsviewer"


def open_study(folder: Path, *, overwrite: bool, update: bool = False) -> Study:
    """The study in `folder`, so that finished work is not done again; or a new one."""
    path = folder / STUDY_NAME
    if overwrite or not path.exists():
        study = Study.create(path)
    else:
        study = Study.open(path)
        try:
            study.store.check_writable()
            if (edits := len(study.history())) and not update:
                raise InputError(
                    f"{path}: this study holds an analyst's edits ({edits}), so it was left as it is. "
                    "Choose another --out, or pass --overwrite to discard them."
                )
        except InputError:
            study.close()
            raise
    study.store.logs_edits = bool(study.history())
    return study


def finish(study: Study, progress: Progress, warnings: Sequence[str], summary: Mapping[str, object]) -> Path:
    """Write report.html and summary.json beside the study, and print the warnings. Returns the report's path."""
    report = study.path.with_name("report.html")
    write_report(study, report, progress, warnings=warnings)
    content = {"version": VERSION, "warnings": list(warnings), **summary}
    with replacing(study.path.with_name("summary.json")) as draft:
        draft.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    for warning in warnings:
        warn(warning)
    return report
