import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from omicsviewer.formats.runs import read_scans
from omicsviewer.study import records
from tests.gui.driving import (
    LEFT,
    click,
    click_cell,
    drag,
    drop,
    hover,
    press,
    type_into,
    wait_idle,
)


@pytest.fixture
def runs(opened):
    return opened.workspaces["Runs"]


def scans_of(runs, row):
    return read_scans(runs.session.study.run_path(runs.sheet.rows[row].name))


def test_the_sheet_is_edited_by_typing_and_undone_by_key(qtbot, opened, runs):
    def groups():
        return [run.sample.group for run in runs.sheet.rows]

    before = groups()
    click_cell(runs.sheet, 1, 3)
    click_cell(runs.sheet, 3, 3, Qt.KeyboardModifier.ShiftModifier)
    press(opened, "F2")
    type_into(QApplication.focusWidget(), "<b>treated")
    qtbot.waitUntil(lambda: groups() == [before[0], *["<b>treated"] * 3, *before[4:]])
    press(opened, "Ctrl+Z")
    assert groups() == before
    press(opened, "Ctrl+Shift+Z")
    assert runs.session.study.runs()[2].sample.group == "<b>treated"

    click_cell(runs.sheet, 1, 2)
    press(opened, "F2")
    QTest.keyClicks(QApplication.focusWidget(), "B")
    qtbot.waitUntil(lambda: runs.sheet.rows[1].sample.type == "blank")
    assert runs.sheet.model().index(1, 2).data() == "Blank"


def test_a_new_order_moves_the_run_and_a_bad_one_is_refused(qtbot, opened, runs):
    name = runs.sheet.rows[0].name
    click_cell(runs.sheet, 0, 1)
    press(opened, "F2")
    type_into(QApplication.focusWidget(), "99")
    qtbot.waitUntil(lambda: runs.sheet.rows[-1].name == name)
    assert runs.sheet.current_row().name == name
    press(opened, "F2")
    type_into(QApplication.focusWidget(), "soon")
    qtbot.waitUntil(lambda: "whole number" in opened.findChild(QMessageBox).text())
    assert runs.session.study.sample(name).order == 99


