"""All features at once: the PCA and the RSDs, before and after."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.injection_plots import InjectionPlot, colouring_of, range_of
from omicsviewer.gui.normalize.page import Page, caption, rsd_text
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.legend import Legend, Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot, blend
from omicsviewer.gui.plots.shapes import Bars, Lines
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label
from omicsviewer.model.arrays import Floats
from omicsviewer.study.normalization.previews import NormalizePreview, median_of

_RSD_BINS = 40


class RsdPlot(Plot):
    """How many features have each RSD, before and after."""

    def __init__(self) -> None:
        super().__init__("RSD of the QCs", "RSD (%); the last bar holds all above", "Features")
        self._bars, self._outline = Bars(), Lines(1.6)
        self.edges, self.counts = np.zeros(1), np.zeros((2, 0), int)
        self.y_axis.whole_numbers = True
        self.addItem(self._bars)
        self.addItem(self._outline)

    def show_rsds(self, before: Floats, after: Floats) -> None:
        known = [rsds[np.isfinite(rsds)] for rsds in (before, after)]
        self.set_placeholder("" if all(map(len, known)) else "Too few values for an RSD.")
        if self.placeholder:
            return
        top = max(1.2 * float(np.percentile(rsds, 95)) for rsds in known) or 1.0
        self.edges = edges = np.linspace(0, top, _RSD_BINS + 1)
        self.counts = np.array([np.histogram(np.clip(rsds, 0, top), edges)[0] for rsds in known])
        fill = blend(self.ink(0), QColor(theme.colours().accent), 0.7)
        corners = np.column_stack([edges[:-1], np.zeros(_RSD_BINS), edges[1:], self.counts[1]])
        self._bars.set_bars(corners, [fill] * _RSD_BINS)
        steps = np.column_stack([np.repeat(edges, 2), np.r_[0, np.repeat(self.counts[0], 2), 0]])
        self._outline.set_path(steps, self.ink(0.8))
        self.set_key(Swatches([Swatch("before", self.ink(0.8), hollow=True), Swatch("after", fill)]))
        self.set_home((0, 1.01 * top), (0, 1.08 * self.counts.max()))

    def describe(self, x: float, y: float) -> str:
        place = int(np.searchsorted(self.edges, x)) - 1
        if not 0 <= place < self.counts.shape[1]:
            return ""
        (low, high), (before, after) = self.edges[place : place + 2], self.counts[:, place]
        return f"{low:.1f} to {high:.1f} %  ·  {before:,} features before, {after:,} after"

    def table(self) -> export.Table:
        return ["RSD from (%)", "Before", "After"], zip(self.edges[:-1], *self.counts, strict=True)


class OverviewPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.normalizing)
        self.before, self.after = (
            InjectionPlot(f"PCA {when}", "PC 1", "PC 2") for when in ("before", "after")
        )
        self.rsds, self.caption = RsdPlot(), caption("")
        self.colour_by, self.legend = choice_box("Colour by"), Legend()
        head = row(
            label("Colour by"), self.colour_by, self.legend, None, label("◇ QC   ✕ out of the fit", "muted")
        )
        head.setContentsMargins(8, 4, 10, 2)
        self.grid.addLayout(head, 0, 0, 1, 2)
        for place, plot in enumerate((self.before, self.after)):
            self.grid.addWidget(plot, 1, place)
            plot.picked.connect(current.select_injections)
        self.grid.addWidget(self.rsds, 2, 0, 1, 2)
        self.grid.addWidget(self.caption, 3, 0, 1, 2)
        self.grid.setRowStretch(1, 3)
        self.grid.setRowStretch(2, 2)
        self.colour_by.activated.connect(self.redraw)
        self.trial.state_changed.connect(self._write_caption)

    def draw(self, preview: NormalizePreview) -> None:
        runs, selected = preview.runs, self.current.injections
        offer(
            self.colour_by,
            [("Run order" if name == "order" else name.capitalize(), name) for name in runs.factors],
            self.colour_by.currentData(),
        )
        colouring = colouring_of(runs, self.colour_by.currentData())
        self.legend.set_key(colouring.key)
        go = self.is_new(preview.source, preview.request)
        for plot, quality in ((self.before, preview.before), (self.after, preview.after)):
            plot.set_placeholder("" if np.isfinite(quality.points).any() else "Too few values for a PCA.")
            plot.show_injections(quality.points, runs, colouring, preview.reasons)
            plot.set_labels(*(f"PC {k + 1} ({quality.explained[k]:.0f} %)" for k in range(2)))
            plot.set_selected(selected[selected < len(runs.sheet)])
            plot.set_home(*(range_of([axis], preview.used) for axis in quality.points.T), go=go)
        self.rsds.set_title(f"RSD of the {preview.rsd_of}")
        self.rsds.show_rsds(preview.before.rsd, preview.after.rsd)
        self._write_caption()

    @Slot()
    def _write_caption(self) -> None:
        if (preview := self.trial.preview) is None:
            return
        before, after = (rsd_text(median_of(quality.rsd)) for quality in (preview.before, preview.after))
        text = f"Median RSD: {before} before, {after} after. "
        score = self.trial.scores.get(preview.request.method)
        if preview.rsd_of != "QCs":
            text += "Without QCs this includes the biology, so lower is not always better."
        else:
            waiting = "being scored" if self.trial.running else "not available"
            held_out = rsd_text(score.qc_rsd) if score and np.isfinite(score.qc_rsd) else waiting
            text += f"Fitted QCs flatter a method. In held-out QCs: {held_out}."
        self.caption.setText(text)
