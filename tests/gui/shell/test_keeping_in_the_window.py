import contextlib
import shutil
import signal
import sqlite3
import sys
from dataclasses import replace
from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from omicsviewer.gui import app
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.shortcuts import ShortcutSheet
from omicsviewer.gui.shell.unmatched import UnmatchedDialog
from omicsviewer.gui.shell.window import MainWindow
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.progress import Progress
from omicsviewer.study import feature_edits, records, run_edits
from omicsviewer.study.relink import missing_runs
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.gui.driving import click, click_cell, drag, drop, press, show, wait_idle
from tests.gui.shell.asking import answer, message, with_file


@pytest.fixture(scope="module")
def original(small_cohort, tmp_path_factory):
    folder = shutil.copytree(small_cohort, tmp_path_factory.mktemp("kept") / "project")
    with Study.create(folder / "kept.omicsviewer") as study:
        run_edits.add_runs(study, run_edits.check_runs([folder], Progress()))
        align(study, Progress(), workers=1)
    return folder


@pytest.fixture
def path(original, tmp_path):
    return shutil.copytree(original, tmp_path / "project") / "kept.omicsviewer"


def open_in(qtbot, window, path):
    drop(window, [path])
    wait_idle(qtbot, window)
    return window.session.study


def activate(qtbot, window):
    with qtbot.waitActive(window):
        window.activateWindow()


def type_run_note(window, text):
    press(window, "Ctrl+1")
    sheet = window.workspaces["Runs"].sheet
    click_cell(sheet, 1, len(sheet.columns) - 1)
    for letter in text:
        QTest.keyClicks(QApplication.focusWidget(), letter)
    return sheet


def test_the_history_shows_edits_and_goes_back_and_forth(qtbot, window, path):
    study = open_in(qtbot, window, path)
    press(window, "R", "X", "R")
    first = study.history()[1].subject
    assert window.menus.undo.text() == f"&Undo Verdict: {study.history()[-1].subject}"
    click(window.study_bar.history)
    table = window.history.table
    assert [edit.new for edit in table.rows[:3]] == ["rejected", "excluded", "rejected"]
    click_cell(table, 2)
    assert window.workspaces["Align"].current.id == first
    assert not window.history.redo_button.isEnabled()
    click(window.history.undo_button)
    wait_idle(qtbot, window)
    assert [table.columns[-1].text_of(edit) for edit in table.rows] == ["undone"] * 3 + [""]
    assert {row.review.verdict for row in study.rows()} == {"unreviewed"}
    click_cell(table, 1)
    click(window.history.redo_button)
    wait_idle(qtbot, window)
    assert [edit.state for edit in table.rows] == ["undone", "done", "done", "done"]
    assert study.row(first).review.verdict == "rejected"
    click_cell(table, 3)
    assert window.workspace_name == "Runs"


@pytest.mark.parametrize("on", ["run", "feature"])
def test_a_note_being_typed_is_kept_on_closing(qtbot, window, path, on):
    open_in(qtbot, window, path)
    if on == "run":
        type_run_note(window, "leak")
    else:
        press(window, "N")
        QTest.keyClicks(QApplication.focusWidget(), "leak")
    window.close()
    with Study.open(path) as study:
        notes = [run.file.note for run in study.runs()] + [row.review.note for row in study.rows()]
    assert [note for note in notes if note] == ["leak"]


def test_decisions_without_a_feature_are_announced_and_can_be_discarded(qtbot, window, path):
    study = open_in(qtbot, window, path)
    weak = min(study.rows(), key=lambda row: row.height).id
    feature_edits.set_note(study, weak, "faint")
    study.set_settings(records.PEAK_PARAMETERS, PeakParameters(signal_to_noise=100.0))
    press(window, "Ctrl+R")
    wait_idle(qtbot, window)
    assert "1 feature" in window.notices.unmatched.message.text()
    click(window.notices.unmatched.button)
    dialog = window.findChild(UnmatchedDialog)
    assert [(name, review.note) for name, review in dialog.table.rows] == [(weak, "faint")]
    click_cell(dialog.table, 0)
    click(dialog.discard)
    wait_idle(qtbot, window)
    assert not (study.features.unmatched() or window.notices.unmatched.isVisible())
    activate(qtbot, window)
    press(window, "Ctrl+Z")
    wait_idle(qtbot, window)
    assert window.notices.unmatched.isVisible()


@contextlib.contextmanager
def no_room():
    resource = pytest.importorskip("resource")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_an_edit_that_finds_no_room_is_made_in_a_copy(qtbot, window, path, tmp_path):
    open_in(qtbot, window, path)
    judged = window.workspaces["Align"].current.id
    with no_room():
        press(window, "X")
    assert "could not be saved" in message(window).text()
    with_file(qtbot, window, lambda: answer(window, "Save elsewhere…"), tmp_path / "rescued")
    copy = window.session.study
    assert (copy.path.stem, copy.row(judged).review.verdict) == ("rescued", "excluded")
    assert (copy.next_undo().subject, missing_runs(copy)) == (judged, [])
    with Study.open(path) as left:
        assert left.row(judged).review.verdict == "unreviewed"


