"""The objective: live while a model converges, and then the result's."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.charts import CurvesPlot
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.model.arrays import Floats


class ObjectivePlot(CurvesPlot):
    def __init__(self, current: Current) -> None:
        super().__init__("Objective", "Iteration", "Gain")
        self._current = current
        self.x_axis.whole_numbers = True
        current.advanced.connect(self.redraw)
        current.state_changed.connect(self.redraw)
        theme.notifier().changed.connect(self.redraw)

    @Slot()
    def redraw(self) -> None:
        current, view = self._current, self._current.view
        if not self.isVisible():
            return
        live = view is None or (current.runner.running and not current.stored)
        self.set_title("Objective, converging…" if live else "Objective")
        if view and not live:
            self._draw(view.purified.objective, view.purified.second_step)
        else:
            self._draw(current.objective, 0)

    def _draw(self, objective: Floats, second_step: int) -> None:
        """Each step has an objective of its own, so each starts from zero."""
        self.set_placeholder("" if len(objective) else "No iteration has ended yet.")
        starts = [second_step] * (0 < second_step < len(objective))
        x, steps = np.split(np.arange(1.0, len(objective) + 1), starts), np.split(objective, starts)
        names, colours = ["step 1", "step 2"][: len(steps)], theme.category_colours(len(steps))
        self.show_curves(x, [step - step[:1] for step in steps], colours, names)
        self.set_key(Swatches(list(map(Swatch, names, colours))) if starts else None)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()
