import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QWidget

from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from tests.gui.driving import click, click_cell, press, show, type_into

ROWS = [("run10", 2.0), ("=<b>1", float("nan")), ("run2", 1.0), ("run1", 3.0)]


@pytest.fixture
def table(qtbot):
    edits = []
    columns = [
        Column("Name", lambda row: row[0], tip=lambda row: row[0], edit=lambda *edit: edits.append(edit)),
        Column("Area", lambda row: row[1], ".1f", numeric=True),
    ]
    table = show(qtbot, Table(columns, key=lambda row: row[0]), (300, 300))
    table.edits = edits
    table.set_rows(ROWS)
    return table


def sort_by(table, column):
    header = table.horizontalHeader()
    click(header.viewport(), QPoint(header.sectionPosition(column) + 40, 8))
    return [row[0] for row in table.rows]


def test_sorting_is_natural_and_puts_gaps_last(table):
    assert sort_by(table, 0) == ["=<b>1", "run1", "run2", "run10"]
    assert sort_by(table, 1) == ["run2", "run10", "run1", "=<b>1"]
    assert sort_by(table, 1) == ["run1", "run10", "run2", "=<b>1"]
    assert sort_by(table, 1) == [row[0] for row in ROWS]


def test_the_selection_outlives_new_rows_in_silence(table):
    click_cell(table, 2)
    heard = []
    table.current_changed.connect(heard.append)
    table.set_rows([("run2", 9.0), ("new", 0.0)])
    assert table.selected_rows() == [table.current_row()] == [("run2", 9.0)]
    table.set_rows([("new", 0.0)])
    assert heard == [None]


def test_text_stays_text_in_a_tooltip_and_a_spreadsheet(table):
    assert "&lt;b&gt;" in table.model().index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    click_cell(table, 1)
    press(table, "Shift+Down", "Ctrl+C")
    assert QApplication.clipboard().text() == "Name\tArea\n'=<b>1\t\nrun2\t1.0\n"


def test_typing_edits_every_selected_row(table):
    click_cell(table, 2)
    press(table, "Shift+Down", "F2")
    type_into(QApplication.focusWidget(), "same")
    assert table.edits == [(ROWS[2:], "same")]


def test_the_right_click_menu_has_the_commands_and_goes_with_its_list(qtbot):
    holder = show(qtbot, QWidget(), (300, 300))
    table = Table([Column("Name", str)], key=str)
    table.setParent(holder)
    table.set_rows(["a"])
    point = QPoint(5, 5)
    for _ in range(2):
        QApplication.sendEvent(
            table.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point)
        )
    assert QApplication.activePopupWidget().actions() == table.actions() != []
    table.deleteLater()
    qtbot.waitUntil(lambda: QApplication.activePopupWidget() is None)
