import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from omicsviewer.formats.tables import write_table
from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.unmix.current import Current as Unmixing
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import sheet_edits, tables
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.purification.purifying import Purifier
from tests.gui import driving
from tests.gui.driving import click, press, wait_idle
from tests.gui.shell.asking import press_enter

PURITY = np.linspace(0.9, 0.2, 8)
GROUPS = ["tumour"] * 8 + ["normal"] * 4 + ["stroma"] * 3
SAMPLES = tuple(f"{group}{n}" for n, group in enumerate(GROUPS))


def planted():
    """Tumours are mixed with normal tissue, and lack its first 40 features."""
    rng = np.random.default_rng(0)
    sources = rng.lognormal(8, 1, (150, 3))
    sources[:40, 0] *= 0.001
    sources *= 1e6 / sources.sum(axis=0)
    shares = np.vstack([np.column_stack([PURITY, 1 - PURITY, 0 * PURITY]), np.eye(3)[[1] * 4 + [2] * 3]])
    return sources @ shares.T * rng.lognormal(0, 0.02, (150, 15))


@pytest.fixture
def ungrouped(qtbot, window, tmp_path, monkeypatch):
    """Deconvolve on a table without a sheet. Unmix is kept from solving, which takes longer than these tests."""
    monkeypatch.setattr(Unmixing, "ask", lambda self, request: setattr(self, "request", request))
    write_table(tmp_path / "mix.csv", Table(tuple(f"f{n}" for n in range(150)), SAMPLES, planted()))
    driving.drop(window, [tmp_path / "mix.csv"])
    press_enter(qtbot, window)
    return window.workspaces["Deconvolve"]


def give_groups(study):
    for group in dict.fromkeys(GROUPS):
        sheet_edits.set_cells(study, [name for name in SAMPLES if name.startswith(group)], "group", group)


@pytest.fixture
def purify(qtbot, window, ungrouped):
    give_groups(window.session.study)
    press(window, "Y")
    wait_idle(qtbot, window)
    return ungrouped.purify


def next_model(qtbot, window, purify):
    purify.tuning.model.setFocus()
    press(window, "Down")
    purify.lists.samples.setFocus()
    wait_idle(qtbot, window)


def listed(table, rows=None):
    return [table.columns[0].text_of(row) for row in (table.rows if rows is None else rows)]


def test_it_asks_for_groups_and_then_finds_the_planted_purity(qtbot, window, ungrouped):
    assert ungrouped.purify is None
    click(ungrouped.switch, ungrouped.switch.tabRect(1).center())
    purify = ungrouped.purify
    assert purify.waiting.isVisible() and "cases and the controls" in purify.waiting.title.text()
    assert purify.lists.groups.load_sheet.isVisible() and not purify.tuning.apply.isEnabled()
    click(purify.lists.groups.edit_sheet)
    assert window.workspace_name == "Runs"
    give_groups(window.session.study)
    window.show_workspace("Deconvolve")
    wait_idle(qtbot, window)
    assert purify.lists.groups.note.text() == "8 against 4 samples"
    assert listed(purify.lists.samples) == list(SAMPLES[:8])
    assert purify.purity.composition.shares[:, 0] == pytest.approx(PURITY, abs=0.05)
    assert (purify.purity.colours["tumour"], purify.purity.colours["normal"]) == (theme.CASE, theme.CONTROL)
    assert purify.purity.objective.curves.xs.max() == purify.current.view.purified.second_step
    assert ungrouped.left_out() and "IPM on 8 samples" in window.status.summary.text()

    press(window, "3", "U", "2")  # the keys go to the job in view
    assert purify.pages.shown is purify.check and ungrouped.unmix.pages.shown is ungrouped.unmix.proportions
    assert ungrouped.unmix.lists.isVisible() and not purify.lists.isVisible()
    assert not purify.tools.apply.isVisible() and "IPM" not in window.status.summary.text()


