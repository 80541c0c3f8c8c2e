import numpy as np
import pytest
from PySide6.QtTest import QTest

from omicsviewer.gui.align.queue.filters import parse_span
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_edits
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.gui.driving import click, press, type_into, wait_idle


def listed(workspace):
    return [row.id for row in workspace.queue.table.rows]


def go_to_unflagged(workspace):
    row = next(row for row in workspace.queue.rows if not row.in_queue and row.before.found > 10)
    workspace.session.show_feature(row.id)
    assert workspace.current.id == row.id
    return row.id


def test_the_worst_feature_comes_first_and_one_key_judges_it_moves_on_and_is_on_disk(workspace):
    flagged = [row for row in workspace.session.study.rows() if row.flagged]
    flagged.sort(key=lambda row: row.before.scores.correlation)
    assert listed(workspace) == [row.id for row in flagged]
    assert workspace.current.id == flagged[0].id
    assert flagged[0].reason in workspace.page.header.flag.text()
    press(workspace, "End")
    assert workspace.current.id == flagged[-1].id
    press(workspace, "Home")

    first, second, third = listed(workspace)[:3]
    seen = workspace.page.board.sides[1].apex
    press(workspace, "A", "R", "X")
    with Study.open(workspace.session.study.path, read_only=True) as saved:
        rows = [saved.row(name) for name in (first, second, third)]
        assert [row.verdict.value for row in rows] == ["accepted", "rejected", "excluded"]
        assert [row.realigned for row in rows[:2]] == [True, False]
        np.testing.assert_allclose(saved.feature(first).current.peaks.aligned_apex, seen, atol=0.01)
    workspace.show_feature(second)
    press(workspace, "U")
    assert (workspace.current.id, workspace.current.view.row.verdict) == (second, Verdict.UNREVIEWED)


def test_what_is_left_empties_as_it_is_reviewed_and_undo_goes_back(qtbot, workspace):
    workspace.queue.filters.kind.setCurrentText("Left to review")
    names = listed(workspace)
    press(workspace, "Down")
    for _ in names:
        click(workspace.verdicts.buttons[Verdict.ACCEPTED])
    assert listed(workspace) == [] and "all flags reviewed" in workspace.queue.count.text()
    assert all(workspace.session.study.row(name).verdict == Verdict.ACCEPTED for name in names)
    assert "review is done" in workspace.queue.onward.message.text()
    with qtbot.waitSignal(workspace.session.workspace_wanted) as wanted:
        click(workspace.queue.onward.buttons["Compare"])
    assert wanted.args == ["Compare"]
    workspace.session.attempt(workspace.session.study.undo)
    assert "review later" in workspace.queue.onward.message.text()
    assert workspace.current.id == names[0]  # it was skipped at first, and so came last


def test_typing_gives_no_verdict_and_a_note_stays_with_its_feature(workspace):
    study, name = workspace.session.study, workspace.current.id
    press(workspace, "N", "A", "X", "R", "F")
    click(workspace.verdicts.buttons[Verdict.REJECTED])
    assert (study.row(name).review.note, study.row(name).verdict) == ("axrf", Verdict.REJECTED)
    assert workspace.verdicts.note.text() == ""
    assert [edit.what for edit in study.history()][-2:] == ["Note", "Verdict"]
    type_into(workspace.queue.filters.text, "AXR")
    assert listed(workspace) == [name]


def test_a_flag_has_ncgtw_pull_the_curves_and_only_accepting_uses_them(qtbot, workspace):
    study, board = workspace.session.study, workspace.page.board
    name = go_to_unflagged(workspace)
    place = listed(workspace).index(name)
    board.animation.setDuration(10_000)
    press(workspace, "F")
    qtbot.waitUntil(lambda: board.animating, timeout=60_000)
    assert listed(workspace).index(name) == place
    assert study.row(name).proposal and not study.row(name).realigned
    press(workspace, "A")
    assert study.row(name).realigned and workspace.current.id != name and not board.animating


def test_a_feature_that_is_flagged_and_left_is_still_solved(qtbot, workspace):
    name = go_to_unflagged(workspace)
    QTest.keyClicks(workspace.queue.table, "fj")
    qtbot.waitUntil(lambda: workspace.session.study.row(name).proposal is not None, timeout=60_000)
    assert workspace.current.id != name and workspace.current.shown is None


def test_filters_find_a_feature_by_mz_and_time(workspace):
    wanted = next(row for row in workspace.queue.rows if not row.in_queue)
    filters = workspace.queue.filters
    type_into(filters.mz, f"{wanted.mz:.3f}".replace(".", ","))
    type_into(filters.time, f"{wanted.rt - 1:.1f}-{wanted.rt + 1:.1f}")
    click(workspace.queue.others)
    assert listed(workspace) == [wanted.id] == [workspace.current.id]
    type_into(filters.mz, "six")
    assert "type a number" in workspace.queue.count.text()
    click(workspace.page.findChild(Advice).buttons[workspace.queue.lift_filters])
    assert len(listed(workspace)) == len(workspace.queue.rows)


@pytest.mark.parametrize(
    ("text", "span"),
    [("630", (629.5, 631)), ("630.55", (630.545, 630.56)), ("7 – 5", (5, 7)), ("-4", (0, 4))],
)
def test_spans(text, span):
    assert parse_span(text) == pytest.approx(span)


def test_the_list_fills_from_the_align_button(qtbot, open_workspace):
    workspace = open_workspace("fresh")
    assert "20 runs" in workspace.empty_state.title.text()
    click(workspace.empty_state.button)
    qtbot.waitUntil(lambda: len(listed(workspace)) > 1, timeout=120_000)
    qtbot.waitUntil(workspace.queue.table.hasFocus)
    press(workspace, "Down")
    chosen = workspace.current.id
    qtbot.waitUntil(lambda: not workspace.session.busy, timeout=120_000)
    wait_idle(qtbot, workspace)
    assert workspace.current.id == chosen == listed(workspace)[1]
    assert all(row.proposal for row in workspace.queue.table.rows)
    study = workspace.session.study
    workspace.session.attempt(lambda: run_edits.set_excluded(study, [study.runs()[0].name], True))
    assert workspace.stale.isVisible()

    align(study, Progress(), workers=1)
    workspace.current.select(study.rows()[0].id)  # before the window has heard of the new cohort
    assert workspace.page.board.scene.names == [run.name for run in study.runs()[1:]]
