import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from omicsviewer.formats.runs import write_mzml
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.simulation.glycan_runs import serum_block, simulate_glycan_run
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_edits
from omicsviewer.study.annotation import fits, records
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.study import Study
from tests.gui import driving
from tests.gui.plots.mouse import pixel


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """Three glycans that elute within six seconds."""
    folder = tmp_path_factory.mktemp("glycans")
    write_mzml(folder / "serum.mzML", simulate_glycan_run(serum_block()))
    with Study.create(folder / "study.omicsviewer") as study:
        study.store.logs_edits = False
        run_edits.add_runs(study, run_edits.check_runs([folder / "serum.mzML"], Progress()))
        study.set_settings(records.GLYCAN_PARAMETERS, GlycanParameters("permethylated", reduced=True))
        assert annotate(study, records.GLYCANS, None, Progress()) == []
    return folder / "study.omicsviewer"


@pytest.fixture
def part(qtbot, window, searched, tmp_path):
    window.session.set_study(Study.open(tmp_path / shutil.copy(searched, tmp_path)))
    window.show_workspace("Annotate")
    driving.press(window, "G")
    part = window.workspace("Annotate").part
    driving.wait_idle(qtbot, window)
    return part


def node_of(part, mz):
    graph = part.evidence.coelution.graph
    return next(place for place, node in enumerate(graph.nodes) if node.name.startswith(f"{mz:.2f}"))


def test_an_ion_is_chosen_in_any_view_and_corrected(part):
    view, ions, found = part.evidence.coelution, part.evidence.ions, part.current.chosen.molecule
    graph, last = view.graph, len(found.ions) - 1
    assert sum(node.bold for node in graph.nodes) == len(view.eics.bundle.names) == len(found.ions) > 2
    driving.click_cell(ions.table, 1)
    assert graph.selected == node_of(part, found.ions[1].mz)
    assert view.eics.bundle.names[view.eics.bundle.highlighted] == graph.nodes[graph.selected].name
    driving.click(graph, graph.places[node_of(part, found.ions[last].mz)])
    assert (ions.table.selected_rows()[0][0], ions.adduct.currentText()) == (last, found.ions[last].label)

    ions.adduct.setFocus()
    driving.press(part, "Up" if ions.adduct.currentIndex() else "Down")
    changed = part.current.chosen.molecule.ions[last]
    assert changed.label != found.ions[last].label
    assert abs(changed.error_ppm) > 100
    assert changed.label in graph.nodes[graph.selected].name
    driving.press(part, "Del")
    assert part.current.chosen.molecule.ions == found.ions[:-1]
    assert graph.nodes[node_of(part, changed.mz)].hollow
    assert not ions.take_out.isEnabled()
    driving.press(part, "Ctrl+Z", "Ctrl+Z")
    assert part.current.chosen.molecule == found

    stranger = part.molecules.table.rows[1]
    driving.double_click(graph, graph.places[node_of(part, stranger.molecule.ions[0].mz)])
    assert part.molecules.table.current_row().id == stranger.id
    driving.press(part, "A")
    assert [row.id for row in part.current.shown if row.verdict == "accepted"] == [stranger.id]


def test_the_slider_regroups_live_in_place_and_is_one_edit(qtbot, window, part):
    current, graph, study = part.current, part.evidence.coelution.graph, window.session.study
    slider, found = part.tuning.form.fields["correlation"].slider, current.chosen.molecule

    def layout():
        return {
            node.name.split()[0]: pixel(graph, *at)
            for node, at in zip(graph.nodes, graph.places, strict=True)
        }

    before, edges, edits = layout(), len(graph.edges), len(study.history())
    handle, y = window.windowHandle(), slider.height() // 2
    start, end = (slider.mapTo(window, QPoint(round(x * slider.width()), y)) for x in (0.78, 1))
    QTest.mousePress(handle, driving.LEFT, driving.PLAIN, start)
    QTest.mouseMove(handle, end)
    driving.wait_idle(qtbot, window)
    assert (current.trial.used.correlation, len(study.history())) == (1, edits)
    assert len(graph.edges) < edges
    assert sum(node.bold for node in graph.nodes) == len(part.evidence.ions.table.rows) < len(found.ions)
    assert layout() == before

    QTest.mouseRelease(handle, driving.LEFT, driving.PLAIN, end)
    assert part.stale.isHidden()
    driving.wait_idle(qtbot, window)
    assert (current.state, current.trial, len(study.history())) == (fits.State.CURRENT, None, edits + 1)
    assert current.chosen.molecule.ions[0].mz == found.ions[0].mz
    assert list(layout()) == list(before)  # a warning above the graph may have taken some of its height
    driving.press(part, "Ctrl+Z")
    driving.wait_idle(qtbot, window)
    assert (current.chosen.molecule, len(graph.edges), layout()) == (found, edges, before)


def test_a_composition_is_clicked_or_typed_and_a_library_loaded(qtbot, window, part, tmp_path, monkeypatch):
    current, box, library = part.current, part.evidence.compositions, tmp_path / "mine.txt"
    isomers = ["HexNAc4Hex5NeuAc2", "HexNAc4Hex4Fuc1NeuAc1NeuGc1"]
    found = current.chosen.molecule
    driving.press(part, "C")
    driving.type_into(box.entry, "sugar")
    assert "not a composition" in box.note.text()
    driving.type_into(box.entry, "H3N2")
    assert current.chosen.molecule.compositions == ("HexNAc2Hex3", *found.compositions)
    assert "outside" in box.note.text()
    assert part.molecules.table.hasFocus()
    order = [row.name for row in box.table.rows]
    driving.click_cell(box.table, order.index(found.compositions[0]), 1)
    assert current.chosen.molecule.compositions == found.compositions
    driving.press(part, "Ctrl+Z", "Ctrl+Z")

    library.write_text("\n".join([found.compositions[0], *isomers]))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(library), ""))
    part.tuning.load.trigger()
    driving.wait_idle(qtbot, window)
    assert "mine.txt" in part.tuning.library.text()
    assert current.state is fits.State.CURRENT
    assert {name for row in current.shown for name in row.molecule.compositions} <= {
        found.compositions[0],
        *isomers,
    }

    # This setting needs the run again, and so waits to be asked.
    part.tuning.form.committed.emit(replace(part.current.parameters, derivative="native"))
    driving.wait_idle(qtbot, window)
    assert part.stale.isVisible()
    part.molecules.search.setText("nothing like it")
    assert "filter" in part.evidence.coelution.graph.placeholder
    assert not part.evidence.compositions.entry.isEnabled()
