"""The peptide views, on small simulated runs whose peptides are known."""

import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from omicsviewer.formats.runs import write_mzml
from omicsviewer.methods.simulation.peptide_runs import simulate_peptide_run
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import annotating, examples, fits, molecules, records
from omicsviewer.study.run_edits import add_runs, check_runs, remove_runs
from omicsviewer.study.study import Study
from tests.gui.driving import click, drag, drag_slider, drop, press, type_into, wait_idle
from tests.gui.shell.asking import answer, message, with_file


def small_run():
    return simulate_peptide_run(2500.0, peptides=8, scans=50, mz_range=(400.0, 900.0), seed=3)


@pytest.fixture(scope="module")
def planted():
    return small_run()[1]


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """A folder with two runs, and a study in which the first has been searched. One peptide is doubtful."""
    folder, (scans, _) = tmp_path_factory.mktemp("peptides"), small_run()
    for name, amount in (("one", 1.0), ("two", 2.0)):
        write_mzml(folder / f"{name}.mzML", replace(scans, intensities=amount * scans.intensities))
    with Study.create(folder / "study.omicsviewer") as study:
        add_runs(study, check_runs([folder], Progress()))
        annotating.annotate(study, records.PEPTIDES, ["one"], Progress(), 1)
        fit = fits.shown(study, records.PEPTIDES, "one")
        third = sorted(fit.molecules, key=lambda each: -each.abundance)[2]
        doubted = tuple(replace(each, probability=0.7) if each is third else each for each in fit.molecules)
        key = fits.shown_key(study, records.PEPTIDES, "one")
        study.store.write({(records.FIT, key): replace(fit, molecules=doubted)})
    return folder


@pytest.fixture
def idle(qtbot, window):
    return lambda: wait_idle(qtbot, window)


@pytest.fixture
def part(window, idle, searched, tmp_path):
    window.session.set_study(Study.open(shutil.copytree(searched, tmp_path / "copy") / "study.omicsviewer"))
    press(window, "Ctrl+3")
    idle()
    return window.workspaces["Annotate"].part


def stored(part):
    return {row.id: row for row in molecules.rows(part.session.study, records.PEPTIDES, part.current.run)}


def check_names_and_tab_order(window):
    reached = set()
    for _ in range(70):
        press(window, "Tab")
        reached.add(QApplication.focusWidget())
    space = window.workspaces["Annotate"]
    controls = [each for kind in (QAbstractButton, QComboBox, QLineEdit) for each in space.findChildren(kind)]
    usable = {each for each in controls if each.isVisible() and each.isEnabled()}
    assert [each.accessibleName() for each in usable - reached] == []
    assert all(each.accessibleName() for each in usable)


def test_the_evidence_explains_a_planted_peptide_at_each_charge(window, idle, part, planted):
    listed = [row.molecule.mass for row in part.molecules.table.rows]
    strongest = max(planted, key=lambda each: each.abundance)
    assert sum(np.isclose(listed, each.mass, rtol=2e-5).any() for each in planted) >= 7
    assert part.current.chosen.molecule.mass == pytest.approx(strongest.mass, rel=2e-5)
    elution = part.evidence.elution.elution
    assert elution.times[elution.fitted.argmax()] == pytest.approx(strongest.rt, abs=4)

    for _ in range(2):
        chosen, seen = part.current.chosen, set()
        for _ in range(2):
            for plots in (plots for plots in part.evidence.ions if plots.isVisible()):
                envelope = plots.envelopes[0]
                assert envelope.index == chosen.index
                assert plots.spectrum.view.viewRange()[0] == plots.residual.view.viewRange()[0]
                seen.add(round(chosen.molecule.mass / (np.mean(plots.spectrum.view.viewRange()[0]) - PROTON)))
            press(window, "C")
            idle()
        assert sorted(seen) == chosen.molecule.charges
        press(window, "Down")
        idle()

    plots = part.evidence.ions[0]
    (low, high), top = plots.spectrum.view.viewRange()[0], plots.spectrum.view.viewRange()[1][1]
    drag(plots.spectrum, ((low + high) / 2, top / 2), (high - (high - low) / 4, top / 2))
    assert plots.residual.view.viewRange()[0][0] == pytest.approx(low - (high - low) / 4, abs=0.1)
    assert (window.width(), window.height()) == (1366, 768)
    check_names_and_tab_order(window)


