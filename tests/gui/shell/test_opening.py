"""Whatever is dropped or chosen opens where it belongs."""

import numpy as np
import pytest

from omicsviewer.formats.tables import write_table
from omicsviewer.gui.shell import workspaces
from omicsviewer.gui.shell.help import HelpWindow
from omicsviewer.model.table import Table
from omicsviewer.study.annotation import matching
from omicsviewer.study.comparison import pathways
from omicsviewer.study.study import Study
from tests.gui.driving import drop, press, wait_idle
from tests.gui.shell.asking import dialog_of, message, press_enter, with_file

SAMPLES = tuple(f"s{n}" for n in range(9))


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "plasma").mkdir()
    values = np.random.default_rng(0).lognormal(9, 1, (12, 9))
    write_table(folder / "table.csv", Table(tuple(f"f{n}" for n in range(12)), SAMPLES, values))
    rows = "".join(f"{name},{'ab'[place % 2]}\n" for place, name in enumerate(SAMPLES))
    (folder / "samples.csv").write_text("sample,group\n" + rows)
    (folder / "notes.txt").write_text("From the second freezer.\n")
    (folder / "sets.gmt").write_text("first\tnone\tf0\tf1\tf2\n")
    (folder / "proteins.fasta").write_text(">one\nMKWVTFISLLLLFSSAYSR\n")
    return folder


def test_a_folder_with_a_table_opens_where_its_sheet_points_and_takes_pathways(qtbot, window, folder):
    drop(window, [folder / "sets.gmt"])
    assert "Open your runs or table first" in message(window).text()
    message(window).accept()
    drop(window, [folder])
    press_enter(qtbot, window)
    study = window.session.study
    assert (study.path.stem, window.workspace_name) == ("plasma", "Compare")
    assert not window.study_bar.align.isVisible()
    window.menus.report.trigger()
    assert "on screen is not in the study yet" in message(window).text()
    message(window).reject()
    window.show_workspace("Runs")
    drop(window, [folder / "sets.gmt"])
    wait_idle(qtbot, window)
    assert (window.workspace_name, list(pathways.stored_sets(study).members)) == ("Compare", ["first"])

    window.show_workspace("Runs")
    for rows, expected in (("sample,c,{n}", "Deconvolve"), ("qc,,{n}", "Normalize")):
        lines = [f"{name},{rows.format(n=place + 1)}\n" for place, name in enumerate(SAMPLES[:3])]
        (folder / "more.csv").write_text("sample,type,group,order\n" + "".join(lines))
        window.opener.import_sheet(folder / "more.csv")
        assert workspaces.for_table(study) == expected
        message(window).accept()  # it says that the other samples have no row


def test_the_file_chooser_takes_a_table_and_space_changes_a_column(qtbot, window, folder):
    with_file(qtbot, window, window.menus.open_files.trigger, folder / "table.csv")
    dialog = dialog_of(qtbot, window)
    dialog.grid.setFocus()
    dialog.grid.setCurrentIndex(dialog.grid.model().index(1, 0))
    press(dialog, "Right", "Space")
    wait_idle(qtbot, window)
    assert dialog.preview.column_roles[:3] == ("id", "annotation", "values")


def test_a_spectrum_brings_its_proteins_and_is_not_for_aligning(qtbot, window, folder):
    (folder / "maldi.txt").write_text("".join(f"{900 + n / 2}\t{5 + n % 7}\n" for n in range(60)))
    drop(window, [folder / "maldi.txt", folder / "proteins.fasta"])
    wait_idle(qtbot, window)
    assert (window.workspace_name, window.menus.align.isEnabled()) == ("Annotate", False)
    assert matching.known(window.session.study).file_name == "proteins.fasta"
    window.activateWindow()
    press(window, "F1")
    assert window.findChild(HelpWindow).view.page == "annotate.md"


def test_the_last_studys_workspaces_are_not_drawn_as_the_next_opens(qtbot, window, folder, monkeypatch):
    drop(window, [folder / "table.csv"])
    press_enter(qtbot, window)
    for name in ("Compare", "Runs", "Normalize", window.workspace_name):
        window.show_workspace(name)
        wait_idle(qtbot, window)
    drawn = []
    for workspace in window.workspaces.values():
        monkeypatch.setattr(workspace, "redraw", drawn.append)
    window.session.set_study(Study.create(folder / "next.omicsviewer"))
    assert drawn == []