def test_groups_are_ticked_by_mouse_and_keys(qtbot, window, ungrouped, purify):
    groups, bars = purify.lists.groups, purify.purity.composition
    click(groups.ticks["normal", "case"])  # the only controls, so the sides swap
    assert groups.contrast() == Contrast(("normal",), ("tumour",))
    click(groups.ticks["normal", "control"])
    groups.factor.setFocus()
    press(window, "Tab", "Tab", "Tab", "Tab", "Space")
    wait_idle(qtbot, window)
    assert purify.current.view.purified.request.contrast == Contrast(("tumour",), ("normal", "stroma"))
    assert bars.parts == ["pure", "normal", "stroma"] and bars.shares[:, 2].max() < 0.05
    press(window, "C")
    assert bars.parts == ["pure", *SAMPLES[8:]] and purify.tuning.singly.isChecked()
    assert bars.shares.sum(axis=1) == pytest.approx(1)
    click(groups.ticks["tumour", "case"])
    assert groups.contrast() is None and groups.note.text() == "Tick the cases."
    assert purify.waiting.isVisible() and not purify.lists.samples.rows

    reached = set()
    for _ in range(40):
        press(window, "Tab")
        reached.add(QApplication.focusWidget())
    controls = [
        each
        for pane in purify.panes
        for kind in (QAbstractButton, QComboBox)
        for each in pane.findChildren(kind)
    ]
    usable = {each for each in controls if each.isVisible() and each.isEnabled()}
    assert [each.accessibleName() for each in usable - reached] == []
    assert all(each.accessibleName() for each in usable) and ungrouped.switch in reached


def test_a_sample_is_selected_in_every_view(window, purify):
    page, values, samples = purify.purity, purify.values, purify.lists.samples
    click(page.composition, (3, 50))
    assert listed(samples, samples.selected_rows()) == ["tumour2"] and page.after.selected.tolist() == [2]
    press(window, "Esc")
    assert not samples.selected_rows() and not len(page.composition.selected)
    click(page.before, tuple(page.before.cloud.points[5]))
    assert page.composition.selected.tolist() == [5]
    samples.setFocus()
    press(window, "Down", "2")
    assert values.of_sample.title.startswith("tumour6") and values.of_feature.selected.tolist() == [6]
    assert values.of_sample.values[:, 0] == pytest.approx(planted()[:, 6])
    driving.click_cell(values.features, values.features.rows.index(7))
    observed, purified = values.of_feature.values.T
    assert observed == pytest.approx(planted()[7, :8]) and purified[-1] < 0.2 * observed[-1]
    click(values.of_feature, tuple(values.of_feature.cloud.points[1]))
    assert listed(samples, samples.selected_rows()) == ["tumour1"]


def test_apply_makes_a_table_that_shows_its_result_and_can_be_undone(qtbot, window, purify, monkeypatch):
    study, preview = window.session.study, purify.current.view.purified
    with monkeypatch.context() as patch:
        patch.setattr(Purifier, "run", None)  # a stored result is read, not found again
        press(window, "Ctrl+Return")
        wait_idle(qtbot, window)
    assert tables.load(study, "Purified", Progress()).values[:, :8] == pytest.approx(preview.profiles)
    assert purify.lists.picker.name == "Purified" and purify.made.button.isVisible()
    assert purify.purity.composition.shares[:, 0] == pytest.approx(preview.purity)
    assert not purify.tuning.apply.isEnabled() and not window.workspace("Deconvolve").left_out()
    sheet_edits.set_cells(study, ["tumour0"], "group", "stroma")
    wait_idle(qtbot, window)
    assert purify.stale.isVisible() and not purify.made.isVisible()
    click(purify.stale.button)
    wait_idle(qtbot, window)
    assert purify.lists.picker.name == "mix" and len(purify.lists.samples.rows) == 7
    purify.lists.picker.box.setFocus()
    press(window, "Down")
    wait_idle(qtbot, window)
    assert purify.current.stored == "Purified" and len(purify.lists.samples.rows) == 8
    press(window, "Ctrl+Z", "Ctrl+Z")
    wait_idle(qtbot, window)
    assert list(tables.entries(study)) == ["mix"] and purify.tuning.apply.isEnabled()


