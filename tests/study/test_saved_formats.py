"""Each archive holds a simulated study as a release saved it, and what that release exported. Never remake one."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

from omicsviewer.model.progress import Progress
from omicsviewer.report.page import write_report
from omicsviewer.study import tables
from omicsviewer.study.export import export_study
from omicsviewer.study.storage.database import FORMAT_VERSION
from omicsviewer.study.study import Study


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_saved_study_opens_whole(version, tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / f"fixtures/format-{version}.zip") as archive:
        archive.extractall(tmp_path)
    with Study.open(tmp_path / "study.omicsviewer") as study:
        assert not study.is_stale()
        assert not any(row.pending for row in study.rows())
        assert not any(tables.is_stale(study, name) for name in tables.entries(study))
        export_study(study, tmp_path / "now", Progress())
        saved = sorted((tmp_path / "export").rglob("*.csv"))
        assert len(saved) > 8
        for path in saved:
            then, now = (
                pd.read_csv(path),
                pd.read_csv(tmp_path / "now" / path.relative_to(tmp_path / "export")),
            )
            pd.testing.assert_frame_equal(now[then.columns], then)
        write_report(study, tmp_path / "report.html")
        assert "Größe &lt;b&gt;" in (tmp_path / "report.html").read_text("utf-8")
        assert len(list(iter(study.undo, None))) == len(study.history()) > 10
        assert list(tables.entries(study)) == [tables.AREAS]
