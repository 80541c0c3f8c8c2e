"""The first page: everything that answers a setting, at one glance."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent

from omicsviewer.gui.deconvolve.parts import plot_grid
from omicsviewer.gui.deconvolve.purify.charts import CompositionPlot, ObjectivePlot, span
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.page import Page
from omicsviewer.gui.deconvolve.purify.view import View, rows_of
from omicsviewer.gui.plots.legend import Swatch
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.model.arrays import Ints


class PurityPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.by_group = True  # or each control, or source, by itself
        self.composition, self.objective = CompositionPlot(), ObjectivePlot()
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
        current.advanced.connect(self._draw_objective)
        current.state_changed.connect(self._draw_objective)

    def toggle_parts(self) -> None:
        self.by_group = not self.by_group
        self.redraw()

    def draw(self, view: View) -> None:
        self._say("")
        purified, parts = view.purified, self.parts(view, by_group=self.by_group)
        shares = purified.group_shares if self.by_group else purified.shares
        if view.model != "ddm":
            shares, parts = (
                np.column_stack([purified.purity, shares]),
                [Swatch("pure", self.colours[view.groups[0]]), *parts],
            )
        self.composition.set_title("Sources and noise" if view.model == "ddm" else "Purity and contaminants")
        self.composition.show_shares(np.nan_to_num(shares), view.purified.samples, parts, view.arrangement())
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
        self._draw_objective()

    def draw_nothing(self) -> None:
        self._say("Purifying…")

    def _say(self, placeholder: str) -> None:
        for plot in (self.composition, self.before, self.after):
            plot.set_placeholder(placeholder)

    def draw_selection(self, view: View) -> None:
        self.composition.set_selected(rows_of(view.purified.samples, self.current.samples))
        for plot in (self.before, self.after):
            plot.set_selected(rows_of(view.purified.projection.samples, self.current.samples))

    @Slot()
    def _draw_objective(self) -> None:
        current, view = self.current, self.current.view
        if not self.isVisible():
            return
        if view and (current.stored or not current.runner.running):
            self.objective.show_result(view.purified)
        else:
            self.objective.show_objective(current.objective, 0, "Objective, converging…")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw_objective()

    @Slot(object)
    def _on_points(self, rows: Ints) -> None:
        if view := self.current.view:
            self.current.select_samples(view.purified.projection.samples[row] for row in rows)
