import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from omicsviewer.gui.align.repair import raw_files
from omicsviewer.gui.align.repair.snapping import pinned_point
from omicsviewer.model.feature import Origin, Verdict
from omicsviewer.study import records
from tests.gui.align.repairing import (
    answer,
    close_pair,
    drag_end,
    open_dialog,
    pick_run,
    pixel,
    settle,
    split_at,
)
from tests.gui.driving import LEFT, click, click_cell, drag, hover, press, type_into


@pytest.fixture
def said(workspace):
    messages = []
    workspace.session.said.connect(messages.append)
    return messages


def listed(workspace):
    return {row.id for row in workspace.queue.rows}


def choose_file(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))


@pytest.mark.parametrize(("grabbed", "at_target"), [(31.5, 30), (29, 36), (50, 31)])
def test_pulling_the_right_peak_in_or_pushing_the_wrong_one_out_pins_the_same_apex(grabbed, at_target):
    times = np.arange(80.0)
    curve = sum(height * np.exp(-((times - at) ** 2) / 8) for at, height in ((30, 1), (50, 2), (38, 0.1)))
    assert pinned_point(times, curve, 4.7, grabbed, at_target) == 30


def test_a_run_is_selected_by_row_key_or_table_and_carries_its_note(workspace):
    current, board, pane = workspace.current, workspace.page.board, workspace.repair.pane
    assert "Select a run" in workspace.repair.runs.absent.toolTip()
    name = pick_run(workspace, 4)
    assert current.run == pane.table.current_row().name == name and pane.isVisible()
    type_into(pane.note, "<b>air bubble")
    assert "<b>air bubble" in workspace.page.strip.run.text()
    hover(board.apexes, (5, board.sides[1].centre))
    assert board.apexes.readout.endswith("<b>air bubble")
    press(workspace, "]", "]", "[")
    assert board.selected_run == board.maps[0].highlighted == 5 and not pane.note.text()
    click_cell(pane.table, 3)
    assert board.selected_run == 3
    press(workspace, "Esc")
    assert not current.run
    press(workspace, "[", "J")
    assert not current.run and board.selected_run is None


def test_bounds_and_absent_marks_show_at_once_and_are_reset(workspace):
    current, board, pane = workspace.current, workspace.page.board, workspace.repair.pane
    areas, cv = current.after.peaks.area, workspace.page.header.scores["cv"].text()
    meant = drag_end(workspace, -1.2 * board.scene.width)
    np.testing.assert_allclose(board.overlays[1].bounds.getRegion(), meant, atol=2 * pixel(workspace))
    pick_run(workspace, 2)
    press(workspace, "B")
    shown = [row.area for row in pane.table.rows]
    assert np.isnan(shown[2]) and np.nansum(shown) < 0.9 * np.nansum(areas)
    assert board.sides[1].origin[2] == Origin.ABSENT and workspace.page.header.scores["cv"].text() != cv
    press(workspace, "B")
    assert pane.table.rows[2].area > 0
    press(workspace, "Shift+U")
    np.testing.assert_array_equal([row.area for row in pane.table.rows], areas)


def test_a_drag_beside_the_handles_pans_and_escape_drops_a_split(workspace):
    board, study = workspace.page.board, workspace.session.study
    edits, x = len(study.history()), board.scene.window[0] + 5 * pixel(workspace)
    press(workspace, "S", "Esc")
    drag(board.maps[1], (x, 3), (x + 30 * pixel(workspace), 3))
    assert board.maps[1].view.viewRange()[0][0] < board.scene.window[0] and len(study.history()) == edits


def test_a_neighbour_dragged_into_place_is_pinned_and_waits_for_accept(qtbot, workspace):
    current, board, study = workspace.current, workspace.page.board, workspace.session.study
    early, late = close_pair(study)
    workspace.show_feature(early.id)
    theirs = study.feature(late.id).before.peaks
    run = int(np.nanargmax(theirs.area))
    name, at = pick_run(workspace, run), theirs.aligned_apex[run]
    height = np.interp(at, board.sides[1].times[run], board.scene.curves[run])
    board.overlays[1].view.setYRange(0, 1.2 * height)
    drag(board.overlays[1], (at, height), (early.rt, height))
    settle(qtbot, workspace)
    assert current.view.row.review.pins[name] == pytest.approx(theirs.apex[run], abs=1.5)
    assert board.maps[1].pins.xs[run] == pytest.approx(board.sides[1].centre, abs=1.5)
    assert (
        "not in use" in workspace.page.strip.hint.text() and "if accepted" in workspace.page.strip.run.text()
    )
    press(workspace, "I")
    settle(qtbot, workspace)
    assert not current.view.row.review.pins and not len(board.maps[1].pins.shown)


def test_undo_and_redo_of_a_merge_and_a_split_keep_a_feature_on_screen(qtbot, workspace):
    study, current, board = workspace.session.study, workspace.current, workspace.page.board
    early, late = close_pair(study)
    before = listed(workspace)
    workspace.show_feature(early.id)
    press(workspace, "G", "M")
    assert open_dialog(workspace).table.current_row().id == late.id
    answer(qtbot, workspace, "Return")
    assert listed(workspace) == before - {late.id}
    split_at(qtbot, workspace, (early.rt + late.rt) / 2)
    (piece,) = listed(workspace) - before
    workspace.show_feature(piece)
    for step, expected in (
        (study.undo, before - {late.id}),
        (study.undo, before),
        (study.redo, before - {late.id}),
    ):
        workspace.session.attempt(step)
        settle(qtbot, workspace)
        assert listed(workspace) == expected and current.id in {early.id, late.id} & expected
        assert board.sides[1].times.shape == study.evidence(current.id).eics.raw_times.shape


