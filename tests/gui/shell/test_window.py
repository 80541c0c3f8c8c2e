import csv
import shutil
import threading

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QLabel

from omicsviewer.gui import theme
from omicsviewer.gui.widgets.dialogs import BadFilesDialog
from omicsviewer.gui.widgets.job_meter import TimeLeft
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.study.study import Study
from tests.benchmarks import closing
from tests.gui.driving import click, drop, press, wait_idle
from tests.gui.shell.asking import answer, export_to, message, with_file


def choose_file(qtbot, window, command, path):
    with_file(qtbot, window, command.trigger, path)


def endless(progress):
    while True:
        progress.report("Counting", 3, 10)
        threading.Event().wait(0.005)


def test_from_a_dropped_folder_to_tables_and_a_report(qtbot, opened, tmp_path, monkeypatch):
    study = opened.session.study
    assert (study.path.is_file(), study.path.stem, opened.workspace_name) == (True, "cohort", "Runs")
    assert all(run.sample.group for run in study.runs())  # the sheet beside the runs was read
    assert "Align the runs first" in opened.study_bar.export.toolTip()

    click(opened.study_bar.align)
    wait_idle(qtbot, opened)
    assert opened.workspace_name == "Align"
    export_to(qtbot, opened, tmp_path)
    with (tmp_path / "areas.csv").open() as file:
        assert len(list(csv.DictReader(file))) == len(study.rows()) > 5
    export_to(qtbot, opened, tmp_path)
    assert "already holds features.csv" in message(opened).text()
    answer(opened, "Replace")
    wait_idle(qtbot, opened)

    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", shown.append)
    choose_file(qtbot, opened, opened.menus.report, tmp_path / "out")
    assert [url.fileName() for url in shown] == ["out.html"]
    assert "<html" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_bad_files_are_named_before_anything_is_made(qtbot, window, small_cohort, tmp_path):
    folder = shutil.copytree(small_cohort, tmp_path / "runs", ignore=shutil.ignore_patterns("*.csv"))
    whole = next(folder.glob("*.mzML")).read_bytes()
    for name, content in (("empty", b""), ("cut", whole[: len(whole) // 2]), ("foreign", b"a,b\n1,2\n")):
        (folder / f"{name}.mzML").write_bytes(content)
    drop(window, [folder])
    wait_idle(qtbot, window)
    dialog = window.findChild(BadFilesDialog)
    texts = [label.text() for label in dialog.findChildren(QLabel)]
    causes = {texts[texts.index(f"{name}.mzML") + 1] for name in ("empty", "cut", "foreign")}
    assert len(causes) == 3
    assert not window.session.has_study
    click(dialog.go_on)
    wait_idle(qtbot, window)
    assert len(window.session.study.runs()) == 6


@pytest.mark.parametrize("name", ["notes.omicsviewer", "samples.csv", "missing.mzML", "."])
def test_what_cannot_be_opened_gets_a_plain_message(qtbot, window, tmp_path, name):
    folder = tmp_path / "things"
    folder.mkdir()
    for text_file in ("notes.omicsviewer", "samples.csv"):
        (folder / text_file).write_text("run,type\n")
    drop(window, [folder / name])
    wait_idle(qtbot, window)
    assert str(folder / name) in message(window).text()
    assert not (message(window).detailedText() or window.session.has_study)


def test_more_runs_join_the_study_or_start_another(qtbot, window, small_cohort):
    files = sorted(small_cohort.glob("*.mzML"))
    drop(window, files[:2])
    wait_idle(qtbot, window)
    first = window.session.study.path
    for choice, dropped, count in (("Add to this study", files[1:4], 4), ("Start a new study", files[5:], 1)):
        drop(window, dropped)
        answer(window, choice)
        wait_idle(qtbot, window)
        assert len(window.workspaces["Runs"].sheet.rows) == count
    with Study.open(first) as earlier:
        assert (len(earlier.runs()), earlier.read_only_reason) == (4, "")


def test_save_as_goes_on_in_the_copy(qtbot, opened, tmp_path):
    choose_file(qtbot, opened, opened.menus.save_as, tmp_path / "mine")
    assert opened.session.study.path == tmp_path / "mine.omicsviewer"
    assert opened.study_bar.name.text() == "mine"
    assert len(opened.workspaces["Runs"].viewer.eics.bundle.names) == 6


def test_a_study_open_elsewhere_says_that_it_is_read_only(qtbot, window, tmp_path):
    with Study.create(tmp_path / "held.omicsviewer") as held:
        drop(window, [held.path])
        wait_idle(qtbot, window)
        assert "another window" in window.study_bar.state.text()
        assert window.workspaces["Runs"].empty_state.title.text() == "No runs yet"


def test_a_job_shows_its_progress_and_can_be_cancelled(qtbot, opened):
    opened.study_bar.align.setFocus()
    opened.session.run_job("Testing", endless)
    assert opened.focusWidget() is opened.study_bar  # and on no other button, which Space would press
    qtbot.waitUntil(lambda: "3 of 10" in opened.status.meter.stage.text())
    assert not opened.study_bar.align.isEnabled()
    assert "Testing" in opened.study_bar.align.toolTip()
    click(opened.status.cancel)
    wait_idle(qtbot, opened)
    assert opened.study_bar.align.isEnabled()
    assert not opened.status.cancel.isVisible()


def test_an_error_of_our_own_comes_with_details(qtbot, window):
    window.session.run_job("Testing", lambda progress: 1 / 0)
    wait_idle(qtbot, window)
    assert "ZeroDivisionError" in message(window).detailedText()


def test_the_demo_aligns_itself_and_the_rail_switches(qtbot, window):
    window.opener.open_demo(CohortParameters(runs=6, features=12))
    wait_idle(qtbot, window)
    assert (window.workspace_name, bool(window.session.study.rows())) == ("Align", True)
    click(window.rail.buttons["Runs"])
    assert window.workspaces["Runs"].isVisible()
    press(window, "Ctrl+2")
    assert window.workspaces["Align"].isVisible()
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 700


def test_dark_colours_reach_the_plots(opened):
    plot = opened.workspaces["Runs"].viewer.chromatograms
    try:
        opened.menus.themes["dark"].trigger()
        QApplication.processEvents()
        assert plot.grab().toImage().pixelColor(1, 1).name() == theme.DARK.background
    finally:
        theme.apply("light")


def test_time_left_ignores_a_slow_start():
    clock = TimeLeft()
    said = [clock.update("a", done, 100, now) for done, now in ((0, 0), (1, 30), (11, 35), (12, 330))]
    assert said == ["", "", "44 s left", "40 min left"]
    assert clock.update("b", 1, 100, 331) == ""


def test_closing_while_worker_processes_align_leaves_none_and_a_study_that_opens(small_cohort, tmp_path):
    _, ended = closing.close_during("aligning", tmp_path, small_cohort)
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False), ended.stderr
    (path,) = closing.studies_in(tmp_path)
    with Study.open(path) as study:
        assert (len(study.runs()), study.read_only_reason) == (6, "")
