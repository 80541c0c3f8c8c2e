import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.gui.plots.coelution import Coelution, Member, shade_colour, split
from omicsviewer.gui.plots.graph import ring
from tests.gui import driving
from tests.gui.plots.mouse import pixel

TIMES = np.arange(0.0, 61)
LINKS = [(0, 1, 0.99), (0, 2, 0.91), (2, 3, 0.97)]


def members(shades=(0, 0, 1, 1, None)):
    return [
        Member(f"key {i}", f"=ion <{i}>", shade, 100 / (i + 1), f"about {i}")
        for i, shade in enumerate(shades)
    ]


@pytest.fixture
def view(qtbot):
    view = Coelution(None)
    view.frame = driving.show(qtbot, split(view.graph, view.eic_pane, 0.55), (760, 320))
    view.picked.connect(view.select)
    view.show_members(members(), LINKS)
    view.show_traces(
        [(TIMES, (9 - i) * np.exp(-(((TIMES - 10 - 10 * i) / 3) ** 2))) for i in range(5)], (0, 60)
    )
    return view


@given(st.integers(0, 80))
def test_the_ring_gives_each_name_a_line_of_its_own(count):
    places = ring(count)
    assert np.allclose(np.hypot(*places.T), np.ones(count))
    for side in (places[places[:, 0] < 0], places[places[:, 0] > 0]):
        assert (abs(np.diff(side[:, 1])) >= 2 / (count / 2 + 1)).all()


def test_a_node_and_its_curve_answer_to_each_other(view):
    graph, bundle = view.graph, view.eics.bundle
    assert sorted(bundle.names) == ["=ion <0>", "=ion <1>"]
    driving.hover(graph, graph.places[3])
    assert (graph.readout, bundle.names[bundle.highlighted]) == ("about 3", "=ion <3>")
    driving.hover(view.eics, (20, 1))
    driving.click(view.eics, (20, 1))
    assert (graph.selected, len(bundle.names)) == (1, 2)
    driving.click(graph, graph.places[4] + [0.25, 0])  # on its name
    assert graph.selected == 4


def test_regrouping_recolours_the_nodes_where_they_are(view):
    graph = view.graph
    before = [pixel(graph, *place) for place in graph.places]
    assert graph.viewport().grab().toImage().pixelColor(before[2]).name() == shade_colour(1).name()
    view.show_members(members((0, 0, 0, 0, 0)), LINKS[:1])
    assert [pixel(graph, *place) for place in graph.places] == before
    assert graph.viewport().grab().toImage().pixelColor(before[2]).name() == shade_colour(0).name()


def test_the_graph_is_saved_as_its_edges(view, tmp_path):
    for suffix in ("csv", "svg", "png"):
        view.graph.save(tmp_path / f"graph.{suffix}")
    rows = list(csv.reader((tmp_path / "graph.csv").read_text().splitlines()))
    assert rows[:2] == [["From", "To", "Correlation"], ["'=ion <0>", "'=ion <1>", "0.99"]]
    assert "=ion &lt;4&gt;" in (tmp_path / "graph.svg").read_text()
