"""The import and export dialogs, the clipboard, and the sheet of a study that has only a table."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from omicsviewer.formats.tables import read_table
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from tests.gui.driving import click, click_cell, drop, press, type_into, wait_idle
from tests.gui.shell.asking import answer, dialog_of, message, press_enter, with_file

TEXT = "compound,a,b,c\n=one,10,0,30\ntwo,400,500,600\n"


def dropped(qtbot, window, path, text):
    path.write_text(text)
    drop(window, [path])
    wait_idle(qtbot, window)
    return dialog_of(qtbot, window)


def click_header(qtbot, window, dialog, column):
    header = dialog.grid.horizontalHeader()
    click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 30, 8))
    wait_idle(qtbot, window)


def loaded(window):
    return tables.load(window.session.study, "t", Progress())


@pytest.fixture
def sheet(qtbot, window, tmp_path):
    dropped(qtbot, window, tmp_path / "t.csv", TEXT)
    press_enter(qtbot, window)
    press(window, "Ctrl+1")
    return window.workspaces["Runs"].sheet


def paste(sheet, text, row=0, column=0):
    QApplication.clipboard().setText(text)
    click_cell(sheet, row, column)
    press(sheet, "Ctrl+V")


def cells(window, column):
    return [window.session.study.sample(name).cell(column) for name in "abc"]


def test_changed_guesses_are_previewed_and_read(qtbot, window, tmp_path):
    dialog = dropped(qtbot, window, tmp_path / "t.csv", TEXT)
    assert "Zeros are kept" in dialog.notes.text()
    for column in (1, 3, 1):
        click_header(qtbot, window, dialog, column)
    assert dialog.preview.column_roles == ("id", "values", "values", "annotation")
    type_into(dialog.form.fields["id_column"].entry, "compound")
    wait_idle(qtbot, window)
    assert dialog.isVisible()  # Enter in a changed field only applies it
    dialog.form.fields["zeros"].box.setFocus()
    press(dialog, "End")
    wait_idle(qtbot, window)
    assert "Zeros are read as missing" in dialog.notes.text()
    press_enter(qtbot, window)
    np.testing.assert_array_equal(loaded(window).values, [[10, np.nan], [400, 500]])


def test_an_ambiguity_is_asked(qtbot, window, tmp_path):
    dialog = dropped(qtbot, window, tmp_path / "t.csv", "compound\ta\tb\nx\t1,234\t2,345\ny\t3,456\t4,567\n")
    press(dialog, "Return")
    assert dialog.isVisible() and "--" not in dialog.question.text()
    assert [button.text() for button in dialog.answers] == ["Decimal mark: point", "Decimal mark: comma"]
    click(dialog.answers[1])
    press_enter(qtbot, window)
    assert loaded(window).values[0, 0] == 1.234


def test_escape_opens_nothing(qtbot, window, tmp_path):
    dialog = dropped(qtbot, window, tmp_path / "t.csv", "")
    assert "empty" in dialog.question.text()
    press(dialog, "Escape")
    wait_idle(qtbot, window)
    assert not window.session.has_study


def test_a_block_is_pasted_at_the_cursor_as_one_edit(window, sheet):
    paste(sheet, "sample\tcase\t1\r\nQC\t\t2\r\n", 1, 2)
    assert [cells(window, column) for column in ("type", "group", "batch")] == [
        ["sample", "sample", "qc"],
        ["", "case", ""],
        ["", "1", "2"],
    ]
    press(window, "Ctrl+Z")
    assert cells(window, "batch") == cells(window, "group") == ["", "", ""]


@pytest.mark.parametrize(("text", "column"), [("1\n2\n3\n4\n", 1), ("1\nlate\n", 1), ("x\ny\n", 0)])
def test_a_block_that_does_not_fit_changes_nothing(window, sheet, text, column):
    paste(sheet, text, 0, column)
    assert message(window).text() and window.session.study.next_undo().title.startswith("Open table")


def test_a_whole_sheet_is_matched_by_name(qtbot, window, sheet, tmp_path):
    paste(sheet, "Sample Name\tClass\tAge\nC.mzML\tx\t3\na\ty\t4\na\ty\t4\nnobody\tz\t5\n")
    assert all(part in message(window).text() for part in ("twice: a", "sample: nobody", "row: b"))
    message(window).close()
    assert cells(window, "group") == ["y", "", "x"] and sheet.columns[-1].title == "Age"
    before = [row.sample for row in sheet.rows]
    with_file(qtbot, window, window.menus.export_sheet.trigger, tmp_path / "s.csv")
    window.menus.undo.trigger()
    with_file(qtbot, window, window.menus.import_sheet.trigger, tmp_path / "s.csv")
    assert [row.sample for row in sheet.rows] == before


def test_a_tables_samples_are_typed_into(window, sheet):
    click_cell(sheet, 1, 1)
    press(window, "F2")
    type_into(QApplication.focusWidget(), "7")
    assert cells(window, "order") == ["", "7", ""]


def test_a_format_is_chosen_and_its_warnings_shown(qtbot, window, sheet, tmp_path):
    for again in (False, True):
        window.menus.export.trigger()
        dialog = dialog_of(qtbot, window)
        assert dialog.table is None and not dialog.warnings.isVisible()
        press(dialog, "End")
        assert (dialog.format, dialog.table) == ("metaboanalyst", "t") and dialog.warnings.isVisible()
        with_file(qtbot, window, lambda: press_enter(qtbot, window), tmp_path)
        if again:
            answer(window, "Replace")
            wait_idle(qtbot, window)
    assert read_table(tmp_path / "metaboanalyst.csv").table.features == ("=one", "two")


def test_a_whole_table_is_copied(qtbot, window, sheet):
    window.menus.copy_table.trigger()
    press_enter(qtbot, window)
    lines = QApplication.clipboard().text().splitlines()
    assert lines[:2] == ["feature_id\ta\tb\tc", "'=one\t10.0\t0.0\t30.0"]
