from dataclasses import replace
from pathlib import Path

from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable
from omicsviewer.study import tables
from omicsviewer.study.study import Study
from tests.gui import driving


def features_of(qtbot, window, study):
    window.session.set_study(study)
    driving.wait_idle(qtbot, window)
    window.show_workspace("Annotate")
    driving.press(window, "F")
    part = window.workspace("Annotate").part
    driving.wait_idle(qtbot, window)
    return part


def test_molecules_are_browsed_and_become_tables(qtbot, window, aligned):
    part = features_of(qtbot, window, aligned)
    assert window.focusWidget() is part.molecules.table
    driving.press(part, "Down")
    driving.wait_idle(qtbot, window)
    group, page, view = part.current.chosen, part.evidence, part.current.view
    graph = page.coelution.graph
    assert group is part.molecules.table.rows[1]
    assert len(graph.nodes) == len(page.coelution.eics.bundle.names) == len(group.rows) > 1
    driving.click(graph, graph.places[1])
    picked = page.table.selected_rows()[0]
    assert picked.label == group.labels[1]
    assert "M+" in picked.label

    driving.type_into(part.molecules.search, f"{picked.mz:.3f}")
    assert part.molecules.table.rows == [group]
    driving.press(part, "T", "M", "T")
    driving.wait_idle(qtbot, window)
    made = tables.entries(aligned)
    assert (made["Labelled"].features, made["Molecules"].features) == (len(view.areas), len(view.groups))
    assert "Molecules" in part.onward.message.text()
    driving.press(part, "Ctrl+Z")
    assert "Molecules" not in tables.entries(aligned) and not part.onward.isVisible()

    driving.drag_slider(part.tuning.form.fields["correlation"].slider, 1)
    driving.wait_idle(qtbot, window)
    assert len(part.current.view.groups) > len(view.groups)
    with qtbot.waitSignal(window.session.feature_wanted) as wanted:
        driving.press(part, "E")
    assert (wanted.args, window.workspace_name) == ([picked.id], "Align")
    driving.wait_idle(qtbot, window)


def test_it_says_what_it_needs_and_works_on_a_table_alone(qtbot, window, aligned, tmp_path):
    areas, study = tables.load(aligned, tables.AREAS, Progress()), Study.create(tmp_path / "new.omicsviewer")
    part = features_of(qtbot, window, study)
    assert part.empty_state.isVisible()
    assert part.empty_state.button.text() == "Add runs…"
    tables.add_imported(study, ImportedTable(replace(areas, annotations={})), Path("bare"))
    driving.wait_idle(qtbot, window)
    assert "m/z and time" in part.advice.explanation.text()
    assert not part.make_table.isEnabled()

    tables.add_imported(study, ImportedTable(areas), Path("full"))
    driving.wait_idle(qtbot, window)
    assert part.tuning.table.name == "full"
    assert part.current.chosen.labels[0] == "M"
    part.tuning.polarity.setFocus()
    driving.press(part, "Down")
    driving.wait_idle(qtbot, window)
    assert part.current.chosen.labels[0] == "[M+H]+"
    assert part.evidence.note.isVisible()
    assert not part.evidence.in_align.isEnabled()
