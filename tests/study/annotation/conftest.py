import shutil

import pytest

from omicsviewer.model.progress import Progress
from omicsviewer.study import run_edits
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.annotation.examples import fill_with_example
from omicsviewer.study.records import RUN
from omicsviewer.study.study import Study


def _fitted(kind, folder):
    """The example, with its runs beside the study, so that a copy of the folder has its own."""
    with Study.create(folder / "study.omicsviewer") as study:
        study.store.logs_edits = False
        fill_with_example(study, kind, Progress())
        paths = [folder / shutil.copy(study.run_path(run.name), folder) for run in study.runs()[:2]]
        run_edits.clear_runs(study)
        run_edits.add_runs(study, run_edits.check_runs(paths, Progress()))
        assert annotate(study, kind, None, Progress()) == []
    return folder


@pytest.fixture(scope="session")
def peptide_folder(tmp_path_factory):
    return _fitted("peptides", tmp_path_factory.mktemp("peptides"))


@pytest.fixture(scope="session")
def glycan_folder(tmp_path_factory):
    return _fitted("glycans", tmp_path_factory.mktemp("glycans"))


def _copy(folder, tmp_path):
    """Its runs' last known place is the copy too, so that deleting one there makes it missing."""
    study = Study.open(shutil.copytree(folder, tmp_path / "copy") / "study.omicsviewer")
    study.store.write(
        {(RUN, run.name): study.located(run.file, study.run_path(run.name)) for run in study.runs()}
    )
    return study


@pytest.fixture
def peptide_study(peptide_folder, tmp_path):
    with _copy(peptide_folder, tmp_path) as study:
        yield study


@pytest.fixture
def glycan_study(glycan_folder, tmp_path):
    with _copy(glycan_folder, tmp_path) as study:
        yield study
