"""The first page: everything that answers a setting, at one glance."""

from itertools import cycle

import numpy as np
from PySide6.QtCore import Slot

from omicsviewer.gui.deconvolve.purify.charts import CompositionPlot, span
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.objective import ObjectivePlot
from omicsviewer.gui.deconvolve.purify.page import WORKING, Page
from omicsviewer.gui.deconvolve.purify.view import View, rows_of
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.model.arrays import Floats, Ints

_SHADES = (100, 140, 75, 120, 60)  # percent of a colour's brightness


class PurityPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.by_group = True  # or each control by itself
        self.composition, self.objective = CompositionPlot(), ObjectivePlot(current)
        self.before, self.after = Scatter("PCA before", "PC 1", "PC 2"), Scatter("PCA after", "PC 1", "PC 2")
        grid = plot_grid(self)
        grid.addWidget(self.composition, 0, 0, 1, 2)
        grid.addWidget(self.before, 1, 0)
        grid.addWidget(self.after, 1, 1)
        grid.addWidget(self.objective, 2, 0, 1, 2)
        for place, share in enumerate((36, 40, 24)):
            grid.setRowStretch(place, share)
        for axis in "xy":
            link([self.before, self.after], axis)
        self.picks_samples(self.composition)
        for plot in (self.before, self.after):
            plot.picked.connect(self._on_points)

    def toggle_parts(self) -> None:
        self.by_group = not self.by_group
        self.redraw()

    def draw(self, view: View) -> None:
        self._say("")
        self._draw_composition(view)
        projection = view.purified.projection
        both = np.vstack([projection.before, projection.after])
        names = [
            f"{name}  ·  {group}" for name, group in zip(projection.samples, projection.groups, strict=True)
        ]
        for plot, points in ((self.before, projection.before), (self.after, projection.after)):
            plot.set_points(points, self.colours_of(projection.groups), names)
            plot.set_labels(*(f"PC {k + 1} ({share:.0f} %)" for k, share in enumerate(projection.explained)))
            plot.set_key(self.key_to(projection.groups))
            plot.set_home(span(both[:, 0]), span(both[:, 1]))

    def _draw_composition(self, view: View) -> None:
        purified, key, plot = view.purified, self.group_parts(view), self.composition
        shares, parts = purified.group_shares, key
        if view.model != "ddm":
            if not self.by_group:
                shares, parts = self._each_control(view)
            pure = Swatch("pure", self.colours[view.groups[0]])
            shares, parts, key = np.column_stack([purified.purity, shares]), [pure, *parts], [pure, *key]
        plot.set_title("Sources and noise" if view.model == "ddm" else "Purity and contaminants")
        plot.show_shares(np.nan_to_num(shares), purified.samples, parts, view.arrangement())
        plot.set_key(Swatches(key))

    def _each_control(self, view: View) -> tuple[Floats, list[Swatch]]:
        """Group after group, each in shades of its colour."""
        purified, names = view.purified, view.purified.names
        group_of = dict(zip(purified.projection.samples, purified.projection.groups, strict=True))
        order = np.argsort([view.groups.index(group_of[name]) for name in names], kind="stable")
        shaded = zip((names[k] for k in order), cycle(_SHADES))
        parts = [Swatch(name, self.colours[group_of[name]].lighter(shade)) for name, shade in shaded]
        return purified.shares[:, order], parts

    def draw_nothing(self) -> None:
        self._say(WORKING)

    def _say(self, placeholder: str) -> None:
        for plot in (self.composition, self.before, self.after):
            plot.set_placeholder(placeholder)

    def draw_selection(self, view: View) -> None:
        self.composition.set_selected(rows_of(view.purified.samples, self.current.samples))
        for plot in (self.before, self.after):
            plot.set_selected(rows_of(view.purified.projection.samples, self.current.samples))

    @Slot(object)
    def _on_points(self, rows: Ints) -> None:
        if view := self.current.view:
            self.current.select_samples(view.purified.projection.samples[row] for row in rows)