def test_the_window_stays_open_if_the_last_note_cannot_be_saved(qtbot, window, path):
    open_in(qtbot, window, path)
    type_run_note(window, "leak")
    with no_room():
        assert not window.close()
    answer(window, "Cancel")
    assert window.close()


def test_a_second_window_is_read_only_and_outlives_reprocessing(qtbot, window, path):
    with Study.open(path) as first:
        second = open_in(qtbot, window, path)
        ids = [row.id for row in second.rows()]
        first.set_settings(records.PEAK_PARAMETERS, PeakParameters(signal_to_noise=100.0))
        align(first, Progress(), workers=1)
        first.store.sweep()
        press(window, "X", "J", "J")
        assert all(second.evidence(name) is not None for name in ids)
        press(window, "Ctrl+1")
        wait_idle(qtbot, window)
        menus, runs = window.menus, window.workspaces["Runs"]
        for control in (
            menus.undo,
            menus.align,
            menus.add_runs,
            menus.import_sheet,
            runs.exclude,
            runs.remove,
        ):
            assert not control.isEnabled()
            assert "another window" in control.toolTip()
        assert not (runs.parameters.isEnabled() or any(column.edit for column in runs.sheet.columns))
        assert window.study_bar.save_as.isVisible()
    click(window.study_bar.reload)
    wait_idle(qtbot, window)
    assert not (window.session.study.read_only_reason or window.study_bar.save_as.isVisible())
    assert len(window.session.study.rows()) < len(ids)


def test_a_newer_format_is_refused_untouched(qtbot, window, path):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    assert open_in(qtbot, window, path) is None
    assert "newer OmicsViewer" in message(window).text()
    assert path.read_bytes() == before


def test_missing_runs_are_said_and_found_again(qtbot, window, path, tmp_path):
    with Study.open(path) as study:
        (tmp_path / "moved").mkdir()
        for run in study.runs():
            shutil.move(was := study.run_path(run.name), tmp_path / "moved")
            gone = replace(run.file, absolute_path=str(was))
            study.store.write({(records.RUN, run.name): gone})
    study = open_in(qtbot, window, path)
    assert "6 run files" in window.notices.missing.message.text()
    press(window, "R")
    assert study.next_undo().new == "rejected"
    with_file(qtbot, window, window.notices.missing.button.click, tmp_path / "moved")
    assert not (missing_runs(study) or window.notices.missing.isVisible())


def test_the_next_window_remembers_studies_and_layout(qtbot, window, path, tmp_path):
    recent.remember(tmp_path / "gone.omicsviewer", "Runs")
    open_in(qtbot, window, path)
    press(window, "Ctrl+1")
    splitter = window.workspaces["Runs"].splitter
    before, handle = splitter.sizes()[2], splitter.handle(2)
    drag(handle, handle.rect().center(), handle.rect().center() - QPoint(70, 0))
    widths = splitter.sizes()
    assert widths[2] > before + 50
    window.close()

    again = show(qtbot, MainWindow())
    click(again.start_page.recent_buttons[1])
    assert "no longer there" in message(again).text()
    answer(again, "Remove it from the list")
    (button,) = again.start_page.recent_buttons
    click(button)
    wait_idle(qtbot, again)
    assert (again.session.study.path, again.workspace_name) == (path, "Runs")
    assert again.workspaces["Runs"].splitter.sizes()[::2] == widths[::2]
    again.menus.recent.aboutToShow.emit()
    assert again.menus.recent.actions()[0].text().startswith("kept")


def test_the_shortcut_sheet_and_outlying_runs(qtbot, window, path):
    study = open_in(qtbot, window, path)
    odd = study.runs()[2].name
    study.store.write({(records.COHORT, ""): replace(study.cohort(), outliers={odd: "Few peaks."})})
    press(window, "Ctrl+1")
    sheet = window.workspaces["Runs"].sheet
    names = sheet.columns[0]
    assert [run.name for run in sheet.rows if "⚠" in names.text_of(run)] == [odd]
    assert "Few peaks." in names.tip(sheet.rows[2])
    press(window, "Ctrl+2", "Ctrl+/")
    texts = [each.text() for each in window.findChild(ShortcutSheet).findChildren(QLabel)]
    assert {("Ctrl+Z", "Undo"), ("J", "Next feature")} <= set(pairwise(texts))


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("where", ["job", "main thread"])
def test_an_unexpected_error_has_details_to_copy(qtbot, opened, monkeypatch, where):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    app.show_uncaught_errors(opened)
    if where == "job":
        opened.session.run_job("Testing", lambda _: 1 / 0)
    else:
        opened.workspaces["Runs"].add_command("Fail", lambda: 1 / 0, shortcut="F9")
        press(opened, "F9")
    wait_idle(qtbot, opened)
    answer(opened, "Copy the details and close")
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    assert len(opened.session.study.runs()) == 6
