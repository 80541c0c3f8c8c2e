import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.steps.realign import propose
from tests.gui.driving import LEFT, click, drag_slider, press, type_into, wait_idle


def on_screen(workspace):
    return workspace.page.board.overlays[1].curves.xs


def test_a_drag_previews_and_then_saves_one_edit(qtbot, workspace):
    study, current = workspace.session.study, workspace.current
    edits, first, name = len(study.history()), on_screen(workspace).copy(), current.id
    slider = workspace.tuning.form.fields["smoothness"].slider
    handle = QPoint(
        round(7 + (slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2
    )
    end = QPoint(slider.width() - 2, handle.y())
    QTest.mousePress(slider, LEFT, pos=handle)
    for point in ((handle + end) / 2, end):
        QTest.mouseMove(slider, point)
    qtbot.waitUntil(lambda: current.shown_parameters == workspace.tuning.form.value(), timeout=60_000)
    previewed = on_screen(workspace).copy()
    press(workspace, "A")  # a preview is not in the study, so it cannot be accepted
    assert len(study.history()) == edits and np.abs(previewed - first).max() > 0.5
    QTest.mouseRelease(slider, LEFT, pos=end)
    wait_idle(qtbot, workspace)
    assert len(study.history()) == edits + 1
    press(workspace, "A")
    np.testing.assert_allclose(study.feature(name).current.times, previewed, atol=1e-3)


def test_only_the_last_of_several_quick_changes_is_drawn_and_undo_restores(qtbot, workspace):
    study, name, first = workspace.session.study, workspace.current.id, on_screen(workspace).copy()
    fields = workspace.tuning.form.fields
    drag_slider(fields["smoothness"].slider, 0.95)
    type_into(fields["max_shift"].entry, "0.7")
    wait_idle(qtbot, workspace)
    assert study.feature(name).parameters.max_shift == 0.7
    expected = propose(study, name, Progress()).shown.alignment.times
    np.testing.assert_allclose(on_screen(workspace), expected, atol=1e-3)
    for _ in range(2):
        workspace.session.attempt(study.undo)
    np.testing.assert_allclose(on_screen(workspace), first)
    assert workspace.tuning.form.value().smoothness is None


def test_applying_to_all_spares_an_accepted_feature(qtbot, workspace):
    study, accepted = workspace.session.study, workspace.current.id
    press(workspace, "A")
    type_into(workspace.tuning.form.fields["max_shift"].entry, "0.5")
    workspace.tuning.apply_to_all.trigger()
    qtbot.waitUntil(lambda: not workspace.session.busy, timeout=60_000)
    wait_idle(qtbot, workspace)
    assert study.settings(records.REALIGN_PARAMETERS).max_shift == 0.5
    for row in workspace.queue.table.rows:
        view = study.feature(row.id)
        shift = np.ptp(view.proposal.alignment.times - view.before.times)
        assert (shift > 1.1) == (row.verdict == Verdict.ACCEPTED) == (row.id == accepted)


def test_auto_gives_the_first_alignment_back(qtbot, workspace):
    first, field = on_screen(workspace).copy(), workspace.tuning.form.fields["smoothness"]
    type_into(field.entry, "10")
    wait_idle(qtbot, workspace)
    qtbot.waitUntil(lambda: workspace.tuning.cost.present.value() == 10, timeout=60_000)
    click(field.auto)
    np.testing.assert_allclose(on_screen(workspace), first)


def test_the_cost_curve_carries_the_present_value_and_a_click_sets_another(qtbot, workspace):
    cost, current = workspace.tuning.cost, workspace.current
    qtbot.waitUntil(lambda: cost.curve is not None, timeout=60_000)
    curve, automatic = cost.curve, current.shown.used["smoothness"]
    assert cost.present.value() == automatic
    click(cost, (automatic / 2, np.mean(cost.view.viewRange()[1])))
    wait_idle(qtbot, workspace)
    manual = workspace.session.study.feature(current.id).parameters.smoothness
    assert abs(manual / automatic - 0.5) < 0.1 and cost.curve is curve
    total, fit, distance = (line.getData() for line in cost.lines)
    np.testing.assert_allclose(total[1], fit[1] + distance[1])
    np.testing.assert_allclose([*cost.dot.xs, *cost.dot.ys], [manual, np.interp(manual, *total)], atol=1e-9)
