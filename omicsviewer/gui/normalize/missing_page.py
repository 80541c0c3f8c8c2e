"""Where values are missing, why, and what is filled in."""

import numpy as np
from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.injection_plots import DriftPlot, range_of
from omicsviewer.gui.normalize.page import Page, caption
from omicsviewer.gui.plots.heatmap import Heatmap
from omicsviewer.gui.plots.legend import Ramp, Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, blend
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.methods.imputation.result import Diagnosis
from omicsviewer.study.normalization.previews import Gaps, ImputePreview


class MissingMap(Heatmap):
    """A large table is drawn in blocks, each shaded by the share of it that is missing."""

    picked = Signal(int)  # a row of the table

    def __init__(self) -> None:
        super().__init__("Missing values", "Injections in run order", "Features, low to high", "missing")
        self._gaps: Gaps | None = None
        self.clicked.connect(self._on_clicked)

    def show_gaps(self, gaps: Gaps) -> None:
        ends = self.ink(0.04), QColor(theme.colours().accent)
        colours = rgba([blend(*ends, share) for share in np.linspace(0, 1, 256) ** 0.7])
        self.image.setLookupTable(colours)
        if gaps is not self._gaps:
            self._gaps = gaps
            x, y = (0.5, gaps.injections + 0.5), (0.5, len(gaps.rows) + 0.5)
            self.set_values(gaps.shares, x, y, levels=(0, 1))
            self.set_home(x, y)
        self.set_key(Ramp(colours, "none", "all"))

    def point_at(self, row: int | None) -> None:
        if self._gaps:
            ranks = np.flatnonzero(self._gaps.rows == row)
            self.highlight(int(ranks[0] * len(self.values) // len(self._gaps.rows)) if len(ranks) else None)

    def _row_at(self, y: float) -> int | None:
        rank = round(y) - 1
        return int(self._gaps.rows[rank]) if self._gaps and 0 <= rank < len(self._gaps.rows) else None

    def describe(self, x: float, y: float) -> str:
        cell, row = self.cell_at(x, y), self._row_at(y)
        if cell is None or row is None or self._gaps is None:
            return ""
        return f"{self._gaps.features[row]}  ·  injection {round(x)}  ·  {percent(self.values[cell])} missing here"

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if (row := self._row_at(y)) is not None:
            self.picked.emit(row)


class DiagnosisPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Missing by level", "Level", "Missing (%)")
        self.seen, self._curve = Marks("observed"), Lines(1.5)
        self.addItem(self.seen)
        self.addItem(self._curve)

    def show_diagnosis(self, diagnosis: Diagnosis) -> None:
        self.set_placeholder("" if len(diagnosis.levels) else "Too few values to tell.")
        self.set_labels(diagnosis.level_label, self.y_label)
        self.seen.set_points(diagnosis.levels, 100 * diagnosis.missing_rates, theme.colours().accent)
        self._curve.set_path(np.column_stack([diagnosis.levels, 100 * diagnosis.fitted_rates]), self.ink(0.6))
        self.set_key(Swatches([Swatch("seen", theme.colours().accent, "o"), Swatch("fit", self.ink(0.6))]))
        self.set_home(None, (0, 110 * diagnosis.missing_rates.max(initial=0.01)))


class MissingPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.imputing)
        self.map, self.diagnosis = MissingMap(), DiagnosisPlot()
        self.feature, self.sentence = DriftPlot("Feature", excludes=False), caption("")
        self.grid.addWidget(self.sentence, 0, 0, 1, 2)
        self.grid.addWidget(self.map, 1, 0)
        self.grid.addWidget(self.diagnosis, 1, 1)
        self.grid.addWidget(self.feature, 2, 0, 1, 2)
        for place, share in enumerate((3, 2)):
            self.grid.setColumnStretch(place, share)
            self.grid.setRowStretch(place + 1, share + 2)
        self.map.picked.connect(current.select_feature)
        self.feature.picked.connect(current.select_injections)

    def draw(self, preview: ImputePreview) -> None:
        row, table, result, runs = (
            self.current.feature_in(preview),
            preview.table,
            preview.result,
            preview.runs,
        )
        gaps, selected = preview.gaps, self.current.injections
        self.map.set_title("Missing values" if gaps.missing or not gaps.counts.any() else "Imputed values")
        self.map.show_gaps(gaps)
        self.map.point_at(row)
        if preview.diagnosis:
            self.sentence.setText(preview.diagnosis.sentence)
            self.diagnosis.show_diagnosis(preview.diagnosis)
        else:
            self.sentence.setText(
                "Finding out why values are missing…" if gaps.missing else "No value is missing."
            )
            self.diagnosis.set_placeholder("Not known yet." if gaps.missing else "Nothing to diagnose.")
        values = (result or table).values[row]
        imputed = np.isnan(table.values[row]) & np.isfinite(values)
        if table.imputed is not None:
            imputed |= table.imputed[row]
        self.feature.show_feature(values, runs, {}, imputed, "Value")
        self.feature.set_title(table.label(row))
        go = self.is_new(preview.source, preview.request, result is None, row)
        self.feature.frame(runs, range_of([values], imputed), go=go)
        self.feature.set_selected(selected[selected < len(values)])
