import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from omicsviewer.formats.runs import read_scans, write_mzml
from omicsviewer.model.feature import Verdict
from omicsviewer.model.run import Scans
from omicsviewer.study import feature_edits
from omicsviewer.study.study import Study
from tests.studies import by_feature, command, read_rows

TABLES = ("features.csv", "areas.csv", "peaks.csv")


@pytest.fixture
def few(simulated, tmp_path):
    folder = tmp_path / "few runs ü"
    folder.mkdir()
    for path in sorted(simulated.glob("*.mzML"))[:3]:
        shutil.copy(path, folder)
    return folder


def flat_run(path, level):
    times = np.arange(0, 180, 0.5)
    points = len(times) if level else 0
    offsets = np.arange(len(times) + 1) * bool(level)
    write_mzml(
        path, Scans(times, np.ones(len(times), int), offsets, np.full(points, 200.0), np.full(points, level))
    )


def test_align_writes_the_same_for_any_number_of_workers(simulated, tmp_path):
    for workers in (1, 3):
        assert command("align", simulated, "--out", tmp_path / str(workers), "--workers", workers) == 0
    assert command("export", tmp_path / "1/study.omicsviewer", "--out", tmp_path / "again") == 0
    for name in TABLES:
        assert len({(tmp_path / folder / name).read_bytes() for folder in ("1", "3", "again")}) == 1
    features, peaks = read_rows(tmp_path / "1/features.csv"), read_rows(tmp_path / "1/peaks.csv")
    summary = json.loads((tmp_path / "1/summary.json").read_text())
    assert {"version", "parameters", "warnings"} <= set(summary)
    assert len(peaks) == summary["features"] * summary["runs"] == 16 * len(features)
    assert {peak["origin"] for peak in peaks} == {"detected", "filled", "absent"}
    for peak in peaks:
        assert (peak["area"] == "") == (peak["origin"] == "absent")
        assert not peak["area"] or float(peak["rt_start"]) <= float(peak["rt_raw"]) <= float(peak["rt_end"])


def test_bad_files_are_all_named_before_work_starts(few, tmp_path, capsys):
    (few / "empty.mzML").write_bytes(b"")
    (few / "cut.mzML").write_bytes(next(few.glob("run*")).read_bytes()[:20_000])
    (few / "photo.mzXML").write_bytes(b"\x89PNG\r\n" + bytes(500))
    assert command("align", few, "--out", tmp_path / "out") == 2
    message = capsys.readouterr().err
    assert all(word in message for word in ("empty.mzML", "cut.mzML", "photo.mzXML", "--skip-bad"))
    assert not (tmp_path / "out").exists()
    assert command("align", few, "--out", tmp_path / "out", "--skip-bad") == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["runs"] == 3
    assert sum("Left out" in warning for warning in summary["warnings"]) == 3


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_runs_give_a_table(few, tmp_path, count):
    assert command("align", *sorted(few.iterdir())[:count], "--out", tmp_path / "out") == 0
    areas = read_rows(tmp_path / "out/areas.csv")
    assert len(areas) > 30
    assert len(areas[0]) == count + 1


@pytest.mark.parametrize("level", [0.0, 500.0])
def test_a_run_without_peaks_is_absent_throughout(few, tmp_path, level):
    flat_run(few / "blank.mzML", level)
    assert command("align", few, "--out", tmp_path / "out") == 0
    areas = read_rows(tmp_path / "out/areas.csv")
    assert len(areas) > 30
    assert {row["blank"] for row in areas} == {""}


def test_only_flat_runs_say_that_there_are_no_features(tmp_path, capsys):
    flat_run(tmp_path / "a.mzML", 500.0)
    assert command("align", tmp_path / "a.mzML", "--out", tmp_path / "out") == 0
    assert "No features were found" in capsys.readouterr().err
    assert read_rows(tmp_path / "out/features.csv") == []


def test_a_study_with_edits_is_replaced_only_when_told(few, tmp_path, capsys):
    out = tmp_path / "out"
    assert command("align", few, "--out", out) == command("align", few, "--out", out) == 0
    with Study.open(out / "study.omicsviewer") as study:
        feature = max(study.rows(), key=lambda row: row.height).id
        feature_edits.set_verdict(study, [feature], Verdict.EXCLUDED)
    content = (out / "study.omicsviewer").read_bytes()
    assert command("align", few, "--out", out) == command("demo", "--out", out) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (out / "study.omicsviewer").read_bytes() == content
    assert command("align", few, "--out", out, "--update", "--signal-to-noise", 6) == 0
    assert by_feature(out / "features.csv")[feature]["verdict"] == "excluded"
    assert command("align", few, "--out", out, "--overwrite") == 0
    assert by_feature(out / "features.csv")[feature]["verdict"] == "unreviewed"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["align", "nowhere", "--out", "x"], "nowhere"),
        (["align", "."], "--out"),
        (["align", ".", "--out", "x", "--smoothness", "-1"], "Smoothness must be"),
        (["align", ".", "--out", "x", "--workers", "0"], "whole number"),
        (["simulate", "--out", "x", "--runs", "many"], "Runs must be"),
        (["export", "gone.omicsviewer", "--out", "x"], "gone.omicsviewer"),
        (["aling"], "no such file or command"),
    ],
)
def test_bad_usage_gets_one_message(words, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command(*words) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_inspect_counts_a_run(few, capsys):
    path = next(few.iterdir())
    scans = read_scans(path)
    assert command("inspect", path, "--json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["ms1_scans"], facts["points"], facts["polarities"]) == (
        len(scans.times),
        len(scans.mz),
        "+",
    )
    assert (facts["rt_first"], facts["rt_last"]) == pytest.approx(tuple(scans.times[[0, -1]]), abs=1e-6)


def test_simulate_repeats_for_a_seed(tmp_path):
    for name, seed in (("a", 3), ("b", 3), ("c", 4)):
        assert (
            command("simulate", "--out", tmp_path / name, "--runs", 2, "--features", 5, "--seed", seed) == 0
        )
    a, b, c = ([path.read_bytes() for path in sorted((tmp_path / name).iterdir())] for name in "abc")
    assert a == b != c
    assert len(read_rows(tmp_path / "a/truth.csv")) == 5


def test_the_demo_without_a_display_prints_where_its_report_is(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path))
    monkeypatch.setattr("omicsviewer.cli.demo.has_display", lambda: False)
    assert command("demo", "--runs", 8, "--features", 20) == 0
    (report,) = tmp_path.rglob("report.html")
    assert str(report) in capsys.readouterr().out


def test_the_package_and_its_commands_load_no_qt():
    code = (
        "import sys, omicsviewer, omicsviewer.cli.align; omicsviewer.ncgtw; print('PySide6' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