def test_verdicts_go_on_and_corrections_are_undone(window, idle, part):
    first, second, third = part.molecules.table.rows[:3]
    press(window, "A", "R")
    assert [stored(part)[row.id].verdict for row in (first, second)] == [Verdict.ACCEPTED, Verdict.REJECTED]
    assert part.current.chosen.id == part.molecules.table.current_row().id == third.id
    press(window, "Up", "U")
    assert stored(part)[second.id].verdict is Verdict.UNREVIEWED and part.current.chosen.id == second.id

    mass, ion = second.molecule.mass, second.molecule.ions[0]
    press(window, "I", "I", "D")
    assert stored(part)[second.id].molecule.mass == pytest.approx(mass + 1.003, abs=1e-3)
    press(window, "Ctrl+Z", "Ctrl+Z", "Ctrl+Z", "Z", "5", "Return")
    assert stored(part)[second.id].molecule.mass == pytest.approx(5 * (ion.mz - PROTON))
    press(window, "M", "9", "0", "0", ",", "5", "Return", "N", "P", "A", "R", "Return")
    row = stored(part)[second.id]
    assert (row.molecule.mass, row.name.upper(), row.verdict) == (900.5, "PAR", Verdict.UNREVIEWED)
    idle()
    click(part.verdicts.grid.itemAtPosition(1, 1).widget())
    assert not stored(part)[second.id].corrected and part.corrections.mass.text() == f"{mass:.4f}"

    type_into(part.corrections.mass, "heavy")
    assert "must be a number" in message(window).text() and not stored(part)[second.id].corrected


def test_the_slider_and_a_list_of_masses_filter_the_views(qtbot, window, idle, part, tmp_path):
    doubtful = next(row for row in part.current.shown if row.molecule.probability == 0.7)
    press(window, "2")
    idle()
    click(part.map.map, (doubtful.molecule.rt, doubtful.molecule.ions[0].mz))
    idle()
    assert part.molecules.table.current_row().id == doubtful.id
    assert part.map.ion.envelopes[0].index == doubtful.index

    before = len(part.molecules.table.rows)
    drag_slider(part.threshold.fields["min_probability"].slider, 0.8)
    idle()
    left = part.molecules.table.rows
    assert doubtful not in left and {row.id for row in part.map.map.owners} == {row.id for row in left}
    assert doubtful.index not in [each.index for each in part.map.ion.envelopes]
    assert window.status.summary.text().startswith(f"{len(left)} peptides")
    assert not stored(part)[doubtful.id].counts
    press(window, "Ctrl+Z")
    assert len(part.molecules.table.rows) == before and part.current.threshold == 0.5

    press(window, "1")
    second, path = part.molecules.table.rows[1], tmp_path / "known.csv"
    path.write_text(f"name,mass\n<b>mine,{second.molecule.mass * (1 - 4e-6)}\nabsent,5000.1\n")
    with_file(qtbot, window, lambda: press(window, "L"), path)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    assert part.tuning.matched.text().startswith("1 of ")
    type_into(part.molecules.search, "mine")
    (match,) = part.evidence.matches.rows
    assert [row.id for row in part.molecules.table.rows] == [second.id]
    assert (match.name, match.error_ppm) == ("<b>mine", pytest.approx(4, abs=0.01))
    press(window, "Ctrl+Z")
    idle()
    assert not part.molecules.table.rows and part.evidence.ions[0].spectrum.placeholder
    type_into(part.molecules.search, f"{second.molecule.ions[0].mz:.2f}")
    assert part.current.chosen.id == second.id


