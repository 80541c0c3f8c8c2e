import csv
import threading
from dataclasses import replace
from functools import partialmethod

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest

from omicsviewer.formats.tables import write_table
from omicsviewer.gui.deconvolve.unmix.mdl import doubt_about_count, second_opinion
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solving import Deconvolver
from tests.gui import driving
from tests.gui.driving import LEFT, PLAIN, click, press, wait_idle
from tests.gui.shell.asking import answer, export_to, press_enter, with_file

SAMPLES = tuple(f"s{i}" for i in range(18))
FEATURES = tuple(f"f{i}" for i in range(300))
TRUTH = np.random.default_rng(1).dirichlet(np.ones(3), len(SAMPLES))


def planted():
    """The first 20 features mark the first source, and so on."""
    rng = np.random.default_rng(0)
    profiles = rng.uniform(2000, 9000, (300, 3))
    profiles[:60] *= np.repeat(np.eye(3), 20, axis=0) * 3
    return profiles @ TRUTH.T * rng.lognormal(0, 0.02, (300, 18))


def write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


@pytest.fixture
def unmix(qtbot, window, tmp_path):
    write_table(tmp_path / "mix.csv", Table(FEATURES, SAMPLES, planted()))
    batches = ["a" if share > np.median(TRUTH[:, 0]) else "b" for share in TRUTH[:, 0]]
    sheet = write(tmp_path / "sheet.csv", [("sample", "batch"), *zip(SAMPLES, batches, strict=True)])
    driving.drop(window, [sheet, tmp_path / "mix.csv"])
    press_enter(qtbot, window)
    return window.workspace("Deconvolve").unmix


def stored(unmix):
    return solutions.load(unmix.current.study, unmix.current.name)


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_a_dropped_table_is_solved_exported_and_reported(qtbot, window, unmix, tmp_path, monkeypatch):
    assert unmix.lists.isVisible() and stored(unmix).result.sources == 3
    assert "differs between batches" in unmix.warnings.message.text()
    assert unmix.assumption.text() == stored(unmix).result.assumption
    agreeing, near, far = (replace(unmix.current.view, network_count=count) for count in (3, 4, 26))
    assert (
        not doubt_about_count(agreeing) and "says 4" in doubt_about_count(near) and second_opinion(near) == 4
    )
    assert (
        "uncertain" in doubt_about_count(far)
        and "26" not in doubt_about_count(far)
        and not second_opinion(far)
    )
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: True)
    (tmp_path / "out").mkdir()
    export_to(qtbot, window, tmp_path / "out")
    with_file(qtbot, window, window.menus.report.trigger, tmp_path / "report.html")
    assert (tmp_path / "out/proportions.csv").exists() and "source_1" in (
        tmp_path / "report.html"
    ).read_text()
    window.show_workspace("Align")
    assert window.workspaces["Align"].empty_state.title.text() == "No raw runs"


