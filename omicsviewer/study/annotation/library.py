"""The glycans that a study's masses are matched to."""

import functools
from pathlib import Path

from omicsviewer.formats.glycan_library import read_glycan_library
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.model.glycan import parse_composition
from omicsviewer.study.annotation import records
from omicsviewer.study.annotation.records import Library
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

GENERATED = "generated N-glycans"


def read_library(path: Path) -> Library:
    return Library(path.name, tuple(map(str, read_glycan_library(path))))


def library_name(study: Study) -> str:
    given = study.store.get(records.LIBRARY)
    return given.file_name if given else GENERATED


def set_library(study: Study, library: Library | None) -> None:
    """With None, back to the generated N-glycans."""
    edit = Edit("Glycan library", "", library_name(study), library.file_name if library else GENERATED)
    study.store.write({(records.LIBRARY, ""): library}, edit)


def glycan_library(study: Study, parameters: GlycanParameters) -> GlycanLibrary:
    return _with_masses(study.store.get(records.LIBRARY), parameters.derivative, parameters.reduced)


@functools.lru_cache(maxsize=2)
def _with_masses(given: Library | None, derivative: str, reduced: bool) -> GlycanLibrary:
    return GlycanLibrary(map(parse_composition, given.compositions) if given else None, derivative, reduced)
