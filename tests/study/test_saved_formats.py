"""Each archive holds a simulated study as a release saved it, and what that release exported. Never remake one."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

from omicsviewer.model.progress import Progress
from omicsviewer.report.page import write_report
from omicsviewer.study import tables
from omicsviewer.study.annotation import fits
from omicsviewer.study.comparison import comparing, comparisons
from omicsviewer.study.export import export_study
from omicsviewer.study.storage.database import FORMAT_VERSION
from omicsviewer.study.study import Study


def opened_whole(name, folder):
    """The study, once it has shown that nothing in it is stale and that it exports as it did."""
    with zipfile.ZipFile(Path(__file__).parent / f"fixtures/{name}.zip") as archive:
        archive.extractall(folder)
    study = Study.open(folder / "study.omicsviewer")
    assert not study.is_stale()
    assert not any(row.pending for row in study.rows())
    assert not any(tables.is_stale(study, name) for name in tables.entries(study))
    export_study(study, folder / "now", Progress())
    saved = sorted((folder / "export").rglob("*.csv"))
    assert len(saved) > 4
    for path in saved:
        then, now = pd.read_csv(path), pd.read_csv(folder / "now" / path.relative_to(folder / "export"))
        pd.testing.assert_frame_equal(now[then.columns], then)
    write_report(study, folder / "report.html")
    assert "Größe &lt;b&gt;" in (folder / "report.html").read_text("utf-8")
    return study


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_saved_study_opens_whole(version, tmp_path):
    with opened_whole(f"format-{version}", tmp_path) as study:
        assert len(list(iter(study.undo, None))) == len(study.history()) > 10
        assert list(tables.entries(study)) == [tables.AREAS]


def test_saved_purifications_comparisons_and_scenarios_open_whole(tmp_path):
    with opened_whole("format-1-analyses", tmp_path) as study:
        (name,) = comparisons.names(study)
        assert not comparing.is_stale(study, comparisons.load(study, name))


@pytest.mark.parametrize("kind", ["peptides", "glycans"])
def test_saved_molecules_open_whole(kind, tmp_path):
    with opened_whole(f"format-1-{kind}", tmp_path) as study:
        assert [fits.state(study, kind, run.name) for run in study.runs()] == [fits.State.CURRENT] * 3
