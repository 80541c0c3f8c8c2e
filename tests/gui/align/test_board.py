import numpy as np
import pytest

from omicsviewer.model.feature import Origin
from tests.gui.driving import click, double_click, hover, press


def test_hovering_lights_a_run_everywhere_and_a_double_click_asks_for_its_spectrum(qtbot, workspace):
    board = workspace.page.board
    run = int(np.nanargmax(board.sides[0].apex))
    hover(board.maps[0], (board.sides[0].apex[run], run + 1))
    assert board.maps[0].readout.startswith(workspace.current.view.runs[run])
    lit = [board.overlays[1].curves, board.maps[1], board.warps.curves, board.apexes]
    assert [item.highlighted for item in lit] == [run] * 4
    hover(workspace.page.header)
    assert board.warps.curves.highlighted is None

    view = workspace.current.view
    peaks = view.proposal.alignment.peaks
    run = int(np.nanargmax(np.abs(peaks.apex - peaks.aligned_apex)))
    with qtbot.waitSignal(workspace.session.spectrum_wanted) as wanted:
        double_click(board.maps[1], (peaks.aligned_apex[run], run + 1))
    assert wanted.args == [view.runs[run], pytest.approx(peaks.apex[run], abs=0.6), view.row.mz]


def test_the_display_choices_show_the_studys_own_numbers(workspace):
    bar, board, evidence = workspace.page.bar, workspace.page.board, workspace.current.view.evidence
    for switch in (bar.only_qcs, bar.scaled, bar.smoothed):
        switch.click()
    bar.axis.setCurrentIndex(1)
    bar.colour.setCurrentText("By batch")
    curves, qcs = board.overlays[0].curves, evidence.design.is_qc
    measured = np.isfinite(curves.ys)
    np.testing.assert_array_equal(curves.ys[measured], evidence.eics.intensities[qcs][measured])
    np.testing.assert_array_equal(curves.xs, evidence.eics.raw_times[qcs])
    batches = evidence.design.batches[qcs]
    same_colour = (curves.colours[:, None] == curves.colours).all(axis=2)
    np.testing.assert_array_equal(same_colour, batches[:, None] == batches)


def test_absent_peaks_are_marked_in_their_rows(workspace):
    workspace.show_feature(min(workspace.queue.rows, key=lambda row: row.before.found).id)
    absent = np.flatnonzero(workspace.current.view.before.peaks.origin == Origin.ABSENT)
    marks = workspace.page.board.maps[0].absent
    assert len(absent) and marks.ys[marks.shown].tolist() == (absent + 1).tolist()


def test_zoom_is_shared_outlives_a_redraw_and_ends_with_the_feature(workspace):
    board = workspace.page.board
    click(board.overlays[0])
    press(workspace, "+")
    zoomed = board.overlays[0].view.viewRange()[0]
    workspace.page.bar.scaled.click()
    assert board.maps[1].view.viewRange()[0] == zoomed != list(board.scene.window)
    press(workspace, "Down")
    assert workspace.queue.table.currentIndex().row() == 1
    assert board.maps[1].view.viewRange()[0] == list(board.scene.window)


def test_a_replay_moves_from_before_to_after(qtbot, workspace):
    board = workspace.page.board
    board.animation.setDuration(10_000)
    press(workspace, "P")
    np.testing.assert_allclose(board.overlays[1].curves.xs, board.sides[0].times, atol=0.05)
    board.animation.setCurrentTime(10_000)
    assert not board.animating
    np.testing.assert_array_equal(board.overlays[1].curves.xs, board.sides[1].times)
