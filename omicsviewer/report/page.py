"""The report: one page that needs no other file."""

import platform
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from omicsviewer.formats.files import replacing
from omicsviewer.model.progress import Progress
from omicsviewer.model.version import VERSION
from omicsviewer.report import (
    alignment,
    annotation,
    comparison,
    deconvolution,
    normalization,
    planning,
    purification,
    tables,
)
from omicsviewer.report.blocks import Listing, Section
from omicsviewer.study.annotation import fits
from omicsviewer.study.folders import resource
from omicsviewer.study.storage.log import DONE
from omicsviewer.study.study import Study

_PARTS = (alignment, annotation, tables, normalization, deconvolution, purification, comparison, planning)
_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn")


def write_report(
    study: Study, path: Path, progress: Progress | None = None, *, warnings: Sequence[str] = ()
) -> None:
    import jinja2

    progress = progress or Progress()
    sections = [section for part in _PARTS for section in part.sections(study, progress)]
    methods = " ".join(
        [f"Data were processed with OmicsViewer {VERSION}.", *(s.methods for s in sections if s.methods)]
    )
    sections += [_edits(study), Section("Methods", paragraphs=[methods.strip()], listings=[_versions()])]
    cohort = study.cohort()
    of_fits = [warning for kind in fits.kinds(study) for warning in fits.warnings(study, kind)]
    template = jinja2.Template(resource("report.html").read_text("utf-8"), autoescape=True, trim_blocks=True)
    page = template.render(
        title=study.path.absolute().parent.name if study.path.stem == "study" else study.path.stem,
        warnings=list(dict.fromkeys([*warnings, *(cohort.warnings if cohort else ()), *of_fits])),
        sections=sections,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _edits(study: Study) -> Section:
    rows = [
        [
            edit.time.replace("T", " "),
            edit.what,
            edit.subject,
            edit.old,
            edit.new,
            "" if edit.state == DONE else "undone",
        ]
        for edit in study.history()
    ]
    if not rows:
        return Section("Edits", paragraphs=["No edits have been made."])
    return Section(
        "Edits", listings=[Listing("History", ["When", "What", "Of", "Old", "New", ""], rows, len(rows) > 30)]
    )


def _versions() -> Listing:
    rows = [["OmicsViewer", VERSION], ["Python", platform.python_version()]]
    return Listing(
        "Versions", ["Software", "Version"], rows + [[n, metadata.version(n)] for n in _LIBRARIES], True
    )
