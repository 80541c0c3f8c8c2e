import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest

from omicsviewer.formats.tables import write_table
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import solutions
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
def space(qtbot, window, tmp_path):
    write_table(tmp_path / "mix.csv", Table(FEATURES, SAMPLES, planted()))
    batches = ["a" if share > np.median(TRUTH[:, 0]) else "b" for share in TRUTH[:, 0]]
    sheet = write(tmp_path / "sheet.csv", [("sample", "batch"), *zip(SAMPLES, batches, strict=True)])
    driving.drop(window, [sheet, tmp_path / "mix.csv"])
    press_enter(qtbot, window)
    return window.workspaces["Deconvolve"]


def stored(space):
    return solutions.load(space.session.study, space.current.name)


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_a_dropped_table_is_solved_exported_and_reported(qtbot, window, space, tmp_path, monkeypatch):
    assert space.isVisible() and stored(space).result.sources == 3
    assert "differs between batches" in space.warnings.message.text()
    assert space.assumption.text() == stored(space).result.assumption
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: True)
    (tmp_path / "out").mkdir()
    export_to(qtbot, window, tmp_path / "out")
    with_file(qtbot, window, window.menus.report.trigger, tmp_path / "report.html")
    assert (tmp_path / "out/proportions.csv").exists() and "source_1" in (
        tmp_path / "report.html"
    ).read_text()
    window.show_workspace("Align")
    assert window.workspaces["Align"].empty_state.title.text() == "No raw runs"