def test_a_run_is_searched_in_dragged_scans_and_then_whole(window, idle, part, planted, monkeypatch):
    strongest = max(planted, key=lambda each: each.abundance)
    press(window, "]")
    click(part.advice.buttons[part.in_scans])
    idle()
    plot = part.scans.chromatogram
    height = np.mean(plot.view.viewRange()[1])
    drag(plot, (strongest.rt - 5, height), (strongest.rt + 5, height))
    idle()
    assert part.scans.times == pytest.approx((strongest.rt - 5, strongest.rt + 5), abs=0.5)
    assert any(abs(each.molecule.mass - strongest.mass) < 0.03 for each in part.scans.fit.envelopes)
    assert part.current.view is None

    part.scans.keep.trigger()
    press(window, "1")
    idle()
    assert part.current.view.fit.scans == part.scans.times and part.evidence.whole.envelopes
    press(window, "Ctrl+Z")
    assert fits.scan_range(part.session.study, records.PEPTIDES, "two") is None

    study, release, real = part.session.study, threading.Event(), annotating.annotate
    with monkeypatch.context() as patch:
        patch.setattr(annotating, "annotate", lambda *given: release.wait(10) and real(*given))
        press(window, "Ctrl+Shift+Return")
        assert part.session.busy and not part.work.make_table.isEnabled()
        window.menus.cancel.trigger()
        release.set()
        idle()
    assert part.current.state is fits.State.STALE
    press(window, "Ctrl+Shift+Return")
    idle()
    press(window, "T")
    idle()
    assert tables.entries(study)["Peptides"].samples == ("one", "two")

    type_into(part.tuning.form.fields["max_charge"].entry, "4")
    assert part.stale.isVisible() and part.molecules.table.rows and "stale" in part.picker.box.currentText()


def test_the_run_in_view_can_be_removed_from_another_workspace(window, idle, part):
    press(window, "2", "Ctrl+1")
    remove_runs(part.session.study, [gone := part.current.run])
    idle()
    press(window, "Ctrl+3")
    idle()
    assert part.current.run not in ("", gone)


def test_a_dropped_spectrum_is_a_run_without_time(window, idle, tmp_path):
    mz, tops = np.arange(1000, 2500, 0.25), {1300.0: 9000, 2100.0: 5000}
    signal = 3e6 / mz + sum(top * np.exp(-0.5 * ((mz - at) / (at / 700)) ** 2) for at, top in tops.items())
    noisy, path = signal + np.random.default_rng(0).normal(0, 30, len(mz)), tmp_path / "serum.csv"
    np.savetxt(path, np.column_stack([mz, noisy]), "%.3f", ",", header="mz,intensity", comments="")
    drop(window, [path])
    idle()
    assert window.workspace_name == "Annotate" and [run.name for run in window.session.study.runs()] == [
        "serum"
    ]
    part = window.workspaces["Annotate"].part
    click(part.advice.buttons[part.work.find_here])
    idle()
    assert "unresolved" in part.cautions.message.text() and not part.work.align.isEnabled()
    assert not part.evidence.elution.isVisible() and np.abs(part.evidence.whole.left_over).max() < 900
    click(part.evidence.whole.spectrum, (2100, 3000))
    assert part.current.chosen.molecule.mass == pytest.approx(2099, abs=0.5)
    press(window, "2")
    assert part.pages.shown is part.evidence

    window.opener.open_tables([shutil.copy(path, tmp_path / "other.csv")])
    answer(window, "Add to this study")
    idle()
    assert part.picker.box.count() == 2


def test_a_study_without_runs_offers_the_example(window, idle, tmp_path, monkeypatch):
    monkeypatch.setattr(examples, "example_peptide_run", small_run)
    monkeypatch.setattr(examples, "_INJECTIONS", examples._INJECTIONS[:1])
    window.session.set_study(Study.create(tmp_path / "empty.omicsviewer"))
    press(window, "Ctrl+3")
    buttons = window.workspaces["Annotate"].part.empty_state.findChildren(QAbstractButton)
    offered = {button.text(): button for button in buttons}
    assert set(offered) == {"Add runs…", "Open the simulated example"}
    click(offered["Open the simulated example"])
    idle()
    assert window.workspace_name == "Annotate" and window.workspaces["Annotate"].part.molecules.table.rows