def test_a_dropped_sheet_brings_its_own_columns(qtbot, opened, runs, tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("run,diet\n" + "".join(f"{run.name},fish\n" for run in runs.sheet.rows))
    drop(opened, [sheet])
    wait_idle(qtbot, opened)
    assert runs.sheet.horizontalHeader().count() == 7
    assert runs.sheet.model().index(0, 5).data() == "fish"


def test_excluded_and_removed_runs_leave_the_plots(qtbot, opened, runs):
    names = [run.name for run in runs.sheet.rows]
    click_cell(runs.sheet, 1)
    press(opened, "Ctrl+Shift+X", "Down", "Ctrl+Del")
    wait_idle(qtbot, opened)
    assert runs.viewer.chromatograms.bundle.names == runs.viewer.eics.bundle.names == names[:1] + names[3:]
    assert "5 runs" in opened.status.summary.text()
    assert "1 excluded" in opened.status.summary.text()


def test_the_plots_show_what_the_file_holds_at_a_typed_m_z_or_say_why_not(qtbot, opened, runs):
    viewer, scans = runs.viewer, scans_of(runs, 2)
    spectra = [scans.spectrum(scan) for scan in range(len(scans.times))]
    assert viewer.chromatograms.bundle.ys[2, : len(spectra)] == pytest.approx(
        [heights.sum() for _, heights in spectra], rel=1e-5
    )
    viewer.controls.base_peak.setFocus()
    press(opened, "Down")
    mz = round(float(scans.mz[scans.intensities.argmax()]), 4)
    type_into(viewer.controls.ppm, "20")
    type_into(viewer.controls.mz, str(mz).replace(".", ","))
    wait_idle(qtbot, opened)
    assert np.nanmax(viewer.chromatograms.bundle.ys[2]) == pytest.approx(scans.intensities.max())
    near = abs(scans.mz - mz) <= 20e-6 * mz
    assert np.nansum(viewer.eics.bundle.ys[2]) == pytest.approx(scans.intensities[near].sum(), rel=1e-5)

    faint = viewer.spectrum.spectrum.mz[viewer.spectrum.spectrum.intensities.argsort()[-2]]
    viewer.go_to(scans.times[0])
    type_into(viewer.controls.mz, f"{faint:.4f}")
    wait_idle(qtbot, opened)
    apex = viewer.eics.bundle.xs[0, np.nanargmax(viewer.eics.bundle.ys[0])]
    assert viewer.spectrum.spectrum.time == pytest.approx(apex, abs=0.01)

    for typed, words in (("tall", "a number"), ("", "Type an m/z"), ("9999", "No run")):
        type_into(viewer.controls.mz, typed)
        wait_idle(qtbot, opened)
        assert words in viewer.eics.placeholder


def test_clicks_and_drags_link_the_plots(qtbot, opened, runs):
    viewer, bundle = runs.viewer, runs.viewer.chromatograms.bundle
    run, point = np.unravel_index(np.nanargmax(bundle.ys), bundle.ys.shape)
    top = (bundle.xs[run, point], bundle.ys[run, point])
    hover(viewer.chromatograms, top)
    assert bundle.names[run] in viewer.chromatograms.readout
    assert viewer.eics.bundle.highlighted == run
    click(viewer.chromatograms, top)
    wait_idle(qtbot, opened)
    spectrum = viewer.spectrum.spectrum
    assert spectrum.run == runs.sheet.current_row().name == bundle.names[run]
    assert spectrum.time == pytest.approx(top[0], abs=1)

    ion = spectrum.intensities.argmax()
    click(viewer.spectrum, (spectrum.mz[ion], spectrum.intensities[ion] / 2))
    assert float(viewer.controls.mz.text()) == pytest.approx(spectrum.mz[ion], abs=1e-4)

    middle = float(np.nanmean(bundle.xs))
    drag(viewer.chromatograms, (spectrum.time, top[1] / 2), (middle, top[1] / 2))
    wait_idle(qtbot, opened)
    reached = viewer.spectrum.spectrum
    assert reached.time == pytest.approx(middle, abs=2)
    press(opened, "Ctrl+Right")
    wait_idle(qtbot, opened)
    assert viewer.spectrum.spectrum.time == reached.neighbours[1] > reached.time


def test_zooming_time_moves_the_others_and_redraws_the_map(qtbot, opened, runs):
    viewer = runs.viewer
    whole = viewer.ion_map.values.copy()
    viewer.chromatograms.setFocus()
    press(opened, "+", "+")
    wait_idle(qtbot, opened)
    assert viewer.eics.view.viewRange()[0] == pytest.approx(viewer.chromatograms.view.viewRange()[0])
    assert not np.array_equal(viewer.ion_map.values, whole, equal_nan=True)
    press(opened, "0")
    wait_idle(qtbot, opened)
    assert np.array_equal(viewer.ion_map.values, whole, equal_nan=True)


def test_a_slider_previews_the_peaks_and_is_one_edit(qtbot, opened, runs):
    fields, study = runs.parameters.forms[records.PEAK_PARAMETERS].fields, runs.session.study
    edits = len(study.history())
    assert runs.viewer.eics.peak_marks
    assert fields["peak_width"].entry.placeholderText().endswith(" s")
    slider = fields["min_height"].slider
    start, end = (QPoint(x, slider.height() // 2) for x in (7, slider.width() - 2))
    QTest.mousePress(slider, LEFT, pos=start)
    QTest.mouseMove(slider, end)
    qtbot.waitUntil(lambda: not runs.viewer.eics.peak_marks)  # while the button is still down
    QTest.mouseRelease(slider, LEFT, pos=end)
    wait_idle(qtbot, opened)
    assert not runs.viewer.eics.peak_marks
    assert study.settings(records.PEAK_PARAMETERS).min_height > 1e9
    assert len(study.history()) == edits + 1


def test_another_workspace_can_ask_for_a_spectrum(qtbot, opened, runs):
    press(opened, "Ctrl+2")
    name, scans = runs.sheet.rows[4].name, scans_of(runs, 4)
    opened.session.show_spectrum(name, scans.times[30], 321.5)
    wait_idle(qtbot, opened)
    assert (runs.isVisible(), runs.viewer.spectrum.spectrum.run) == (True, name)
    assert runs.viewer.spectrum.spectrum.mz == pytest.approx(scans.spectrum(30)[0])
    assert runs.viewer.controls.mz.text() == "321.5000"


def test_a_file_that_has_gone_is_named_in_the_plots(qtbot, window, small_cohort, tmp_path):
    drop(window, [shutil.copytree(small_cohort, tmp_path / "runs")])
    wait_idle(qtbot, window)
    runs = window.workspaces["Runs"]
    path = window.session.study.run_path(runs.sheet.rows[1].name)
    path.unlink()
    press(window, "Down")
    wait_idle(qtbot, window)
    assert path.name in runs.viewer.spectrum.placeholder
    assert path.name in runs.viewer.ion_map.placeholder
    press(window, "Down")
    wait_idle(qtbot, window)
    assert runs.viewer.spectrum.placeholder == runs.viewer.ion_map.placeholder == ""