def test_a_drag_redraws_live_and_is_one_edit(qtbot, window, space):
    slider, study = space.tuning.form.fields["radius"].slider, window.session.study
    edits, first = len(study.history()), stored(space).result.used["radius"]
    start = QPoint(7 + round((slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2)
    QTest.mousePress(slider, LEFT, PLAIN, start)
    for step in (8, 16):
        QTest.mouseMove(slider, start + QPoint(step, 0))
    wait_idle(qtbot, window)
    live = space.overview.simplex.shown.solution.result.used["radius"]
    assert live > first and len(study.history()) == edits
    QTest.mouseRelease(slider, LEFT, PLAIN, start + QPoint(16, 0))
    wait_idle(qtbot, window)
    assert stored(space).request.parameters.radius == live and len(study.history()) == edits + 1
    press(window, "Ctrl+Z")
    wait_idle(qtbot, window)
    assert space.current.view.solution.result.used["radius"] == first


def test_the_mdl_curve_and_keys_choose_the_sources_and_copies_compare(qtbot, window, space):
    press(window, "Ctrl+D")
    wait_idle(qtbot, window)
    click(
        space.overview.mdl.viewport(),
        space.overview.mdl.mapFromScene(space.overview.mdl.view.mapViewToScene(QPoint(2, 0))),
    )
    wait_idle(qtbot, window)
    assert stored(space).result.sources == 2
    press(window, "4")
    wait_idle(qtbot, window)
    assert space.comparison.other.solution.result.sources == 3
    press(window, "]")
    wait_idle(qtbot, window)
    assert space.comparison.verdict.text().count("1.000") == 3


def test_a_lasso_selects_in_every_view(window, space):
    plot, view = space.overview.simplex, space.current.view
    x, y = view.layout.features[:20].mean(axis=0)
    corners = [
        driving._place(plot, (x + dx, y + dy))
        for dx, dy in ((-0.12, -0.12), (0.12, -0.12), (0.12, 0.12), (-0.12, 0.12))
    ]
    QTest.mousePress(corners[0][0], LEFT, PLAIN, corners[0][1])
    for handle, point in corners[1:]:
        QTest.mouseMove(handle, point)
    QTest.mouseRelease(handle, LEFT, PLAIN, point)
    assert sorted(space.lists.features.rows) == sorted(space.overview.heat.rows) == list(range(20))
    press(window, "Esc")
    assert len(space.lists.features.rows) == len(view.markers)
    driving.hover(plot, tuple(view.layout.features[3]))
    assert "marker of" in plot.readout


def test_a_ban_moves_the_vertex_and_can_be_lifted(qtbot, window, space):
    view = space.current.view
    cluster = view.solution.result.vertex_clusters[0]
    driving.hover(space.overview.simplex, tuple(view.layout.vertices[0]))
    press(window, "B")
    wait_idle(qtbot, window)
    assert cluster not in stored(space).result.vertex_clusters and len(space.overview.simplex.bans.xs) == 1
    click(space.tuning.mark_buttons[0])
    wait_idle(qtbot, window)
    click(space.overview.simplex, tuple(space.current.view.layout.vertices[0]))
    click(space.tuning, QPoint(3, 3))
    press(window, "P")
    wait_idle(qtbot, window)
    assert list(space.current.view.clusters_of(stored(space).request.pinned)) == [cluster]


def test_known_proportions_check_name_and_supervise(qtbot, window, space, tmp_path):
    rows = [
        ("sample", "A", "B", "C"),
        *((name, *shares) for name, shares in zip(SAMPLES, TRUTH, strict=True)),
    ]
    path = write(tmp_path / "truth.csv", rows)
    press(window, "2")
    with_file(qtbot, window, space.tools.load_proportions.trigger, path)
    assert min(match.r for match in space.proportions.agreement.table.rows) > 0.99
    click(space.proportions.adopt)
    wait_idle(qtbot, window)
    assert sorted(space.lists.names) == ["A", "B", "C"]
    with_file(qtbot, window, lambda: choose(space.tuning.start, "Known proportions…"), path)
    assert np.allclose(stored(space).result.proportions, TRUTH)
    choose(space.tuning.start, "Pure samples, by batch")
    wait_idle(qtbot, window)
    click(space.pages.tabs, space.pages.tabs.tabRect(0).center())
    assert space.overview.names == ("a", "b")


def test_intervals_are_kept(qtbot, window, space):
    press(window, "I")
    wait_idle(qtbot, window)
    assert stored(space).intervals and len(space.overview.proportions.whiskers.ends) == TRUTH.size


def test_an_impossible_setting_is_explained_and_not_kept(qtbot, window, space):
    driving.type_into(space.tuning.form.fields["sources"].entry, "25")
    wait_idle(qtbot, window)
    assert "more sources" in space.warnings.message.text() and space.tuning.form.value().sources is None


def test_logged_values_are_asked_about(qtbot, window, space, tmp_path):
    write_table(
        tmp_path / "logged.csv",
        Table(FEATURES, SAMPLES, np.log2(planted() * np.geomspace(0.1, 30, 300)[:, None])),
    )
    with_file(qtbot, window, window.menus.open_table.trigger, tmp_path / "logged.csv")
    answer(window, "Add to this study")
    press_enter(qtbot, window)
    assert "logarithms" in space.waiting.title.text()
    click(space.waiting.answers["log2"])
    wait_idle(qtbot, window)
    assert (stored(space).request.table, stored(space).result.sources) == ("logged", 3)


def test_a_changed_table_makes_the_solution_stale(qtbot, window, space):
    window.session.study.store.write({(tables.TABLE, "mix"): Table(FEATURES, SAMPLES, 2 * planted())})
    wait_idle(qtbot, window)
    assert space.stale.isVisible()
    click(space.stale.button)
    wait_idle(qtbot, window)
    assert not space.stale.isVisible()


def test_a_feature_from_runs_opens_its_eic(qtbot, window, aligned, tmp_path):
    aligned.save_as(tmp_path / "copy.omicsviewer").close()
    window.open_paths([tmp_path / "copy.omicsviewer"])
    wait_idle(qtbot, window)
    press(window, "Ctrl+5")
    wait_idle(qtbot, window)
    space = window.workspaces["Deconvolve"]
    driving.click_cell(space.lists.features, 1)
    feature = space.current.view.solution.features[space.lists.features.rows[1]]
    press(window, "E")
    wait_idle(qtbot, window)
    assert window.workspace_name == "Align" and window.workspaces["Align"].current.id == feature
