from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.study import records
from tests.gui.driving import click, click_cell, double_click, drag, hover, press, wait_idle


@pytest.fixture
def overview(qtbot, workspace):
    press(workspace, "3")
    wait_idle(qtbot, workspace)
    assert workspace.overview.isVisible()
    return workspace.overview


def test_a_feature_is_named_selected_and_opened_on_the_map(workspace, overview):
    row = min((row for row in workspace.queue.rows if not row.in_queue), key=lambda row: row.rt)
    hover(overview.map, (row.rt, row.mz))
    named = workspace.session.study.row(overview.map.readout.split()[0])
    assert abs(named.mz - row.mz) < 3 and abs(named.rt - row.rt) < 2  # itself or one of its isotopes
    click(overview.map, (row.rt, row.mz))
    assert workspace.current.id == named.id and overview.isVisible()
    assert overview.map.chosen.ys.tolist() == [named.mz]
    double_click(overview.map, (row.rt, row.mz))
    assert workspace.page.isVisible() and workspace.current.id == named.id
    assert len(overview.map.rings.xs) == sum(row.flagged for row in workspace.queue.rows)


def test_a_dragged_region_filters_the_list(workspace, overview):
    queue = workspace.queue
    queue.filters.show_all()
    view = overview.map.view.viewRange()
    drag(overview.map, (60, 300), (120, 700))
    (low, high), (early, late) = queue.filters.region()
    np.testing.assert_allclose([low, high, early, late], [300, 700, 60, 120], rtol=0.03)
    inside = [row for row in queue.rows if low <= row.mz <= high and early <= row.rt <= late]
    assert inside and queue.table.rows == inside and overview.map.view.viewRange() == view
    click(overview.clear)
    assert len(queue.table.rows) == len(queue.rows) and not overview.map.region.isVisible()


def test_an_outlying_run_is_listed_excluded_and_included_again(qtbot, workspace, overview):
    study, part = workspace.session.study, overview.corrections
    cohort = study.cohort()
    name, why = cohort.runs[4], "It has <b>few</b> peaks."
    odd = replace(cohort, outliers={name: why}, warnings=(f"{name} stands out. {why}", "Few anchors."))
    workspace.session.attempt(lambda: study.store.remember({(records.COHORT, ""): odd}))
    wait_idle(qtbot, workspace)
    assert [(run.name, run.why) for run in part.runs.rows] == [(name, why)] and part.outlying.names == [name]
    assert overview.warnings.text() == "Few anchors."
    assert workspace.pages.tabs.tabText(2).endswith("(1 outlying run)")
    click_cell(part.runs, 0)
    for excluded in ([name], []):
        click(part.button)
        assert [run.name for run in study.runs() if run.file.excluded] == excluded
        assert workspace.stale.isVisible() == bool(excluded)


def test_any_run_can_be_picked_by_its_correction(workspace, overview):
    part, cohort = overview.corrections, workspace.session.study.cohort()
    times = part.curves.xs[6]
    np.testing.assert_allclose(cohort.corrections[6].to_raw(times + part.map.values[6]), times, atol=1e-3)
    click(part.map, (90, 7))
    assert part.curves.highlighted == 6
    click(part.button)
    assert [run.name for run in workspace.session.study.runs() if run.file.excluded] == [cohort.runs[6]]
