"""The Plan workspace, by real keys, clicks and drags, on a study small enough to simulate in a moment."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

from omicsviewer.formats.tables import write_table
from omicsviewer.gui.plan import current, size_page
from omicsviewer.gui.plan.pilot import PilotDialog
from omicsviewer.gui.shell import recent
from omicsviewer.methods.planning.imputation import METHODS, ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.sweeps import Sweep, SweepRequest
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study.planning import scenarios, simulating
from omicsviewer.study.planning.scenarios import Scenario
from tests.gui.driving import (
    click,
    click_cell,
    double_click,
    drag_slider,
    drop,
    hover,
    press,
    type_into,
    wait_idle,
)
from tests.gui.shell.asking import dialog_of, press_enter

SMALL = Scenario(PipelineParameters(samples=8, background=20, markers=10, test_samples=20))
FIRST = SweepRequest("samples", ("4", "12"), 3)


@pytest.fixture
def plan(qtbot, window, monkeypatch):
    monkeypatch.setattr(current, "Scenario", lambda: SMALL)
    suggested = simulating.suggested
    monkeypatch.setattr(
        simulating, "suggested", lambda *asked: FIRST if asked[1] == "samples" else suggested(*asked)
    )
    monkeypatch.setattr(size_page, "_REPEATS", 4)
    click(window.start_page.plan_button)
    wait_idle(qtbot, window)
    return window.workspaces["Plan"]


def lines(plan, metric="markers_detected"):
    return {series.name: series.points for series in plan.sweep.charts[metric].series}


def choose(box, value):
    """By keys, in its open list."""
    box.setFocus()
    steps = [box.itemData(place) for place in range(box.count()) if box.itemData(place) is not None]
    away = steps.index(value) - steps.index(box.currentData())
    press(box, "Space", *["Down" if away > 0 else "Up"] * abs(away), "Return")
    assert box.currentData() == value or value == "load"


def card(plan, place, x):
    return QPoint(x, plan.list.visualItemRect(plan.list.item(place)).top() + 14)


def test_any_parameter_is_swept_without_data_and_bad_values_are_explained(qtbot, window, plan):
    assert window.workspace_name == "Plan" == list(window.rail.buttons)[-1]
    expected = simulating.sweep(plan.session.study, SMALL, FIRST, Progress())
    for metric, factor in (("markers_detected", 100), ("false_discoveries", 1), ("knn_error", 100)):
        drawn = lines(plan, metric)["Trying now"]
        assert drawn[:, 0].tolist() == [4, 12]
        np.testing.assert_allclose(drawn[:, 1:].T, factor * np.array(expected.estimate(metric)[:3]))
    assert [series.dashed for series in plan.sweep.charts["lda_error"].series] == [False, True]
    chart = plan.sweep.charts["markers_detected"]
    hover(chart, (11, 50))
    assert chart.readout.startswith("Samples (per group) 12\nTrying now: ")

    form, reached = plan.tuning.form, set()
    for button in form.buttons.values():
        click(button)
        reached |= {name for name, field in form.fields.items() if field.isVisible()}
    assert reached == {spec.name for spec in PipelineParameters.specs()}
    assert not form.fields["samples"].isEnabled()

    page, chart = plan.sweep, plan.sweep.charts["protein_missing"]
    type_into(page.repeats, "1")
    choose(page.vary, "response")
    wait_idle(qtbot, window)
    missing = lines(plan, "protein_missing")["Trying now"][:, 1]
    assert chart.abscissa.log and chart.x_label.startswith("Instrument response") and missing[0] > missing[-1]
    type_into(page.values, "2,5; 0,5")
    assert page.values.text() == "0.5, 2.5" and not chart.abscissa.log
    for entry, text, words in (
        (page.values, "1, -3", "from 0.001 to 1000000"),
        (page.values, "much", "not 'much'"),
        (page.values, "", "Give some values"),
        (page.values, "1", ""),
        (page.repeats, "0", "from 1 to 1,000"),
        (page.repeats, "1", ""),
    ):
        type_into(entry, text)
        assert words in page.problem.text() and page.problem.isVisible() == bool(words)
    choose(page.vary, "resolves_overlap")
    wait_idle(qtbot, window)
    assert [row[1] for row in chart.table()[1]][:2] == ["no", "yes"]

    click(form.buttons["Sample"])
    type_into(form.fields["correlation"].entry, "1.5")
    assert form.problem.isVisible() and "from 0 to 0.99" in form.problem.text()
    assert plan.current.draft.parameters == SMALL.parameters
    click(plan.tuning.reset)
    assert plan.current.draft.parameters == PipelineParameters() and form.problem.isHidden()


def test_a_kept_scenario_is_overlaid_renamed_removed_and_reopened(qtbot, window, plan):
    before = lines(plan)["Trying now"]
    assert plan.left_out()
    press(window, "K", "F2")
    assert plan.onward.isVisible() and not plan.left_out()
    type_into(QApplication.focusWidget(), "<b>Old")
    drag_slider(plan.tuning.form.fields["fold_change_low"].slider, 0.0)
    wait_idle(qtbot, window)
    np.testing.assert_array_equal(lines(plan)["<b>Old"], before)
    assert lines(plan)["Trying now"][1, 1] < before[1, 1]
    assert "Least fold change 1" in plan.list.item(0).toolTip()
    assert len({series.colour.name() for series in plan.sweep.charts["markers_detected"].series}) == 2

    assert plan.left_out() and not plan.onward.isVisible()

    click(plan.list.viewport(), card(plan, 1, 18))
    assert list(lines(plan)) == ["Trying now"]
    press(window, "Space")
    assert len(lines(plan)) == 2
    press(window, "Del")
    assert scenarios.names(plan.session.study) == [] and len(lines(plan)) == 1
    press(window, "Ctrl+Z")
    wait_idle(qtbot, window)
    double_click(plan.list.viewport(), card(plan, 1, 90))
    assert plan.tuning.form.value() == SMALL.parameters and not plan.sweep.working

    path = plan.session.study.path
    window.menus.plan.trigger()
    wait_idle(qtbot, window)
    recent.clear()
    window.open_paths([path])
    wait_idle(qtbot, window)
    assert window.workspace_name == "Plan"
    np.testing.assert_array_equal(lines(window.workspaces["Plan"])["Trying now"], before)


def test_settings_that_were_only_tried_are_there_on_reopening(qtbot, window, plan):
    press(window, "K")
    drag_slider(plan.tuning.form.fields["fold_change_low"].slider, 0.0)
    wait_idle(qtbot, window)
    study, tried = plan.session.study, plan.tuning.form.value()
    assert tried != SMALL.parameters and len(study.history()) == 1
    window.menus.plan.trigger()
    wait_idle(qtbot, window)
    window.open_paths([study.path])
    wait_idle(qtbot, window)
    reopened = window.workspaces["Plan"]
    assert reopened is not plan and reopened.tuning.form.value() == tried and reopened.left_out()


def test_cancel_keeps_the_curves_and_nothing_runs_while_hidden(qtbot, window, plan):
    page = plan.sweep
    type_into(page.repeats, "1000")
    qtbot.waitUntil(lambda: page.to_keep() is not None, timeout=60_000)
    click(page.cancel)
    wait_idle(qtbot, window)
    assert page.resume.isVisible() and np.isfinite(lines(plan)["Trying now"][:, 1]).all()
    click(plan.tuning.keep)
    kept = scenarios.load(plan.session.study, plan.list.chosen).sweep
    assert kept.request.repeats < 1000 and kept.done == 2 * kept.request.repeats
    press(window, "Esc")
    assert page.halted
    click(page.resume)
    assert page.working
    press(window, "Ctrl+1")
    wait_idle(qtbot, window)
    assert not page.working and page.answer(plan.current.draft) is None
    press(window, "Ctrl+7")
    assert page.working and page.cancel.isVisible()


def test_the_sample_size_is_a_sentence_that_follows_the_target(qtbot, window, plan):
    page = plan.size_page
    type_into(page.most, "24")
    type_into(page.target, "30")
    plan.list.setFocus()
    press(window, "2")
    wait_idle(qtbot, window)
    modest = page.answer(plan.current.draft)
    assert page.sentence.text().startswith(f"You need {modest.samples} samples per group for a power of 30")
    type_into(page.target, "65 %")
    wait_idle(qtbot, window)
    assert page.answer(plan.current.draft).samples > modest.samples
    click(plan.tuning.keep)
    assert page.others.text() == f"{plan.list.chosen}: {page.sentence.text()}"
    assert (
        scenarios.load(plan.session.study, plan.list.chosen).sample_size.sentence.split()
        == page.sentence.text().split()
    )
    type_into(page.target, "120")
    assert "from 0.1 to 99.9 %" in page.problem.text()
    choose(page.kind, "lda-error")
    assert page.target.text() == "10" and page.problem.isHidden()


def test_the_best_imputation_is_named_at_each_value(qtbot, window, plan, monkeypatch):
    def planted(scenario, request, progress, workers):
        """BPCA wins at the first value, with LS level; the row average wins at all others."""
        metrics = tuple(f"{measure}_{method}" for measure in ("error", "nrmse") for method in METHODS)
        results = np.full((len(request.values), 4, len(metrics)), 0.3)
        results[:, :, metrics.index("error_signal")] = 0.01
        results[0, :, metrics.index("error_bpca")] = 0.1
        results[0, :, metrics.index("error_ls")] = [0.05, 0.2, 0.06, 0.13]
        results[1:, :, metrics.index("error_row-average")] = scenario.experiment.noise / 2
        return Sweep(request, metrics, results)

    monkeypatch.setattr(simulating, "experiment_sweep", planted)
    page = plan.imputation
    press(window, "3")
    type_into(page.values, "0.2 0.1 0.3")
    type_into(plan.tuning.experiment_form.fields["noise"].entry, "0.4")
    wait_idle(qtbot, window)
    assert plan.current.draft.experiment == replace(ExperimentParameters(), noise=0.4)
    assert (
        page.verdict.text()
        == "Lowest error: BPCA at 0.1; Row average at 0.2, 0.3. The lead is clear at 2 of 3 values."
    )
    cells = {
        method: [column.text_of(method) for column in page.table.columns[1:]] for method in page.table.rows
    }
    assert cells["ls"] == ["☆ 11.0", "30.0", "30.0"] and cells["row-average"] == ["30.0", "★ 20.0", "★ 20.0"]
    assert page.table.horizontalHeader().count() == 4
    click_cell(page.table, page.table.rows.index("ls"))
    assert [series.name for series in page.charts["error"].series if series.banded] == ["LS"]
    type_into(page.values, "0.1 0.15 0.2 0.25 0.3 0.35 0.4")
    assert page.table.horizontalHeader().count() == 8


def test_settings_come_from_a_fasta_of_proteins_or_from_a_pilot(qtbot, window, plan, monkeypatch, tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "mine.fasta"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))

    def load(letters, count):
        path.write_text("".join(f">p{n}\n{''.join(rng.choice(list(letters), 300))}\n" for n in range(count)))
        choose(plan.tuning.proteome, "load")
        wait_idle(qtbot, window)

    for count, words in ((0, "mine.fasta"), (40, "DNA")):
        load("ACGT", count)
        assert words in dialog_of(qtbot, window).text()
        press_enter(qtbot, window)
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        assert plan.tuning.proteome.currentText() == "Synthetic"
    before = lines(plan, "quantification_error")["Trying now"]
    load("ACDEFGHIKLMNPQRSTVWY", 40)
    assert plan.tuning.proteome.currentText() == "mine.fasta" and plan.sweep.problem.isHidden()
    assert not np.allclose(lines(plan, "quantification_error")["Trying now"], before)
    choose(plan.tuning.proteome, "")
    np.testing.assert_array_equal(lines(plan, "quantification_error")["Trying now"], before)

    click(plan.tuning.pilot)
    assert "has none yet" in dialog_of(qtbot, window).text()
    dialog_of(qtbot, window).reject()
    values = rng.gamma(2, 5000, (60, 1)) * rng.lognormal(0, 0.6, (60, 6))
    names = tuple(f"f{n}" for n in range(60)), tuple(f"s{n}" for n in range(6))
    write_table(tmp_path / "pilot.csv", Table(*names, values))
    drop(window, [tmp_path / "pilot.csv"])
    wait_idle(qtbot, window)
    click(next(each for each in dialog_of(qtbot, window).buttons() if each.text() == "Add to this study"))
    press_enter(qtbot, window)
    wait_idle(qtbot, window)
    assert window.workspace_name == "Plan"
    click(plan.tuning.pilot)
    wait_idle(qtbot, window)
    dialog = plan.findChild(PilotDialog)
    assert {"Protein CV", "Becomes"} <= {each.text() for each in dialog.findChildren(QLabel)}
    assert plan.current.draft.parameters == SMALL.parameters
    click(dialog.use)
    assert plan.tuning.form.value().protein_cv > 0.4 and plan.current.draft.pilot


@pytest.mark.parametrize("kind", [PipelineParameters, ExperimentParameters])
def test_every_parameter_has_suggested_values_that_can_be_run(kind):
    for spec in kind.specs():
        assert len(set(simulating.suggested(kind, spec.name).settings(kind()))) > 1
