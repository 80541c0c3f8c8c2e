"""The objective: live while a model converges, and then the result's."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.charts import CurvesPlot
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.model.arrays import Floats
from omicsviewer.study.purification.records import Purified

_VISIBLE_FALL = 0.01  # of the whole curve's height


def _iterated(purified: Purified) -> Floats:
    """Without IPM's second step, which is solved at once and has an objective of its own."""
    return purified.objective[: purified.second_step or None]


def _level_set_at(purified: Purified) -> int:
    """The iteration after which IPM gives up some fit to correct the level of purity; 0 if it does not."""
    if not purified.second_step:
        return 0
    curve = _iterated(purified)
    falls = np.flatnonzero(-np.diff(curve) > _VISIBLE_FALL * np.ptp(curve))
    return int(falls[0]) + 1 if len(falls) else 0


def about_objective(purified: Purified) -> str:
    fall = (
        "From the dashed line on it falls on purpose: the best fit takes some of the cases' own variation for "
        "contamination, so the level of purity is corrected. "
    )
    return (
        "The curve is the gain in log likelihood for each value while the purities are fitted; it rises until it is "
        f"flat. {fall if _level_set_at(purified) else ''}The pure profiles then follow in one step."
    )


class ObjectivePlot(CurvesPlot):
    def __init__(self, current: Current) -> None:
        super().__init__("Objective", "Iteration", "Gain in fit")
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
            self._draw(_iterated(view.purified), _level_set_at(view.purified))
        else:
            self._draw(current.objective, 0)

    def _draw(self, objective: Floats, level_set_at: int) -> None:
        self.set_placeholder("" if len(objective) else "No iteration has ended yet.")
        iterations, gain = np.arange(1.0, len(objective) + 1), objective - objective[:1]
        self.show_curves([iterations], [gain], [self.ink(0.8)], ["objective"], level_set_at)
        note = Swatch("level of purity corrected, at some cost in fit", self.ink(0.45), "s")
        self.set_key(Swatches([note]) if level_set_at else None)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()
