import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from scipy import stats

from omicsviewer.gui.plots.boxes import five_numbers
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.study import feature_edits, sheet_edits, tables
from omicsviewer.study.comparison import comparisons
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.purification.purifying import Purifier, PurifyRequest
from omicsviewer.study.study import Study
from tests.gui import driving
from tests.gui.driving import LEFT, PLAIN, click, click_cell, press, type_into, wait_idle
from tests.gui.shell.asking import export_to, with_file
from tests.studies import by_feature

SAMPLES = tuple(f"s{i}" for i in range(24))  # the first half are cases
FEATURES = tuple(f"f{i}" for i in range(60))
UP, DOWN, FILLED = {0, 1, 2, 3}, {4, 5}, 3
SHEET = [
    Sample(
        name,
        group="ill" if i < 12 else "healthy",
        batch="ab"[i % 2],
        factors={"who": f"p{i % 12}", "age": f"{30 + i * 7 % 23}"},
    )
    for i, name in enumerate(SAMPLES)
]


def planted(changes=(8, 2, 2, 2, 0.5, 0.5), seed=0):
    """No feature but those that are changed differs between the groups at all."""
    rng = np.random.default_rng(seed)
    half = rng.lognormal(0, 0.12, (60, 12))
    values = np.hstack([half, rng.permuted(half, axis=1)]) * rng.uniform(1e3, 1e5, (60, 1))
    values[: len(changes), :12] *= np.array(changes)[:, None]
    imputed = np.zeros(values.shape, bool)
    imputed[FILLED, 12:21] = True
    return Table(FEATURES, SAMPLES, values, imputed=imputed)


def add(study, name, table):
    return tables.add_imported(study, ImportedTable(table), study.path.with_name(f"{name}.csv"))


def enter(qtbot, window, path):
    """Open a study in Compare."""
    from omicsviewer.gui.shell import recent

    recent.remember(path, "Compare")
    window.open_paths([path])
    wait_idle(qtbot, window)
    press(window, "Ctrl+6")
    wait_idle(qtbot, window)
    return window.workspaces["Compare"]


@pytest.fixture
def start(qtbot, window, tmp_path):
    def start(sheet=SHEET, **named):
        with Study.create(tmp_path / "study.omicsviewer") as study:
            for name, table in (named or {"lipids": planted()}).items():
                add(study, name, table)
            if sheet:
                sheet_edits.apply_sheet(study, sheet, "sheet")
        return enter(qtbot, window, study.path)

    return start


def hits(space):
    return set(np.flatnonzero(space.current.view.comparison.hits).tolist())


def choose(box, text):
    box.setFocus()
    press(box, "Home", *["Down"] * box.findText(text))
    assert box.currentText() == text


def tick(menu_button, name):
    menu = menu_button.choices
    menu.popup(menu_button.mapToGlobal(QPoint()))
    QTest.mouseClick(
        menu, LEFT, PLAIN, menu.actionGeometry(next(a for a in menu.actions() if a.text() == name)).center()
    )
    menu_button.window().activateWindow()


def test_whiskers_stop_short_of_an_outlier():
    assert five_numbers(np.array([1.0, 2, 3, 4, 50])).tolist() == [1, 2, 3, 4, 4]


def test_list_volcano_and_evidence_follow_each_other(qtbot, window, start):
    space = start()
    page, table, logs = space.features, space.list.table, np.log2(planted().values)
    assert hits(space) == UP | DOWN and table.rows[0] == space.current.row == 0
    p_value = stats.ttest_ind(logs[4, :12], logs[4, 12:], equal_var=False).pvalue
    click(page.volcano, (-1, -np.log10(p_value)))
    wait_idle(qtbot, window)
    assert table.current_row() == 4 and page.header.numbers.text().startswith("Fold change 0.50 (95 %")
    assert np.allclose(page.boxes.points[:, 1], logs[4]) and page.roc.title.startswith("AUC 1.00")
    assert not (page.eics.isVisible() or page.header.button.isVisible())

    click_cell(table, table.rows.index(FILLED))
    wait_idle(qtbot, window)
    assert "75 % of one group's values are imputed" in page.header.standing.text()
    assert len(page.boxes.imputed.shown) == 9 and len(page.boxes.cloud.shown) == 15
    assert page.volcano.cautions.ys.tolist() == [page.volcano.cloud.points[FILLED, 1]]

    press(window, "H")
    assert set(table.rows) == UP | DOWN
    press(window, "H", "Ctrl+F")
    type_into(space.list.search, "F17")
    assert table.rows == [17] and page.header.name.text() == "f17"
    type_into(space.list.search, "")

    top = page.volcano.view.viewRange()[1][1] * 0.98
    corners = [driving._place(page.volcano, at) for at in ((-2, 2), (-2, top), (-0.3, top), (-0.3, 2))]
    QTest.mousePress(corners[0][0], LEFT, PLAIN, corners[0][1])
    for handle, point in corners[1:]:
        QTest.mouseMove(handle, point)
    QTest.mouseRelease(corners[0][0], LEFT, PLAIN, corners[-1][1])
    assert set(table.rows) == DOWN
    press(window, "Esc")
    assert len(table.rows) == 60


