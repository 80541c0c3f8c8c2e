import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from omicsviewer.formats.tables import write_table
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.normalization.previews import Gaps
from omicsviewer.study.storage.log import Edit
from tests.gui import driving
from tests.gui.driving import LEFT, PLAIN, click, click_cell, press, wait_idle
from tests.gui.shell.asking import press_enter

SAMPLES = tuple(f"s{i}" for i in range(48))
FEATURES = tuple(f"f{i}" for i in range(40))
IS_QC = np.arange(48) % 3 == 0
WORST, EMPTY = 7, 20


def drifting():
    """Every feature drifts, one most of all; one injection is nearly empty and a few values are missing."""
    rng = np.random.default_rng(0)
    slopes = rng.uniform(-0.8, 0.8, (40, 1))
    slopes[WORST] = 1.6
    noise = rng.normal(0, np.where(IS_QC, 0.02, 0.2), (40, 48))
    values = rng.uniform(2e4, 9e5, (40, 1)) * np.exp(slopes * np.linspace(0, 1, 48) + noise)
    values[3:, EMPTY] = values[11, [4, 5, 31]] = np.nan
    return values


def open_space(qtbot, window, folder, values, *, sheet=True):
    paths = [folder / "drift.csv", folder / "sheet.csv"]
    write_table(paths[0], Table(FEATURES, SAMPLES, values))
    rows = [(name, "qc" if IS_QC[i] else "sample", 1 + i // 24, i + 1) for i, name in enumerate(SAMPLES)]
    with paths[1].open("w", newline="") as file:
        csv.writer(file).writerows([("sample", "type", "batch", "order"), *rows])
    driving.drop(window, paths[: 1 + sheet])
    press_enter(qtbot, window)
    click(window.rail.buttons["Normalize"])
    wait_idle(qtbot, window)
    return window.workspaces["Normalize"]


@pytest.fixture
def space(qtbot, window, tmp_path):
    return open_space(qtbot, window, tmp_path, drifting())


@pytest.fixture
def keys(qtbot, window):
    def press_and_wait(*names):
        for name in names:
            press(window, name)
            wait_idle(qtbot, window)

    return press_and_wait


def choose_method(qtbot, window, space, method):
    board = space.lists.shown.methods
    click_cell(board, board.rows.index(method))
    wait_idle(qtbot, window)


def test_opening_previews_scores_and_recommends(qtbot, window, space, keys):
    trial, lists = space.current.normalizing, space.lists.normalizing
    assert lists.features.rows[0] == WORST and space.drift.before.title == "Before: f7"
    assert trial.preview.after.rsd[WORST] < 5 < 30 < trial.preview.before.rsd[WORST]
    assert len(space.drift.before.band.pieces) == 2 and list(trial.preview.reasons) == [EMPTY]
    assert set(trial.scores) == set(lists.methods.rows)
    starred = [method for method in lists.methods.rows if "★" in lists.methods.columns[0].text_of(method)]
    assert starred == [trial.board.recommended] and space.tuning.advice.text()
    keys("Down")
    assert space.drift.before.title == f"Before: f{lists.features.rows[1]}"
    board = trial.board
    choose_method(qtbot, window, space, "none")
    assert np.allclose(space.drift.after.cloud.points, space.drift.before.cloud.points, equal_nan=True)
    assert trial.board is board
    keys("R", "2")
    assert trial.request.method == board.recommended
    assert f"held-out QCs: {trial.scores[board.recommended].qc_rsd:.1f}" in space.overview.caption.text()
    assert space.overview.rsds.counts.sum(1).tolist() == [40, 40]
    keys("F5")  # the same preview again
    assert space.left_out() == "The correction"


def test_a_click_excludes_a_qc_and_undo_restores_it(qtbot, window, space, keys):
    plot, trial = space.drift.before, space.current.normalizing
    fit = plot.band.pieces[1].copy()
    click(plot, tuple(plot.cloud.points[45]))
    wait_idle(qtbot, window)
    assert trial.request.excluded == ("s45",) and 45 in trial.preview.reasons
    assert not np.allclose(plot.band.pieces[1], fit)
    keys("Ctrl+Z")
    assert trial.request.excluded == () and np.allclose(plot.band.pieces[1], fit)
    keys("3")
    listed = space.scores.injections
    assert listed.rows[:2] == [EMPTY, 0] and "Nearly empty" in listed.columns[-1].text_of(EMPTY)
    listed.setFocus()
    keys("Down", "Down", "X")  # the same without a mouse
    assert trial.request.excluded == tuple(SAMPLES[column] for column in listed.selected_rows()) != ()


def test_standards_are_chosen_in_the_list(qtbot, window, space, keys):
    choose_method(qtbot, window, space, "internal-standards")
    assert "standard" in space.warnings.message.text() and not space.tools.apply.isEnabled()
    features = space.lists.normalizing.features
    click_cell(features, features.rows.index(1))
    keys("S")
    assert space.current.normalizing.preview.after.rsd[1] < 1e-6 and space.tools.apply.isEnabled()


def test_a_drag_redraws_live_and_is_one_edit(qtbot, window, space):
    choose_method(qtbot, window, space, "loess")
    slider, study = space.tuning.normalize_form.fields["span"].slider, window.session.study
    edits = len(study.history())
    start = QPoint(7 + round((slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2)
    QTest.mousePress(slider, LEFT, PLAIN, start)
    for step in (10, 30):
        QTest.mouseMove(slider, start + QPoint(step, 0))
    wait_idle(qtbot, window)
    assert space.current.normalizing.preview.request.parameters.span > 0.75 and len(study.history()) == edits
    QTest.mouseRelease(slider, LEFT, PLAIN, start + QPoint(30, 0))
    wait_idle(qtbot, window)
    assert len(study.history()) == edits + 1 and space.current.normalizing.board


def test_steps_chain_go_stale_and_run_again(qtbot, window, space, keys):
    study = window.session.study
    keys("Ctrl+Return")
    assert space.current.table == "Normalized" and space.missing.isVisible()
    assert space.missing.feature.title == "f11" and len(space.missing.feature.filled.shown) == 4
    assert space.missing.sentence.text() == space.current.imputing.preview.diagnosis.sentence
    assert "fills in" in space.made.message.text() and space.compare.isVisible()
    keys("Ctrl+Return")
    assert (
        not space.left_out()
        and space.lineage.isVisible()
        and space.lineage.path.text() == "drift → Normalized → Imputed"
    )
    assert np.array_equal(tables.load(study, "Imputed", Progress()).imputed, np.isnan(drifting()))
    keys("Ctrl+Z")
    assert space.current.table == "Normalized"
    keys("Ctrl+Shift+Z")
    first = tables.load(study, "drift", Progress())
    study.store.write(
        {(tables.TABLE, "drift"): replace(first, values=2 * first.values)}, Edit("Edit", "drift")
    )
    wait_idle(qtbot, window)
    click(space.stale.button)
    wait_idle(qtbot, window)
    assert space.lineage.path.text() == "drift → Normalized 2 → Imputed 2" and not space.stale.isVisible()
    old, new = (tables.load(study, name, Progress()).values for name in ("Normalized", "Normalized 2"))
    assert np.allclose(new, 2 * old, rtol=1e-3, equal_nan=True)
    click_cell(space.lineage.list, 1)
    space.tools.remove.trigger()
    wait_idle(qtbot, window)
    assert "Normalized" not in tables.entries(study) and space.current.table == "drift"


def test_a_logged_table_gets_a_question_and_a_missing_sheet_a_button(qtbot, window, tmp_path):
    space = open_space(qtbot, window, tmp_path, np.log2(drifting()), sheet=False)
    question = space.awaited[space.drift].waiting
    assert question.title.isVisible() and question.title.text() == "Are these values logarithms?"
    click(question.answers["log2"])
    wait_idle(qtbot, window)
    assert np.allclose(space.drift.trial.preview.table.values, drifting(), rtol=1e-3, equal_nan=True)
    assert "QCs" in space.warnings.message.text() and space.warnings.buttons[space.import_sheet].isVisible()


def test_the_map_of_a_large_table_loses_no_gap():
    values = np.arange(1.0, 1001)[:, None] * np.ones(900)
    values[999, 0] = np.nan
    gaps = Gaps.of(Table(tuple(map(str, range(1000))), (), values), np.arange(900)[::-1])
    assert gaps.shares.shape == (240, 360) and np.argwhere(gaps.shares).tolist() == [[239, 359]]


def test_a_number_left_half_typed_goes_to_its_own_step_when_the_page_turns(qtbot, window, space, keys):
    keys("4")
    choose_method(qtbot, window, space, "knn")
    before, entry = space.current.normalizing.request, space.tuning.impute_form.fields["neighbours"].entry
    click(entry)
    entry.selectAll()
    QTest.keyClicks(entry, "7")
    bar = space.pages.findChild(QTabBar)
    click(bar, bar.tabRect(0).center())
    wait_idle(qtbot, window)
    assert space.current.imputing.request.parameters.neighbours == 7
    assert space.current.normalizing.request == before
