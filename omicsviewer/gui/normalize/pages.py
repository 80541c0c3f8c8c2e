"""The pages that show a preview."""

from typing import Any

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel

from omicsviewer.gui.controls import choice_box, offer, row
from omicsviewer.gui.labels import label
from omicsviewer.gui.normalize.charts import (
    DiagnosisPlot,
    DriftPlot,
    InjectionPlot,
    MissingMap,
    RsdPlot,
    colouring_of,
    range_of,
)
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.scores import percent
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.plots.legend import Legend
from omicsviewer.gui.plots.plot import link
from omicsviewer.study.normalization.previews import ImputePreview, NormalizePreview, median_of


class Page(QFrame):
    """Draws a trial's preview, but only while it can be seen."""

    def __init__(self, current: Current, trial: Trial) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.current, self.trial = current, trial
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(2, 2, 2, 0)
        self.grid.setSpacing(0)
        self._framed: object = None
        trial.changed.connect(self.redraw)
        trial.state_changed.connect(self._on_scores)
        current.selection_changed.connect(self.redraw)

    def draw(self, preview: Any) -> None:
        raise NotImplementedError

    def draw_scores(self, preview: Any) -> None:
        pass

    def is_new(self, *subject: object) -> bool:
        """A refit keeps the zoom; another subject does not."""
        new, self._framed = subject != self._framed, subject
        return new

    def feature_of(self, preview: NormalizePreview | ImputePreview) -> int:
        row = self.current.feature
        return row if row is not None and row < len(preview.table.features) else int(preview.worst_first[0])

    @Slot()
    def redraw(self) -> None:
        if self.isVisible() and self.trial.preview:
            self.draw(self.trial.preview)
            self._on_scores()

    @Slot()
    def _on_scores(self) -> None:
        if self.isVisible() and self.trial.preview:
            self.draw_scores(self.trial.preview)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()


def _caption(role: str = "muted") -> QLabel:
    caption = label(role=role, wrap=True)
    caption.setContentsMargins(10, 4, 10, 6)
    return caption


class DriftPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.normalizing)
        self.before, self.after = DriftPlot("Before"), DriftPlot("After")
        self.caption = _caption()
        for place, plot in enumerate((self.before, self.after)):
            self.grid.addWidget(plot, place, 0)
            self.grid.setRowStretch(place, 1)
            plot.qc_clicked.connect(self._toggle)
            plot.picked.connect(current.select_injections)
        self.grid.addWidget(self.caption, 2, 0)
        link([self.before, self.after])

    def draw(self, preview: NormalizePreview) -> None:
        row, table, result, runs = self.feature_of(preview), preview.table, preview.result, preview.runs
        before, after = table.values[row], result.values[row]
        imputed = None if table.imputed is None else table.imputed[row]
        self.before.show_fit(
            runs, *(None if fit is None else fit[row] for fit in (result.trend, result.band))
        )
        self.before.show_feature(before, runs, preview.reasons, imputed, "Intensity")
        self.after.show_feature(
            after, runs, preview.reasons, imputed, "Intensity" if result.linear else "Transformed value"
        )
        self.before.set_title(f"Before: {table.label(row)}")
        self.after.set_title(f"After: {preview.method_label}")
        parameters = preview.request.parameters
        go = self.is_new(
            preview.source, row, preview.request.method, parameters.transform, parameters.scaling
        )
        for plot, own in ((self.before, before), (self.after, after)):
            plot.frame(runs, range_of([before, after] if result.linear else [own], runs.is_qc), go=go)
            plot.set_selected(self.current.injections[self.current.injections < len(before)])
        parts = [f"RSD of the {preview.rsd_of}: {percent(preview.before.rsd[row])} before, "]
        parts.append(f"{percent(preview.after.rsd[row])} after.")
        parts.append(" Colours and dashed lines mark the batches." * (len(runs.batches) > 1))
        parts.append(" The filters drop this feature." * (not result.kept[row]))
        self.caption.setText("".join(parts))

    @Slot(int)
    def _toggle(self, column: int) -> None:
        self.current.toggle("excluded", [self.trial.preview.table.samples[column]])


class OverviewPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.normalizing)
        self.before, self.after = (
            InjectionPlot(f"PCA {when}", "PC 1", "PC 2") for when in ("before", "after")
        )
        self.rsds, self.caption = RsdPlot(), _caption("")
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

    def draw(self, preview: NormalizePreview) -> None:
        runs, selected = preview.runs, self.current.injections
        offer(
            self.colour_by, [(name.capitalize(), name) for name in runs.factors], self.colour_by.currentData()
        )
        colouring = colouring_of(runs, self.colour_by.currentData())
        self.legend.set_key(colouring.key)
        go = self.is_new(preview)
        for plot, quality in ((self.before, preview.before), (self.after, preview.after)):
            plot.set_placeholder("" if np.isfinite(quality.points).any() else "Too few values for a PCA.")
            plot.show_injections(quality.points, runs, colouring, preview.reasons)
            plot.set_labels(*(f"PC {k + 1} ({quality.explained[k]:.0f} %)" for k in range(2)))
            plot.set_selected(selected[selected < len(runs.sheet)])
            plot.set_home(*(range_of([axis], preview.used) for axis in quality.points.T), go=go)
        self.rsds.set_title(f"RSD of the {preview.rsd_of}")
        self.rsds.show_rsds(preview.before.rsd, preview.after.rsd)

    def draw_scores(self, preview: NormalizePreview) -> None:
        before, after = (percent(median_of(quality.rsd)) for quality in (preview.before, preview.after))
        text, score = (
            f"Median RSD: {before} before, {after} after. ",
            self.trial.scores.get(preview.request.method),
        )
        if preview.rsd_of != "QCs":
            text += "Without QCs this includes the biology, so lower is not always better."
        else:
            waiting = "being scored" if self.trial.running else "not available"
            held_out = percent(score.qc_rsd) if score and np.isfinite(score.qc_rsd) else waiting
            text += f"Fitted QCs flatter a method. In held-out QCs: {held_out}."
        self.caption.setText(text)


class MissingPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.imputing)
        self.map, self.diagnosis = MissingMap(), DiagnosisPlot()
        self.feature, self.sentence = DriftPlot("Feature", excludes=False), _caption("")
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
        row, table, result, runs = self.feature_of(preview), preview.table, preview.result, preview.runs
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
        self.feature.frame(runs, range_of([values], imputed), go=self.is_new(preview, row))
        self.feature.set_selected(selected[selected < len(values)])