def test_a_threshold_acts_at_once_and_the_design_in_the_background(qtbot, window, start):
    space = start()
    tuning, current = space.tuning, space.current
    with qtbot.assertNotEmitted(current.tester.stopped, wait=30):
        driving.drag_slider(tuning.form.fields["min_fold_change"].slider, 0.3)
    least = np.log2(current.request.parameters.min_fold_change)
    assert hits(space) == {0} and set(space.features.volcano.guides.ends[1:, 0]) == {-least, least}

    click(tuning.contrast.ticks["healthy", "case"])
    wait_idle(qtbot, window)
    assert space.features.volcano.cloud.points[0, 0] == pytest.approx(-3)
    tick(tuning.covariates, "age")
    wait_idle(qtbot, window)
    assert current.view.comparison.request.covariates == ("age",)
    tick(tuning.covariates, "age")
    choose(tuning.form.fields["test"].box, "Paired t-test")
    wait_idle(qtbot, window)
    assert "subjects" in space.advice.explanation.text() and not space.list.table.rows
    choose(tuning.pair, "who")
    wait_idle(qtbot, window)
    logs = np.log2(planted().values[1])
    assert current.view.comparison.differences.p_value[1] == pytest.approx(
        stats.ttest_rel(logs[:12], logs[12:]).pvalue
    )
    choose(tuning.form.fields["test"].box, "Two-way ANOVA")
    wait_idle(qtbot, window)
    assert tuning.batch.isVisible() and "interaction p" in space.features.header.numbers.text()


def test_a_kept_comparison_is_undone_exported_reopened_and_goes_stale(
    qtbot, window, start, tmp_path, monkeypatch
):
    space = start()
    study, entry = window.session.study, space.tuning.form.fields["min_fold_change"].entry
    assert space.left_out() and not space.onward.isVisible()
    press(window, "K")
    assert comparisons.names(study) == ["ill against healthy"] and not space.tools.keep.isEnabled()
    assert space.onward.isVisible() and not space.left_out()
    type_into(entry, "4")
    assert space.tuning.kept.currentText() == "Changed, not kept"
    space.setFocus()
    press(window, "K", "Ctrl+Z")
    assert hits(space) == UP | DOWN and entry.text() == "1"
    press(window, "Ctrl+Z")
    assert not comparisons.names(study) and space.tuning.kept.currentText() == "Not kept"
    window.menus.redo.trigger()
    window.menus.redo.trigger()
    assert hits(space) == {0}

    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: True)
    (tmp_path / "out").mkdir()
    export_to(qtbot, window, tmp_path / "out")
    assert float(by_feature(tmp_path / "out/tests.csv")["f0"]["log2_fold_change"]) == pytest.approx(3)

    Study.create(tmp_path / "other.omicsviewer").close()
    assert enter(qtbot, window, tmp_path / "other.omicsviewer").empty_state.title.text() == "No table yet"
    space = enter(qtbot, window, study.path)
    assert hits(space) == {0} and space.tuning.kept.currentText() == "ill against healthy"
    sheet_edits.set_cells(window.session.study, ["s0"], "group", "")
    wait_idle(qtbot, window)
    assert space.stale.isVisible() and space.current.view.comparison.cases == 12
    click(space.stale.button)
    wait_idle(qtbot, window)
    assert not space.stale.isVisible() and space.current.view.comparison.cases == 11


def test_a_panel_from_joined_omics(qtbot, window, start):
    noise = planted((), seed=1).take_samples(range(1, 24))
    space = start(
        proteins=Table(tuple(f"p{i}" for i in range(60)), noise.samples, noise.values), lipids=planted()
    )
    tick(space.tuning.joined, "proteins")
    wait_idle(qtbot, window)
    assert "proteins lacks samples" in space.warnings.message.text() and "s0" in space.warnings.message.text()
    press(window, "2")
    click(space.tuning.panel_form.more)
    for name, text in (("panel", "3"), ("folds", "3"), ("repeats", "1"), ("cost", "1")):
        type_into(space.tuning.panel_form.fields[name].entry, text)
    space.setFocus()
    with qtbot.waitSignal(space.current.panel_finder.partial, timeout=60_000):
        press(window, "P")
    wait_idle(qtbot, window)
    areas = {name: held_out.roc.auc for _, name, held_out in space.panel.scores.rows}
    assert areas["Joined"] > 0.95 and areas["lipids"] > 0.95 and areas["proteins"] < 0.75
    assert set(space.panel.members.rows[:3]) <= UP | DOWN
    click_cell(space.panel.members, 1)
    assert space.list.table.current_row() == space.panel.members.rows[1]
    type_into(space.tuning.form.fields["fdr"].entry, "0.01")
    click(space.tuning.keep)
    assert len(comparisons.load(window.session.study, space.current.name).panel.rows) == 3


