"""The first page."""

from dataclasses import replace

from PySide6.QtCore import Slot

from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.marker_map import MarkerMap
from omicsviewer.gui.deconvolve.unmix.mdl import MdlPlot
from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.deconvolve.unmix.proportions import ProportionsPlot
from omicsviewer.gui.deconvolve.unmix.simplex import SimplexPlot
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.study.deconvolution.exploring import View


class SimplexPage(Page):
    """Everything that answers a slider, at one glance."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.simplex, self.mdl, self.proportions = SimplexPlot(), MdlPlot(), ProportionsPlot()
        self.heat = MarkerMap(current)
        grid = plot_grid(self)
        grid.addWidget(self.simplex, 0, 0, 2, 1)
        grid.addWidget(self.mdl, 0, 1)
        grid.addWidget(self.heat, 1, 1)
        grid.addWidget(self.proportions, 2, 0, 1, 2)
        for place, share in enumerate((35, 38, 27)):
            grid.setRowStretch(place, share)
        for place, share in enumerate((63, 37)):
            grid.setColumnStretch(place, share)
        self.simplex.picked.connect(current.select)
        self.simplex.opened.connect(current.open_eic)
        self.mdl.chosen.connect(self._choose_count)

    def draw(self, view: View) -> None:
        self.simplex.show_view(view, self.colours)
        self.mdl.show_view(view)
        self.draw_proportions(self.proportions, view)

    def draw_selection(self, view: View) -> None:
        self.simplex.set_selected(self.current.selected)
        self.heat.show_view(view, self.colours)

    @Slot(int)
    def _choose_count(self, count: int) -> None:
        self.current.change(parameters=replace(self.current.request.parameters, sources=count))