def test_a_drag_redraws_live_and_is_one_edit(qtbot, window, unmix):
    slider, study = unmix.tuning.form.fields["radius"].slider, window.session.study
    edits, first = len(study.history()), stored(unmix).result.used["radius"]
    start = QPoint(7 + round((slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2)
    QTest.mousePress(slider, LEFT, PLAIN, start)
    for step in (8, 16):
        QTest.mouseMove(slider, start + QPoint(step, 0))
    wait_idle(qtbot, window)
    live = unmix.overview.simplex.shown.solution.result.used["radius"]
    assert live > first and len(study.history()) == edits
    QTest.mouseRelease(slider, LEFT, PLAIN, start + QPoint(16, 0))
    wait_idle(qtbot, window)
    assert stored(unmix).request.parameters.radius == live and len(study.history()) == edits + 1
    press(window, "Ctrl+Z")
    wait_idle(qtbot, window)
    assert unmix.current.view.solution.result.used["radius"] == first


def test_the_mdl_curve_and_keys_choose_the_sources_and_copies_compare(qtbot, window, unmix):
    press(window, "Ctrl+D")
    wait_idle(qtbot, window)
    click(
        unmix.overview.mdl.viewport(),
        unmix.overview.mdl.mapFromScene(unmix.overview.mdl.view.mapViewToScene(QPoint(2, 0))),
    )
    wait_idle(qtbot, window)
    assert stored(unmix).result.sources == 2
    click(unmix.kept.button)
    wait_idle(qtbot, window)
    assert not unmix.kept.isVisible() and unmix.comparison.other.solution.result.sources == 3
    press(window, "]")
    wait_idle(qtbot, window)
    assert unmix.comparison.verdict.text().count("1.000") == 3


def test_a_lasso_selects_in_every_view(window, unmix):
    plot, view = unmix.overview.simplex, unmix.current.view
    x, y = view.layout.features[:20].mean(axis=0)
    corners = [
        driving._place(plot, (x + dx, y + dy))
        for dx, dy in ((-0.12, -0.12), (0.12, -0.12), (0.12, 0.12), (-0.12, 0.12))
    ]
    QTest.mousePress(corners[0][0], LEFT, PLAIN, corners[0][1])
    for handle, point in corners[1:]:
        QTest.mouseMove(handle, point)
    QTest.mouseRelease(handle, LEFT, PLAIN, point)
    assert sorted(unmix.lists.features.rows) == sorted(unmix.overview.heat.rows) == list(range(20))
    press(window, "Esc")
    assert len(unmix.lists.features.rows) == len(view.markers)
    driving.hover(plot, tuple(view.layout.features[3]))
    assert "marker of" in plot.readout
    unmix.lists.sources.setFocus()
    press(window, "Down")
    assert set(unmix.current.selected) == set(view.markers_of(unmix.lists.sources.current_row()))


def test_a_ban_moves_the_vertex_and_can_be_lifted(qtbot, window, unmix):
    view = unmix.current.view
    cluster = view.solution.result.vertex_clusters[0]
    driving.hover(unmix.overview.simplex, tuple(view.layout.vertices[0]))
    press(window, "B")
    wait_idle(qtbot, window)
    assert cluster not in stored(unmix).result.vertex_clusters and len(unmix.overview.simplex.bans.xs) == 1
    click(unmix.tuning.mark_buttons[0])
    wait_idle(qtbot, window)
    click(unmix.overview.simplex, tuple(unmix.current.view.layout.vertices[0]))
    click(unmix.tuning, QPoint(3, 3))
    press(window, "P")
    wait_idle(qtbot, window)
    assert list(unmix.current.view.clusters_of(stored(unmix).request.pinned)) == [cluster]


def test_known_proportions_check_name_and_supervise(qtbot, window, unmix, tmp_path):
    rows = [
        ("sample", "A", "B", "C"),
        *((name, *shares) for name, shares in zip(SAMPLES, TRUTH, strict=True)),
    ]
    path = write(tmp_path / "truth.csv", rows)
    press(window, "2")
    with_file(qtbot, window, unmix.tools.load_proportions.trigger, path)
    assert min(match.r for match in unmix.proportions.agreement.table.rows) > 0.99
    click(unmix.proportions.adopt)
    wait_idle(qtbot, window)
    assert sorted(unmix.lists.names) == ["A", "B", "C"]
    with_file(qtbot, window, lambda: choose(unmix.tuning.start, "Known proportions…"), path)
    assert np.allclose(stored(unmix).result.proportions, TRUTH)
    choose(unmix.tuning.start, "Pure samples, by batch")
    wait_idle(qtbot, window)
    click(unmix.pages.tabs, unmix.pages.tabs.tabRect(0).center())
    assert unmix.overview.names == ("a", "b")


def test_intervals_are_kept_and_an_impossible_setting_is_not(qtbot, window, unmix, monkeypatch):
    monkeypatch.setattr(Deconvolver, "bootstrap", partialmethod(Deconvolver.bootstrap, repeats=6))
    press(window, "I")
    wait_idle(qtbot, window)
    assert stored(unmix).intervals and len(unmix.overview.proportions.whiskers.ends) == TRUTH.size
    driving.type_into(unmix.tuning.form.fields["sources"].entry, "25")
    wait_idle(qtbot, window)
    assert "more sources" in unmix.warnings.message.text() and unmix.tuning.form.value().sources is None


def test_logged_values_are_asked_about(qtbot, window, unmix, tmp_path):
    write_table(
        tmp_path / "logged.csv",
        Table(FEATURES, SAMPLES, np.log2(planted() * np.geomspace(0.1, 30, 300)[:, None])),
    )
    with_file(qtbot, window, window.menus.open_table.trigger, tmp_path / "logged.csv")
    answer(window, "Add to this study")
    press_enter(qtbot, window)
    assert "logarithms" in unmix.waiting.title.text()
    click(unmix.waiting.answers["log2"])
    wait_idle(qtbot, window)
    assert (stored(unmix).request.table, stored(unmix).result.sources) == ("logged", 3)


def test_a_changed_table_makes_the_solution_stale(qtbot, window, unmix):
    window.session.study.store.write({(tables.TABLE, "mix"): Table(FEATURES, SAMPLES, 2 * planted())})
    wait_idle(qtbot, window)
    assert unmix.stale.isVisible()
    click(unmix.stale.button)
    wait_idle(qtbot, window)
    assert not unmix.stale.isVisible()


def test_a_feature_from_runs_opens_its_eic(qtbot, window, aligned, tmp_path):
    aligned.save_as(tmp_path / "copy.omicsviewer").close()
    window.open_paths([tmp_path / "copy.omicsviewer"])
    wait_idle(qtbot, window)
    press(window, "Ctrl+5")
    wait_idle(qtbot, window)
    unmix = window.workspace("Deconvolve").unmix
    driving.click_cell(unmix.lists.features, 1)
    feature = unmix.current.view.solution.features[unmix.lists.features.rows[1]]
    press(window, "E")
    wait_idle(qtbot, window)
    assert window.workspace_name == "Align" and window.workspaces["Align"].current.id == feature


def test_choosing_the_solution_that_is_still_being_found_lets_it_finish(qtbot, window, unmix, monkeypatch):
    current, solve, go_on = unmix.current, Deconvolver.solve, threading.Event()
    monkeypatch.setattr(Deconvolver, "solve", lambda *given: go_on.wait(30) and solve(*given))
    current.study.store.write({(solutions.SOLUTION, current.name): None})
    current.open_table(current.request.table)
    choose(unmix.tuning.solution, current.name)
    go_on.set()
    wait_idle(qtbot, window)
    assert stored(unmix).result.sources == 3