def test_a_pathway_marks_its_features(qtbot, window, start, tmp_path):
    space = start()
    page, file = space.pathways, tmp_path / "sets.gmt"
    file.write_text("quiet\t-\tf20\tf21\tf22\nloud\t-\tf0\tf1\tf2\tf4\tf30\n")
    press(window, "3")
    with_file(qtbot, window, lambda: click(page.advice.buttons[space.tools.load_pathways]), file)
    assert [each.name for each in page.sets.table.rows] == ["loud", "quiet"]
    assert page.sets.table.rows[0].p_value == pytest.approx(stats.hypergeom.sf(3, 60, 6, 5))
    click_cell(page.sets.table, 1)
    assert np.array_equal(page.volcano.members.points, page.volcano.cloud.points[20:23])
    assert set(page.members.table.rows) == {20, 21, 22} and space.current.row in (20, 21, 22)


def test_batches_and_versions_side_by_side(qtbot, window, start):
    space = start(raw=planted((8, 1, 2, 2, 0.5, 0.5, 2)), mended=planted())
    press(window, "4")
    wait_idle(qtbot, window)
    logs = np.log2(planted().values[:, ::2])
    assert np.allclose(space.agreement.plot.cloud.points[:, 0], logs[:, :6].mean(1) - logs[:, 6:].mean(1))
    assert space.agreement.plot.y_label.endswith("batch b")
    press(window, "5")
    wait_idle(qtbot, window)
    page = space.versions
    assert "added: 1, removed: 1, kept: 5" in page.summary.text() and page.hits.rows[:2] == [6, 1]
    driving.double_click(page.plot, tuple(page.plot.cloud.points[6]))
    assert space.features.isVisible() and space.features.header.name.text() == "f6"


def test_what_is_lacking_is_said_with_its_remedy(qtbot, window, start):
    space = start(sheet=None, logs=Table(FEATURES, SAMPLES, np.log2(planted().values)))
    advice, study = space.advice, window.session.study
    assert advice.title.text() == "No groups yet" and advice.buttons[space.import_sheet].isVisible()
    sheet_edits.set_cells(study, SAMPLES[:1], "group", "ill")
    sheet_edits.set_cells(study, SAMPLES[12:], "group", "healthy")
    wait_idle(qtbot, window)
    click(next(button for button in advice.buttons.values() if button.text() == "log2"))
    wait_idle(qtbot, window)
    assert (
        "only one sample" in advice.explanation.text() and advice.buttons[space.tools.edit_sheet].isVisible()
    )
    sheet_edits.set_cells(study, SAMPLES[:12], "group", "ill")
    wait_idle(qtbot, window)
    assert space.features.volcano.cloud.points[0, 0] == pytest.approx(3)
    for key, page, title in (
        ("4", space.agreement, "No batches or cohorts"),
        ("5", space.versions, "Only one table"),
    ):
        press(window, key)
        assert page.advice.isVisible() and page.advice.title.text() == title


def test_permutations_are_announced_and_can_be_cancelled(qtbot, window, start):
    space = start()
    study, entry = window.session.study, space.tuning.form.fields["permutations"].entry
    click(space.tuning.form.more)
    type_into(entry, "2000")
    request = PurifyRequest("lipids", Contrast(("ill",), ("healthy",)))
    purifier = Purifier(study, request, Progress())
    purifier.apply(request, purifier.run(request, Progress()))
    qtbot.waitUntil(lambda: space.work.isVisible() and space.advice.isVisible())
    assert "permutations" in space.advice.explanation.text()
    click(space.work.cancel)
    wait_idle(qtbot, window)
    assert space.advice.title.text() == "Not compared yet" and not space.work.isVisible()
    type_into(entry, "10")
    wait_idle(qtbot, window)
    assert "permutations" in space.method.text() and "permutation" in space.features.volcano.y_label


def test_a_doubtful_alignment_is_one_key_from_its_review(qtbot, window, aligned):
    runs = [run.name for run in aligned.runs() if aligned.sample(run.name).type == "sample"]
    sheet_edits.set_cells(aligned, runs[::2], "group", "ill")
    sheet_edits.set_cells(aligned, runs[1::2], "group", "healthy")
    feature = next(row.id for row in aligned.rows() if row.in_queue)
    aligned.close()
    space = enter(qtbot, window, aligned.path)
    page = space.features
    type_into(space.list.search, feature)
    wait_idle(qtbot, window)
    assert "unreviewed" in page.header.standing.text() and "△" in page.header.standing.text()
    assert (
        sorted(page.eics.curves.names) == sorted(runs)
        and len(np.unique(page.eics.curves.colours, axis=0)) == 2
    )
    press(window, "E")
    wait_idle(qtbot, window)
    assert (
        window.workspace_name == "Align"
        and window.workspaces["Align"].queue.table.current_row().id == feature
    )
    feature_edits.set_verdict(window.session.study, [feature], Verdict.ACCEPTED)
    press(window, "Ctrl+6")
    wait_idle(qtbot, window)
    assert page.header.name.text() == feature and page.header.standing.text().endswith("Review: accepted.")
