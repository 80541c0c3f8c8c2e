"""Every page and dialog at 1366x768 passes the audit, and shows a name that looks like markup as it was typed."""

import shutil

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QTextDocumentFragment
from PySide6.QtWidgets import QAbstractItemView, QGraphicsTextItem, QGraphicsView, QLabel, QTabBar, QWidget

from omicsviewer.formats.tables import write_table
from omicsviewer.gui.align.repair.dialogs import AddDialog, MergeDialog
from omicsviewer.gui.shell.help import show_help
from omicsviewer.gui.widgets.dialogs import BadFilesDialog
from omicsviewer.model.errors import InputError
from omicsviewer.model.table import Table
from omicsviewer.study import feature_edits, run_edits, sheet_edits
from omicsviewer.study.deconvolution import solutions
from tests.gui.audit import audit
from tests.gui.driving import click, drop, press, wait_idle
from tests.gui.shell.asking import dialog_of, press_enter

MARK = "<b>zq"


def rendered(text, text_format=Qt.TextFormat.AutoText):
    """As Qt shows it. Where Qt would guess, any tag is taken to be obeyed."""
    is_plain = text_format == Qt.TextFormat.PlainText
    return text if is_plain else QTextDocumentFragment.fromHtml(text).toPlainText()


def texts(window):
    for each in (*window.findChildren(QWidget), *window.findChildren(QAction)):
        yield rendered(each.toolTip())
    for each in window.findChildren(QLabel):
        yield rendered(each.text(), each.textFormat())
    for view in window.findChildren(QGraphicsView):
        for item in view.scene().items() if view.scene() else ():
            yield rendered(item.toolTip())
            if isinstance(item, QGraphicsTextItem):
                yield item.toPlainText()
    for view in window.findChildren(QAbstractItemView):
        model = view.model()
        for row in range(min(model.rowCount(), 10) if model else 0):
            column = 0
            while (index := model.index(row, column)).isValid():
                yield rendered(index.data(Qt.ItemDataRole.ToolTipRole) or "")
                column += 1


def faults_of(window):
    """The study's own file name has the brackets replaced."""
    shown = [text.replace("_b_zq", "") for text in texts(window)]
    return audit(window) + [f"taken for markup: {text}" for text in shown if "zq" in text.replace(MARK, "")]


def faults_of_pages(qtbot, window, bars_passed=()):
    """Through each tab of each bar of tabs in view, one of which may bring another."""
    workspace = window.workspace(window.workspace_name)
    bars = [bar for bar in workspace.findChildren(QTabBar) if bar.isVisible() and bar not in bars_passed]
    if not bars:
        if window.workspace_name == "Plan":
            press(window, "Esc")  # its simulations are long
        wait_idle(qtbot, window)
        return faults_of(window)
    outermost = min(bars, key=lambda bar: bar.mapTo(window, QPoint()).toTuple()[::-1])
    faults = []
    for place in range(outermost.count()):
        click(outermost, outermost.tabRect(place).center())
        if window.workspace_name != "Plan":
            wait_idle(qtbot, window)
        faults += faults_of_pages(qtbot, window, (*bars_passed, outermost))
    return faults


def faults_of_workspaces(qtbot, window, names):
    faults = []
    for name in names:
        window.show_workspace(name)
        if name != "Plan":
            wait_idle(qtbot, window)
        faults += faults_of_pages(qtbot, window)
    assert any(MARK in text for text in texts(window))
    return faults


def faults_of_dialog(qtbot, window, show):
    show()
    dialog = dialog_of(qtbot, window)
    faults = faults_of(dialog)
    press(dialog, "Esc")
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return faults


def assert_none(faults):
    assert not faults, "\n".join(dict.fromkeys(faults))


def test_a_table_with_its_samples_features_and_sources(qtbot, window, tmp_path):
    rng = np.random.default_rng(0)
    profiles = rng.uniform(2000, 9000, (150, 3))
    profiles[:60] *= np.repeat(np.eye(3), 20, axis=0) * 3
    values = profiles @ rng.dirichlet(np.ones(3), 12).T * rng.lognormal(0, 0.02, (150, 12))
    features, samples = (
        tuple(f"{MARK}{kind}{n}" for n in range(size)) for kind, size in (("f", 150), ("s", 12))
    )
    write_table(tmp_path / f"{MARK}.csv", Table(features, samples, values))
    faults = faults_of(window)
    drop(window, [tmp_path / f"{MARK}.csv"])
    faults += faults_of(dialog_of(qtbot, window))
    press_enter(qtbot, window)
    window.show_workspace("Deconvolve")
    wait_idle(qtbot, window)
    study = window.session.study
    solutions.name_source(study, solutions.names(study)[0], 0, MARK)
    sheet_edits.set_cells(study, samples[:6], "group", MARK)
    sheet_edits.set_cells(study, samples[:6], MARK, MARK)
    sheet_edits.set_cells(study, samples[6:], "group", "control")
    faults += faults_of_workspaces(
        qtbot, window, ("Runs", "Align", "Normalize", "Deconvolve", "Compare", "Plan")
    )
    faults += faults_of_dialog(qtbot, window, window.workspaces["Plan"].pilot.trigger)
    assert_none(faults)


def test_runs_and_notes(qtbot, window, small_cohort, tmp_path):
    (folder := tmp_path / MARK).mkdir()
    for path in small_cohort.glob("*.mzML"):
        shutil.copy(path, folder / f"{MARK}{path.name}")
    drop(window, [folder])
    wait_idle(qtbot, window)
    study = window.session.study
    names = [run.name for run in study.runs()]
    sheet_edits.set_cells(study, names[:3], "group", MARK)
    run_edits.set_run_note(study, names[0], MARK)
    click(window.study_bar.align)
    wait_idle(qtbot, window)
    for row in study.rows():
        feature_edits.set_note(study, row.id, MARK)
    faults = faults_of_workspaces(qtbot, window, ("Runs", "Align", "Annotate"))
    window.toggle_history()
    menus = window.menus
    for command in (menus.export, menus.copy_table, menus.unmatched, menus.computing, menus.shortcuts):
        faults += faults_of_dialog(qtbot, window, command.trigger)
    faults += faults_of_dialog(qtbot, window, BadFilesDialog(window, [(MARK, MARK)], 1).open)
    faults += faults_of_dialog(qtbot, window, lambda: window.show_error(InputError(MARK)))
    first, *others = study.rows()
    faults += faults_of_dialog(qtbot, window, MergeDialog(window, first, others).open)
    faults += faults_of_dialog(qtbot, window, AddDialog(window, 100, 10, (0, 60)).open)
    faults += faults_of(window)
    manual = show_help(window)
    qtbot.waitUntil(manual.isActiveWindow)
    assert_none(faults + audit(manual))