def test_the_objective_is_drawn_live_and_the_work_can_be_cancelled(qtbot, window, purify, monkeypatch):
    def endless(self, request, progress):
        progress.partial(np.array([1.0, 3.0, 4.0]))
        while not threading.Event().wait(0.01):
            progress.check()

    plot, form = purify.purity.objective, purify.tuning.forms["parameters"]
    with monkeypatch.context() as patch:
        patch.setattr(Purifier, "run", endless)
        click(form.more)
        driving.type_into(form.fields["iterations"].entry, "3")
        qtbot.waitUntil(lambda: plot.curves.ys.tolist() == [[0, 2, 3]])
        assert "converging" in plot.title and not purify.tuning.apply.isEnabled()
        qtbot.waitUntil(purify.meter.isVisible)
        click(purify.meter.cancel)
        wait_idle(qtbot, window)
    assert "Stopped" in purify.warnings.message.text() and not purify.tuning.apply.isEnabled()
    press(window, "F5")
    wait_idle(qtbot, window)
    assert purify.current.view.purified.request.parameters.iterations == 3 and purify.tuning.apply.isEnabled()


def test_spm_says_why_it_cannot_run_and_ddm_points_out_a_mislabelled_sample(qtbot, window, purify):
    next_model(qtbot, window, purify)
    assert purify.waiting.isVisible() and "raw runs" in purify.waiting.explanation.text()
    assert purify.waiting.buttons[purify.tools.use_ipm].isVisible()
    sheet_edits.set_cells(window.session.study, ["tumour0"], "group", "stroma")
    wait_idle(qtbot, window)
    click(purify.lists.groups.ticks["stroma", "control"])
    next_model(qtbot, window, purify)
    assert purify.purity.composition.parts == ["tumour", "normal", "stroma", "noise"]
    press(window, "3")
    wait_idle(qtbot, window)
    check = purify.check.groups
    cells = {
        row[0]: row for row in ([c.text_of(r) for c in check.samples.columns] for r in check.samples.rows)
    }
    assert cells["tumour0"][1:4:2] == ["stroma", "tumour"] and "label hidden" in check.tally.text()
    assert cells["stroma13"][1:4] == ["stroma"] * 3
    driving.click_cell(check.samples, listed(check.samples).index("tumour0"))
    assert listed(purify.lists.samples, purify.lists.samples.selected_rows()) == ["tumour0"]
    driving.drag_slider(purify.tuning.forms["ddm"].fields["noise_threshold"].slider, 0.9)
    wait_idle(qtbot, window)
    assert purify.current.view.purified.request.ddm.noise_threshold > 5


def test_spm_shows_its_chains_and_the_eics(qtbot, window, aligned_path, tmp_path):
    window.open_paths([tmp_path / shutil.copy(aligned_path, tmp_path)])
    wait_idle(qtbot, window)
    space = window.workspace("Deconvolve")
    space.switch.setCurrentIndex(1)
    purify = space.purify
    purify.current.change(spm=replace(purify.current.request.spm, draws=20))
    next_model(qtbot, window, purify)
    purified, chains, values = purify.current.view.purified, purify.check.chains, purify.values
    press(window, "Down", "2")
    assert values.observed.isVisible() and len(values.purified.curves.ys) == len(purified.samples)
    areas = np.trapezoid(values.purified.curves.ys, values.purified.curves.xs)
    assert np.nanmedian(areas / values.of_feature.values[:, 1]) == pytest.approx(1, abs=0.15)
    press(window, "3")
    assert "R-hat" in purify.check.verdict.text() and chains.isVisible()
    driving.click_cell(chains.quantities, 2)
    assert chains.mean.curves.ys == pytest.approx(purified.convergence.traces[2])