def test_features_are_added_by_hand_and_from_a_list(qtbot, workspace, tmp_path, monkeypatch):
    study, before, known = workspace.session.study, listed(workspace), workspace.current.view.row
    press(workspace, "Shift+N")
    dialog = open_dialog(workspace)
    type_into(dialog.mz, "heavy")
    assert dialog.isVisible() and "m/z" in dialog.problem.text()
    dialog.mz.selectAll()
    QTest.keyClicks(dialog.mz, "77,7")
    answer(qtbot, workspace, "Return")
    assert {workspace.current.id} == listed(workspace) - before
    assert workspace.current.view.row.mz == pytest.approx(77.7)
    workspace.session.attempt(study.undo)
    assert listed(workspace) == before and workspace.current.id in before
    path = tmp_path / "targets.csv"
    path.write_text(f"name,mz,rt\nold,{known.mz},{known.rt / 60}\nnew,88.8,{known.rt / 60}\n")
    choose_file(monkeypatch, path)
    workspace.repair.regrouping.add_targets.trigger()
    settle(qtbot, workspace)
    text = open_dialog(workspace).text()
    assert "Added 1 feature" in text and "already had 1" in text and "minutes" in text
    assert workspace.current.view.row.review.note == "new"


def test_peak_settings_are_previewed_and_only_apply_changes_the_study(qtbot, workspace):
    study, peaks = workspace.session.study, workspace.repair.peaks
    click(workspace.tools.tabs, workspace.tools.tabs.tabRect(2).center())
    settle(qtbot, workspace)
    marks, edits = peaks.marks[workspace.page.board.overlays[1]], len(study.history())
    found = len(marks.shown)
    slider = peaks.form.fields["signal_to_noise"].slider
    handle = QPoint(
        round(7 + (slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2
    )
    end = QPoint(slider.width() - 20, handle.y())
    QTest.mousePress(slider, LEFT, pos=handle)
    QTest.mouseMove(slider, end)
    qtbot.waitUntil(lambda: len(marks.shown) < found)  # while the button is still down
    QTest.mouseRelease(slider, LEFT, pos=end)
    settle(qtbot, workspace)
    assert marks.isVisible() and len(marks.shown) < found and len(study.history()) == edits
    peaks.revert.trigger()
    type_into(peaks.form.fields["signal_to_noise"].entry, "5")
    peaks.apply.trigger()
    assert "Aligning" in workspace.repair.regrouping.split.toolTip()
    settle(qtbot, workspace)
    assert study.cohort().peak_parameters.signal_to_noise == 5 and not study.is_stale()


def test_a_narrow_tolerance_cuts_this_feature_again(qtbot, workspace):
    current, field = workspace.current, workspace.repair.peaks.tolerance.fields["mz_tolerance"]
    workspace.tools.tabs.setCurrentIndex(2)
    signal = current.view.evidence.eics.intensities.sum()
    type_into(field.entry, "0.5")
    settle(qtbot, workspace)
    assert current.view.evidence.eics.intensities.sum() < 0.9 * signal
    workspace.session.attempt(workspace.session.study.undo)
    assert current.view.evidence.eics.intensities.sum() == signal
    assert workspace.repair.peaks.tolerance.value().mz_tolerance is None


def test_the_commands_for_all_features(qtbot, workspace, said, tmp_path, monkeypatch):
    study, jobs, row = workspace.session.study, workspace.repair.jobs, workspace.current.view.row
    jobs.try_all.trigger()
    settle(qtbot, workspace)
    tried = sum(row.review.wants_realignment for row in study.rows())
    assert said[-1].startswith(f"ncGTW improved {tried or 'no'} ")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    jobs.export_times.trigger()
    settle(qtbot, workspace)
    assert row.id in (tmp_path / "feature_times.csv").read_text()
    (tmp_path / "list.csv").write_text(f"mz,rt\n{row.mz},{row.rt}\n")
    choose_file(monkeypatch, tmp_path / "list.csv")
    jobs.other_peaks.trigger()
    settle(qtbot, workspace)
    assert [found.mz for found in workspace.queue.rows] == pytest.approx([row.mz], abs=0.01)
    jobs.own_peaks.trigger()
    settle(qtbot, workspace)
    assert len(workspace.queue.rows) > 30 and study.store.get(records.PEAK_LIST) is None


def test_a_repair_key_in_the_gallery_brings_the_plots_back(workspace):
    for key in ("S", "]"):
        press(workspace, "2")
        assert not workspace.page.isVisible()
        press(workspace, key)
        assert workspace.page.isVisible()
        press(workspace, "Esc")


def test_a_read_only_study_says_why_and_ignores_verdicts_and_drags(open_workspace):
    workspace = open_workspace("aligned", read_only=True)
    tools, areas = workspace.repair, workspace.current.after.peaks.area
    name = workspace.current.id
    press(workspace, "R")
    assert (workspace.current.id, workspace.current.view.row.verdict) == (name, Verdict.UNREVIEWED)
    assert "cannot be changed" in workspace.verdicts.buttons[Verdict.REJECTED].toolTip()
    drag_end(workspace, -2)
    np.testing.assert_array_equal(workspace.current.after.peaks.area, areas)
    press(workspace, "]")
    for command in (tools.runs.absent, tools.regrouping.split, tools.regrouping.add, tools.jobs.try_all):
        assert not command.isEnabled() and "cannot be changed" in command.toolTip()


def test_without_the_raw_files_only_what_reads_them_is_disabled(open_workspace, monkeypatch):
    monkeypatch.setattr(raw_files, "missing_runs", lambda study: [study.runs()[0].name])
    groups = open_workspace("aligned").repair.regrouping
    assert groups.split.isEnabled() and not groups.add.isEnabled()
    assert "1 file cannot be found" in groups.add.toolTip()
