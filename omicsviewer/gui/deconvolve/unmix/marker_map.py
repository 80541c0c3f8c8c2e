"""The markers' heat map."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QColor

from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Ramp
from omicsviewer.gui.plots.shapes import Bars
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.model.arrays import Ints
from omicsviewer.study.deconvolution.exploring import View

_MARKERS_EACH = 25
_MOST_ROWS = 300


class MarkerMap(Heatmap):
    """The selected features if there are several, and else each source's best markers."""

    def __init__(self, current: Current) -> None:
        super().__init__("Markers", "Samples", "Features", "Share of its highest")
        self._current = current
        self.rows: Ints = np.empty(0, int)
        self._samples: list[str] = []
        self.view.invertY()
        self.x_axis.whole_numbers = True
        self.strip = Bars()
        self.addItem(self.strip)
        self.clicked.connect(self._on_clicked)
        self.double_clicked.connect(self._on_double_clicked)

    def show_view(self, view: View, colours: Sequence[QColor]) -> None:
        arrangement, chosen = self._current.arrangement(view), self._current.selected
        markers, order = view.solution.markers, arrangement.order
        if len(chosen) > 1:
            rows = chosen[np.argsort(-markers.score[chosen], kind="stable")[:_MOST_ROWS]]
            rows = rows[np.argsort(markers.source[rows], kind="stable")]
            self.set_title(
                f"{len(rows)} of {len(chosen):,} selected" if len(rows) < len(chosen) else "Selected"
            )
        else:
            rows = np.concatenate([view.markers_of(k)[:_MARKERS_EACH] for k in range(len(colours))])
            self.set_title("Best markers")
        self.set_placeholder("" if len(rows) else "No feature marks a source.")
        same = (len(rows), len(order)) == self.values.shape
        self.rows, self._samples = rows, [view.solution.samples[i] for i in order]
        if not len(rows):
            return
        edges, width = (0.5, len(order) + 0.5), len(order) / 30
        names = [view.table.label(row) for row in rows]
        self.set_values(view.relative_levels(rows)[:, order], edges, levels=(0, 1), names=names)
        self.set_key(Ramp(self._colours, "0", "row's top"))
        sources, firsts, sizes = np.unique(markers.source[rows], return_index=True, return_counts=True)
        strip = [
            (0.5 - 1.3 * width, top, 0.5 - 0.3 * width, top + n)
            for top, n in zip(firsts + 0.5, sizes, strict=True)
        ]
        self.strip.set_bars(np.array(strip), [colours[source] for source in sources])
        self.x_axis.set_names(arrangement.names)
        self.set_labels(arrangement.label, self.y_label)
        self.set_home((0.5 - 1.4 * width, edges[1]), (0.5, len(rows) + 0.5), go=not same)
        if len(chosen) == 1 and chosen[0] in rows:
            self.highlight(rows.tolist().index(chosen[0]))

    def describe(self, x: float, y: float) -> str:
        cell = self.cell_at(x, y)
        if cell is None:
            return ""
        level = "missing" if np.isnan(self.values[cell]) else f"{percent(self.values[cell])} of its highest"
        return f"{self.names[cell[0]]}\n{self._samples[cell[1]]}: {level}"

    def table(self) -> export.Table:
        rows = zip(self.names, self.values.tolist(), strict=True)
        return ["Feature", *self._samples], ([name, *values] for name, values in rows)

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if cell := self.cell_at(x, y):
            self._current.select(self.rows[[cell[0]]])

    @Slot(float, float)
    def _on_double_clicked(self, x: float, y: float) -> None:
        if self.highlighted is not None:  # the first of the two clicks chose it
            self._current.open_eic(int(self.rows[self.highlighted]))
