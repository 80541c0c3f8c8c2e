"""Whether to trust the result. Each model has a check of its own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.charts import CurvesPlot
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.groups_check import GroupsCheck
from omicsviewer.gui.deconvolve.purify.objective import ObjectivePlot, about_objective
from omicsviewer.gui.deconvolve.purify.page import WORKING, Page
from omicsviewer.gui.deconvolve.purify.view import View
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import label, percent, restyle
from omicsviewer.methods.purification.spm.convergence import ENOUGH, LIMIT, Convergence


class ChainsCheck(Page):
    """SPM: R-hat of each quantity, and the traces of the chosen one."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self._shown: Convergence  # that the rows belong to
        self.mean, self.worst = (
            CurvesPlot(title, "Sweep (warm-up ends at the dashed line)", "Area (relative)")
            for title in ("Mean of all peaks", "Worst peak")
        )
        self.quantities = Table(self._columns(), key=int)
        self.quantities.setAccessibleName("R-hat by quantity")
        self.quantities.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.quantities.current_changed.connect(self._draw_traces)
        grid = plot_grid(self)
        for place, widget in enumerate(list[QWidget]([self.quantities, self.mean, self.worst])):
            grid.addWidget(widget, place, 0)
            grid.setRowStretch(place, 4 if place else 3)

    def _columns(self) -> list[Column]:
        def number(title: str, field: str, text: Callable[[float], str], help: str) -> Column:
            def value(row: int) -> float:
                return float(getattr(self._shown, field)[row])

            return Column(title, value, lambda row: text(value(row)), help, numeric=True)

        return [
            Column("Quantity", lambda row: self._shown.quantities[row]),
            number("Median R-hat", "rhat", "{:.3f}".format, "Over the peaks. It is 1 when the chains agree."),
            number(
                f"{100 * ENOUGH:.0f}th percentile", "rhat_high", "{:.3f}".format, "Of R-hat, over the peaks."
            ),
            number(
                f"Peaks within {LIMIT}",
                "agreeing",
                partial(percent, decimals=1),
                "Only the areas count for purification.",
            ),
        ]

    def draw(self, view: View) -> None:
        if view.purified.convergence:
            self._shown = view.purified.convergence
            self.quantities.set_rows(range(len(self._shown.quantities)))
            self.quantities.select(self.quantities.current_row() or 0)
            self._draw_traces()

    @Slot()
    def _draw_traces(self) -> None:
        shown, view, row = self._shown, self.current.view, self.quantities.current_row() or 0
        if view is None:
            return
        feature, sample = shown.worst_peak
        self.worst.set_title(f"Worst peak: {view.table.label(feature)} in {view.table.samples[sample]}")
        names = [f"chain {chain + 1}" for chain in range(shown.traces.shape[1])]
        colours = theme.category_colours(2 + len(names))[2:]  # not those of cases and controls
        for plot, traces in ((self.mean, shown.traces), (self.worst, shown.worst_traces)):
            plot.set_labels(plot.x_label, f"{shown.quantities[row]} (relative)")
            plot.show_curves(shown.sweeps, traces[row], colours, names, shown.warm_up)
            plot.set_key(Swatches(list(map(Swatch, names, colours))))


class CheckPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.verdict = label(wrap=True)
        self.verdict.setContentsMargins(10, 8, 10, 4)
        self.caption = label(role="muted", wrap=True)
        self.caption.setContentsMargins(10, 0, 10, 8)
        self.objective, self.chains, self.groups = (
            ObjectivePlot(current),
            ChainsCheck(current),
            GroupsCheck(current),
        )
        self._checks: dict[str, QWidget] = {"ipm": self.objective, "spm": self.chains, "ddm": self.groups}
        self._stack = QStackedWidget()
        for check in self._checks.values():
            self._stack.addWidget(check)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.verdict)
        column.addWidget(self._stack, 1)
        column.addWidget(self.caption)

    def draw(self, view: View) -> None:
        self.verdict.setText(view.purified.check)
        restyle(self.verdict, "role", "good" if view.purified.converged else "warning")
        self._stack.setCurrentWidget(self._checks[view.model])
        self.caption.setText(about_objective(view.purified))
        self.caption.setVisible(view.model == "ipm")

    def draw_nothing(self) -> None:
        self.verdict.setText(WORKING)
        self.caption.hide()
        restyle(self.verdict, "role", "muted")
        self._stack.setCurrentWidget(self.objective)
