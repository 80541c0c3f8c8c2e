import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPalette

from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot, link
from omicsviewer.model.errors import InputError
from tests.gui.plots.mouse import double_click, drag, hover, pixel


def shown(qtbot, plot):
    qtbot.addWidget(plot)
    plot.resize(500, 300)
    with qtbot.waitExposed(plot):
        plot.show()
    return plot


@pytest.fixture
def plot(qtbot):
    plot = Plot("EIC <b>", "Time (s)", "Area <i> & more")
    plot.bundle = CurveBundle(width=3)
    plot.addItem(plot.bundle)
    plot.bundle.set_curves([[0, 5, 10], [0, 10]], [[1, 1, 1], [3, 3]], ["#f00", "#00f"], ["=low", "high"])
    plot.set_home((0, 10), (0, 4))
    return shown(qtbot, plot)


def colour_at(plot, x, y):
    return plot.viewport().grab().toImage().pixelColor(pixel(plot, x, y)).name()


@given(st.floats(-1e15, 1e15, allow_subnormal=False))
def test_a_short_number_reads_back_as_the_number(value):
    assert float(short_number(value)) == pytest.approx(value, rel=1e-3)


def test_curves_are_drawn_where_they_lie_and_found_there(plot):
    assert (colour_at(plot, 7, 1), colour_at(plot, 7, 3)) == ("#ff0000", "#0000ff")
    assert [plot.bundle.nearest(7, y) for y in (1.05, 2, 2.95)] == [0, None, 1]
    plot.bundle.highlight(1)
    assert colour_at(plot, 7, 1) != "#ff0000"


def test_a_large_bundle_keeps_its_place_while_its_image_is_stretched(plot):
    heights = np.linspace(1, 2, 600)[:, None] * np.ones(200)
    plot.bundle.set_curves(np.linspace(0, 10, 200), heights, ["#f00"] * 600)
    assert colour_at(plot, 5, 1.5) == "#ff0000"
    plot.view.setRange(xRange=(4, 9), yRange=(1.2, 3), padding=0)
    assert colour_at(plot, 5, 1.95) == "#ff0000"
    assert colour_at(plot, 5, 2.05) == plot.ink(0).name()


def test_keys_and_drags_move_linked_plots_and_reset_brings_both_home(qtbot, plot):
    other = shown(qtbot, Plot("Other", "x", "y"))
    other.set_home((0, 10), (0, 1))
    link([plot, other])
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    assert other.view.viewRange() == [pytest.approx([1, 9]), [0, 1]]
    drag(plot, (5, 2), (3, 2))
    assert other.view.viewRange()[0] == pytest.approx([3, 11], abs=0.1)
    drag(plot, (5, 1), (7, 3), Qt.KeyboardModifier.ShiftModifier)
    assert other.view.viewRange()[0] == pytest.approx([5, 7], abs=0.2)
    qtbot.keyClick(other, Qt.Key.Key_0)
    assert plot.view.viewRange() == [[0, 10], [0, 4]]


def test_hover_and_double_click_give_data_coordinates_unless_empty(qtbot, plot):
    hover(plot, 5, 2)
    assert "Time (s)" in plot.readout
    with qtbot.waitSignal(plot.double_clicked) as signal:
        double_click(plot, 8, 1)
    assert signal.args == pytest.approx([8, 1], abs=0.05)
    plot.set_placeholder("Nothing yet")
    hover(plot, 6, 2)
    assert plot.readout == ""


def test_exports_hold_the_data_and_keep_text_as_text(plot, tmp_path):
    plot.set_key(Swatches([Swatch("a<b", "#0f0")]))
    for name in ("a.csv", "a.svg", "a.png"):
        plot.save(tmp_path / name)
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[:2] == [["Curve", "Time (s)", "Area <i> & more"], ["'=low", "0.0", "1.0"]]
    assert len(rows) == 6
    words = " ".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert all(text in words for text in ("EIC <b>", "a<b", "<i>"))
    assert QImage(str(tmp_path / "a.png")).pixelColor(pixel(plot, 7, 3) * 3).name() == "#0000ff"
    with pytest.raises(InputError, match="not a folder"):
        plot.save(tmp_path / "a.csv" / "b.png")


def test_the_plot_follows_the_palette(qapp, plot):
    usual = qapp.palette()
    dark = QPalette(usual)
    dark.setColor(QPalette.ColorRole.Base, QColor("#101820"))
    qapp.setPalette(dark)
    qapp.processEvents()
    seen = colour_at(plot, 5, 2)
    qapp.setPalette(usual)
    assert seen == "#101820"


def test_a_heat_map_names_the_cell_under_the_mouse(qtbot):
    heatmap = Heatmap("Map", "Time (s)", "Run", "Height")
    heatmap.set_values(np.array([[0, 7.0], [np.nan, 3]]), (10, 30), names=["first", "second"])
    heatmap.set_home((10, 30), (0.5, 2.5))
    hover(shown(qtbot, heatmap), 25, 1)
    assert heatmap.readout.startswith("first") and heatmap.readout.endswith("Height 7")
    assert colour_at(heatmap, 15, 2) == heatmap.ink(0).name()
    assert list(heatmap.table()[1])[3] == ("second", 25, 3)
