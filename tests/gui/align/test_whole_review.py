import csv
import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from omicsviewer.gui.shell.window import MainWindow
from tests.gui.align.repairing import answer, close_pair, drag_end, pick_run, pixel, settle, split_at
from tests.gui.driving import drag, drag_slider, press, show, type_into, wait_idle
from tests.gui.shell.asking import press_enter


def opened(qtbot, window, path):
    window.session.failed.connect(lambda error: pytest.fail(repr(error)))
    window.open_paths([path])
    wait_idle(qtbot, window)
    settle(qtbot, window.workspaces["Align"])
    return window.workspaces["Align"]


def read(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_every_edit_of_a_review_is_in_the_export_of_the_reopened_study(
    qtbot, window, studies, tmp_path, monkeypatch
):
    path = shutil.copy(studies / "aligned.omicsviewer", tmp_path / "review.omicsviewer")
    workspace = opened(qtbot, window, path)
    study, current, board = window.session.study, workspace.current, workspace.page.board
    early, late = close_pair(study)
    plain = (
        r.id for r in study.rows() if not r.in_queue and r.current.found == 20 and r not in (early, late)
    )

    def go_to_a_plain_feature():
        workspace.show_feature(next(plain))
        settle(qtbot, workspace)
        return current.id

    tuned, untuned = current.id, current.after.times
    drag_slider(workspace.tuning.form.fields["smoothness"].slider, 0.95)
    settle(qtbot, workspace)
    tuned_apexes = current.after.peaks.aligned_apex
    assert np.abs(current.after.times - untuned).max() > 0.5
    press(window, "A")
    rejected = go_to_a_plain_feature()
    press(window, "R")
    excluded = go_to_a_plain_feature()
    press(window, "X")
    flagged = go_to_a_plain_feature()
    press(window, "F", "N")
    type_into(window.focusWidget(), "shoulder, check")

    bounded, automatic_areas = go_to_a_plain_feature(), current.after.peaks.area
    start, end = drag_end(workspace, -board.scene.width / 2)
    narrow_run, tolerance = pick_run(workspace, 3), 2 * pixel(workspace)
    axes = list(zip(current.after.times, current.view.evidence.eics.raw_times, strict=True))
    drag_end(workspace, -board.scene.width / 2)
    own_end = np.interp(end - board.scene.width / 2, *axes[3])
    press(window, "]", "B")
    absent_run = current.run
    press(window, "]", "B", "Ctrl+Z")  # a slip, taken back
    restored_run = current.run

    pinned = go_to_a_plain_feature()
    pinned_run, apex = pick_run(workspace, 7), current.after.peaks.apex[7]
    drag(board.maps[0], (board.sides[0].apex[7], 8), (board.sides[0].apex[7] + 8 * pixel(workspace), 8))
    settle(qtbot, workspace)
    press(window, "A")

    workspace.show_feature(early.id)
    press(window, "M")
    answer(qtbot, workspace, "Return")
    press(window, "R")  # ncGTW would pull the two peaks together
    workspace.show_feature(early.id)
    settle(qtbot, workspace)
    known = {row.id for row in study.rows()}
    split_at(qtbot, workspace, (early.rt + late.rt) / 2)
    (piece,) = {row.id for row in study.rows()} - known
    press(window, "Ctrl+Z")
    assert piece not in [row.id for row in workspace.queue.rows]
    press(window, "Ctrl+Shift+Z")
    settle(qtbot, workspace)
    window.close()

    again = show(qtbot, MainWindow())
    opened(qtbot, again, path)
    (out := tmp_path / "out").mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(out))
    press(again, "Ctrl+E")
    press_enter(qtbot, again)
    features = {row["feature_id"]: row for row in read(out / "features.csv")}
    areas = {row["feature_id"]: row for row in read(out / "areas.csv")}
    peaks = {(row["feature_id"], row["run"]): row for row in read(out / "peaks.csv")}
    runs = again.session.study.features.runs

    def column(feature, name):
        return np.array([float(peaks[feature, run][name] or "nan") for run in runs])

    verdicts = [features[name]["verdict"] for name in (tuned, rejected, excluded, pinned)]
    assert verdicts == ["accepted", "rejected", "excluded", "accepted"] and excluded not in areas
    np.testing.assert_allclose(column(tuned, "rt_aligned"), tuned_apexes, atol=2e-3)
    assert (
        features[flagged]["analyst_flag"].lower() == "true" and features[flagged]["note"] == "shoulder, check"
    )
    shared = np.array([run not in (narrow_run, absent_run) for run in runs])
    for name, bound in (("rt_start", start), ("rt_end", end)):
        expected = np.array([np.interp(bound, *axis) for axis in axes])
        np.testing.assert_allclose(column(bounded, name)[shared], expected[shared], atol=tolerance)
    assert (column(bounded, "area") < automatic_areas)[shared].mean() > 0.8
    assert peaks[bounded, narrow_run]["origin"] == "manual"
    assert float(peaks[bounded, narrow_run]["rt_end"]) == pytest.approx(own_end, abs=2 * tolerance)
    assert peaks[bounded, absent_run]["origin"] == "absent" and areas[bounded][absent_run] == ""
    assert float(areas[bounded][restored_run]) > 0
    assert features[pinned]["realigned"].lower() == "true"
    assert float(peaks[pinned, pinned_run]["rt_raw"]) == pytest.approx(apex, abs=1.5)
    assert list(again.session.study.row(pinned).review.pins) == [pinned_run]
    assert late.id not in features
    for name, rt in ((early.id, early.rt), (piece, late.rt)):
        assert float(features[name]["rt"]) == pytest.approx(rt, abs=1.5)
