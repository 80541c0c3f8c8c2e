"""What purification does to one sample, to one feature, and under SPM to that feature's EICs."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QSizePolicy

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.charts import ChangePlot, CurvesPlot, span
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.page import WORKING, Page
from omicsviewer.gui.deconvolve.purify.view import View, rows_of
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import plot_grid
from omicsviewer.gui.widgets.labels import counted, percent
from omicsviewer.model.arrays import Floats, Ints


class ValuesPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self._view: View  # that the rows belong to
        self._labels: list[str] = []
        self._means = np.empty((0, 2))  # of each feature: observed, and purified
        self._averaged: object = None  # the samples that `of_sample` shows
        self.of_sample, self.of_feature = (
            ChangePlot("Sample", logged=True),
            ChangePlot("Feature", logged=False),
        )
        self.observed, self.purified = (
            CurvesPlot(f"{state} EICs", "Aligned time (s)", "Intensity") for state in ("Observed", "Purified")
        )
        self.features = FeatureTable("Features", self._columns())
        self._lay_out()
        self.picks_samples(self.of_feature)
        self.of_sample.picked.connect(self._on_feature_picked)
        self.features.chosen.connect(self._on_row)
        for plot in (self.observed, self.purified):
            plot.picked.connect(self._on_samples)

    def _columns(self) -> list[Column]:
        def mean(title: str, side: int) -> Column:
            def value(row: int) -> float:
                return float(self._means[row, side])

            return Column(
                title, value, lambda row: short_number(value(row)), "The mean over the samples.", 110, True
            )

        def change(row: int) -> float:
            observed, purified = self._means[row].tolist()
            return purified / observed - 1 if observed else np.nan

        def signed(row: int) -> str:
            return "+" * (change(row) > 0) + percent(change(row))

        return [
            Column("Feature", lambda row: self._labels[row], tip=lambda row: self._labels[row]),
            mean("Observed", 0),
            mean("Purified", 1),
            Column("Change", change, signed, "Below 0, some of the feature was taken out.", 90, numeric=True),
        ]

    def _lay_out(self) -> None:
        self._grid = grid = plot_grid(self)
        grid.addWidget(self.of_sample, 0, 0)
        grid.addWidget(self.of_feature, 0, 1)
        grid.addWidget(self.observed, 1, 0)
        grid.addWidget(self.purified, 1, 1)
        grid.addWidget(self.features, 2, 0, 1, 2)
        grid.setRowStretch(0, 40)
        grid.setRowStretch(2, 26)
        self.features.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for axis in "xy":
            link([self.observed, self.purified], axis)

    def draw(self, view: View) -> None:
        self._clear("")
        self._view, self._labels = view, [view.table.label(row) for row in range(len(view.observed))]
        self._means = np.column_stack([_mean(view.observed), _mean(view.purified.profiles)])
        self.features.show_rows(np.argsort(-np.ptp(self._means, axis=1), kind="stable").tolist())
        self._averaged = None
        has_eics = view.purified.eics is not None
        self._grid.setRowStretch(1, 34 * has_eics)
        for plot in (self.observed, self.purified):
            plot.setVisible(has_eics)

    def draw_nothing(self) -> None:
        self._clear(WORKING)

    def _clear(self, placeholder: str) -> None:
        self.features.show_rows([])
        for plot in (self.of_sample, self.of_feature, self.observed, self.purified):
            plot.set_placeholder(placeholder)

    def draw_selection(self, view: View) -> None:
        purified, chosen = view.purified, rows_of(view.purified.samples, self.current.samples)
        names, wanted = view.table.features, self.current.feature
        feature = names.index(wanted) if wanted in names else self.features.rows[0]
        self.features.show_chosen(feature)
        if self._averaged != chosen.tolist():
            self._averaged = chosen.tolist()
            self._draw_samples(view, chosen if len(chosen) else np.arange(len(purified.samples)))
        self.of_sample.set_selected(np.array([feature]))
        colours = self.colours_of(purified.groups)
        self.of_feature.set_title(f"{self._labels[feature]}: a dot a sample")
        self.of_feature.show_values(
            view.observed[feature], purified.profiles[feature], colours, purified.samples
        )
        self.of_feature.set_selected(chosen)
        if purified.eics:
            self._draw_eics(view, *purified.eics.of(view.table.features[feature]), chosen)

    def _draw_samples(self, view: View, rows: Ints) -> None:
        which = (
            view.purified.samples[rows[0]] if len(rows) == 1 else f"Mean of {counted(len(rows), 'sample')}"
        )
        self.of_sample.set_title(f"{which}: a dot a feature")
        ink = rgba([theme.colours().muted])
        ink[:, 3] = 170
        means = _mean(view.observed[:, rows]), _mean(view.purified.profiles[:, rows])
        self.of_sample.show_values(*means, np.tile(ink, (len(self._labels), 1)), self._labels)

    def _draw_eics(self, view: View, times: Floats, observed: Floats, purified: Floats, chosen: Ints) -> None:
        heights = span(np.concatenate([observed, purified]))
        for plot, curves in ((self.observed, observed), (self.purified, purified)):
            plot.show_curves(times, curves, self.colours_of(view.purified.groups), view.purified.samples)
            plot.set_home(span(times), heights)
            alone = len(chosen) == 1 and np.isfinite(curves[chosen[0]]).any()
            plot.curves.highlight(int(chosen[0]) if alone else None)

    @Slot(object)
    def _on_feature_picked(self, rows: Ints) -> None:
        if len(rows):
            self._on_row(int(rows[np.ptp(self._means[rows], axis=1).argmax()]))

    @Slot(object)
    def _on_row(self, row: int) -> None:
        self.current.select_feature(self._view.table.features[row])


def _mean(values: Floats) -> Floats:
    """Of each row; 0 where all of it is missing."""
    return np.nansum(values, axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)
