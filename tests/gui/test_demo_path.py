"""The demo, from the first screen through every workspace to a report, judged by the simulation's truth."""

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices

from omicsviewer.gui.shell.window import MainWindow
from omicsviewer.methods.simulation.cohort import CohortParameters, plan_cohort
from omicsviewer.model.progress import Progress
from omicsviewer.study import demo, tables
from tests.gui import driving, finding
from tests.gui.shell.asking import press_enter, with_file
from tests.studies import by_feature, read_rows

SMALLER = CohortParameters(runs=36, features=50)
STEPS = ["Areas", "Molecules", "Normalized", "Imputed", "Purified"]


@pytest.fixture
def browser(monkeypatch):
    """The pages that the window asks to have shown."""
    pages = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: pages.append(url.toLocalFile()))
    return pages


def use(qtbot, window, *names):
    for name in names:
        finding.use(window, name)
        driving.wait_idle(qtbot, window)


def walk_through_the_workspaces(qtbot, window):
    use(qtbot, window, "Open the demo", "Accept")
    use(qtbot, window, "Annotate$", "Features$", "One row for each molecule", "Apply as a new table")
    use(
        qtbot, window, "Normalize$", "Apply as a new table", "Show the missing values", "Apply as a new table"
    )
    use(qtbot, window, "Deconvolve$", "Purify$", "Apply as a new table")
    use(qtbot, window, "Compare$", "Keep")
    finding.use(window, "Plan$")
    finding.fill_in(window, "Repeats", "2")
    finding.fill_in(window, "Values", "6, 40")
    driving.wait_idle(qtbot, window)
    use(qtbot, window, "Keep")


def export_and_report(qtbot, window, folder):
    folder.mkdir()
    finding.use(window, "Export")
    with_file(qtbot, window, lambda: press_enter(qtbot, window), folder)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    with_file(qtbot, window, lambda: finding.use(window, "Write the report"), folder / "report.html")


def compounds(features, truth):
    """The planted compound of each feature that is a monoisotopic peak."""
    found = {}
    for name, row in features.items():
        away = np.abs(truth.rt - float(row["rt"])) + 1e3 * (np.abs(truth.mz - float(row["mz"])) > 0.01)
        if away.min() < 15:
            found[name] = int(away.argmin())
    return found


def numbers(rows):
    """Without the first column, which names the row."""
    return np.array([[float(cell or "nan") for cell in list(row.values())[1:]] for row in rows])


def check_review_and_tables(folder, cohort, compound_of):
    judged = [row for row in read_rows(folder / "features.csv") if row["verdict"] != "unreviewed"]
    assert [(row["verdict"], row["flagged"]) for row in judged] == [("accepted", "true")]
    assert float(judged[0]["correlation_after"]) > float(judged[0]["correlation_before"])

    molecules = by_feature(folder / "tables" / "Molecules.csv")
    assert len({compound_of[name] for name in molecules if name in compound_of}) >= 0.95 * SMALLER.features
    assert len(molecules) < 1.2 * SMALLER.features  # the isotopes are gone

    raw, normalized, imputed = (numbers(read_rows(folder / "tables" / f"{name}.csv")) for name in STEPS[1:4])
    is_qc = [sample.type == "qc" for sample in cohort.samples]
    before, after = (np.nanmedian(np.nanstd(np.log(each[:, is_qc]), axis=1)) for each in (raw, normalized))
    assert after < before / 2
    assert np.isnan(normalized).any() and np.isfinite(imputed).all()


def check_sources(folder, truth, compound_of):
    shares = numbers(read_rows(folder / "proportions.csv"))
    tissues = truth.proportions.shape[1]
    agreement = np.corrcoef(truth.proportions.T, shares.T)[:tissues, tissues:]
    assert agreement.max(axis=1).min() > 0.85
    markers = {
        (compound_of.get(row["feature_id"]), row["source"]) for row in read_rows(folder / "markers.csv")
    }
    planted = [(i, f"source_{agreement[t].argmax() + 1}") for i, t in enumerate(truth.marker_of) if t >= 0]
    assert len(markers & set(planted)) >= 0.75 * len(planted)


def check_hits(folder, truth, compound_of):
    hits = [row for row in read_rows(folder / "tests.csv") if row["hit"] == "true"]
    assert {row["table"] for row in hits} == {"Purified"}
    planted = np.array([truth.log2_fold_change[compound_of[row["feature_id"]]] for row in hits])
    right = np.sign(planted) == np.sign([float(row["log2_fold_change"]) for row in hits])
    assert right.sum() >= 0.6 * np.count_nonzero(truth.log2_fold_change)
    assert (~right).sum() <= 1


def state(study):
    values = {name: tables.load(study, name, Progress()).values.tobytes() for name in tables.entries(study)}
    return values, repr(study.rows()), study.next_undo()


def test_the_demo_leads_to_the_planted_answers(qtbot, window, browser, monkeypatch, tmp_path):
    fill, folder = demo.fill_with_demo, tmp_path / "results"
    monkeypatch.setattr(demo, "fill_with_demo", lambda study, _, progress: fill(study, SMALLER, progress))
    walk_through_the_workspaces(qtbot, window)
    assert tables.lineage(window.session.study, "Purified") == STEPS
    export_and_report(qtbot, window, folder)

    cohort = plan_cohort(SMALLER)
    compound_of = compounds(by_feature(folder / "features.csv"), cohort.truth)
    check_review_and_tables(folder, cohort, compound_of)
    check_sources(folder, cohort.truth, compound_of)
    check_hits(folder, cohort.truth, compound_of)
    few, many = read_rows(folder / "plan.csv")
    assert (few["samples"], many["samples"]) == ("6", "40")
    assert float(few["markers_detected"]) < float(many["markers_detected"])
    assert browser == [(folder / "report.html").as_posix()]
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert all(word in report for word in (*STEPS[1:], "Solution", "Scenario"))

    left = state(window.session.study)
    assert window.close()
    again = driving.show(qtbot, MainWindow())
    use(qtbot, again, "Demo")  # among the recent studies
    assert again.workspace_name == "Plan" and not again.session.why_read_only()
    assert state(again.session.study) == left
