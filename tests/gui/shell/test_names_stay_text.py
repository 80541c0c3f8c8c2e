"""A name that looks like markup is shown as it was typed, wherever it appears."""

import shutil

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QTextDocumentFragment
from PySide6.QtWidgets import QAbstractItemView, QGraphicsTextItem, QGraphicsView, QLabel, QTabBar, QWidget

from omicsviewer.formats.tables import write_table
from omicsviewer.gui.shell.workspaces import WORKSPACES
from omicsviewer.model.table import Table
from omicsviewer.study import feature_edits, run_edits, sheet_edits
from omicsviewer.study.deconvolution import solutions
from tests.gui.driving import click, drop, wait_idle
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


def check(window):
    # The study's own file name has the brackets replaced.
    shown = [text for text in texts(window) if "zq" in text.replace("_b_zq", "")]
    assert shown
    assert not [text for text in shown if "zq" in text.replace(MARK, "").replace("_b_zq", "")]


def check_every_page(qtbot, window):
    window.toggle_history()
    for entry in WORKSPACES:
        window.show_workspace(entry.name)
        wait_idle(qtbot, window)
        check(window)
        for tabs in window.workspace(entry.name).findChildren(QTabBar):
            for place in range(tabs.count() if tabs.isVisible() else 0):
                click(tabs, tabs.tabRect(place).center())
                wait_idle(qtbot, window)
                check(window)
    window.menus.export.trigger()
    check(window)
    dialog_of(qtbot, window).reject()


def test_a_table_with_its_samples_features_and_sources(qtbot, window, tmp_path):
    rng = np.random.default_rng(0)
    profiles = rng.uniform(2000, 9000, (150, 3))
    profiles[:60] *= np.repeat(np.eye(3), 20, axis=0) * 3
    values = profiles @ rng.dirichlet(np.ones(3), 12).T * rng.lognormal(0, 0.02, (150, 12))
    features, samples = (
        tuple(f"{MARK}{kind}{n}" for n in range(size)) for kind, size in (("f", 150), ("s", 12))
    )
    write_table(tmp_path / f"{MARK}.csv", Table(features, samples, values))
    drop(window, [tmp_path / f"{MARK}.csv"])
    check(dialog_of(qtbot, window))
    press_enter(qtbot, window)
    window.show_workspace("Deconvolve")
    wait_idle(qtbot, window)
    study = window.session.study
    solutions.name_source(study, solutions.names(study)[0], 0, MARK)
    sheet_edits.set_cells(study, samples[:6], "group", MARK)
    sheet_edits.set_cells(study, samples[:6], MARK, MARK)
    check_every_page(qtbot, window)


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
    check_every_page(qtbot, window)
