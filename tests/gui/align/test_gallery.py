import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt

from omicsviewer.model.feature import Verdict
from tests.gui.driving import click, click_cell, double_click, drag, press, wait_idle

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def gallery(workspace):
    workspace.queue.filters.show_all()
    press(workspace, "2")
    assert workspace.gallery.isVisible() and workspace.gallery.hasFocus()
    return workspace.gallery


def tile(gallery, place):
    return gallery.visualRect(gallery.model().index(place, 0)).center()


def selected(workspace):
    table = workspace.queue.table
    return [table.rows.index(row) for row in table.selected_rows()]


def with_verdict(workspace, verdict):
    return [place for place, row in enumerate(workspace.queue.table.rows) if row.verdict == verdict]


def test_a_selection_is_judged_as_one_edit_and_the_cursor_goes_on(workspace, gallery):
    study = workspace.session.study
    edits = len(study.history())
    for place, modifiers in ((1, CTRL), (3, SHIFT), (6, CTRL)):
        click(gallery.viewport(), tile(gallery, place), modifiers)
    chosen = selected(workspace)
    assert chosen[-4:] == [1, 2, 3, 6] and f"{len(chosen)} features" in workspace.verdicts.heading.text()
    press(workspace, "A")
    assert with_verdict(workspace, Verdict.ACCEPTED) == chosen and selected(workspace) == [7]
    assert len(study.history()) == edits + 1
    workspace.session.attempt(study.undo)
    assert not with_verdict(workspace, Verdict.ACCEPTED)


def test_a_rubber_band_takes_a_block_of_tiles_and_flags_them(workspace, gallery):
    below = next(place for place in range(20) if tile(gallery, place).y() > tile(gallery, 0).y())
    drag(gallery.viewport(), tile(gallery, 2 * below + 1), tile(gallery, 3 * below + 2))
    block = [2 * below + 1, 2 * below + 2, 3 * below + 1, 3 * below + 2]
    assert selected(workspace) == block
    press(workspace, "F")
    assert [place for place, row in enumerate(gallery.rows) if row.review.analyst_flag] == block
    press(workspace, "F")
    assert not any(row.review.analyst_flag for row in gallery.rows)


def test_arrows_go_on_from_a_click_in_the_list_and_enter_opens(workspace, gallery):
    click_cell(workspace.queue.table, 1, 2)
    press(workspace, "Right", "Shift+Right")
    assert selected(workspace) == [2, 3]
    press(workspace, "Return")
    assert workspace.page.isVisible() and selected(workspace) == [3]
    assert workspace.current.id == gallery.rows[3].id
    press(workspace, "Down", "2")
    assert selected(workspace) == [4]
    double_click(gallery.viewport(), tile(gallery, 6))
    assert workspace.page.isVisible() and workspace.current.id == gallery.rows[6].id


def test_rows_selected_in_the_list_are_judged_together(workspace):
    workspace.queue.filters.show_all()
    press(workspace, "Down", "Shift+Down", "Shift+Down", "X")
    assert with_verdict(workspace, Verdict.EXCLUDED) == [1, 2, 3] and selected(workspace) == [4]


def test_only_tiles_near_the_view_are_drawn_and_the_right_side_is_the_aligned_one(qtbot, workspace, gallery):
    qtbot.waitUntil(
        lambda: all(gallery.tiles.image(row.id) for row in gallery.rows_in_view()), timeout=30_000
    )
    wait_idle(qtbot, workspace)
    assert gallery.tiles.image(gallery.rows[-1].id) is None
    image = gallery.tiles.image(next(row.id for row in gallery.rows if row.realigned))
    upper = pg.functions.ndarray_from_qimage(image)[: image.height() // 2, :, 3].max(axis=0) > 100
    before, after = (half.sum() for half in np.array_split(upper, 2))
    assert 0 < after < 0.75 * before
    press(workspace, "End")
    qtbot.waitUntil(lambda: gallery.tiles.image(gallery.rows[-1].id) is not None, timeout=30_000)
