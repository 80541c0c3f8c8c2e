"""The volcano, and all that the chosen feature rests on."""

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.charts import EicPlot, RocPlot, roc_piece
from omicsviewer.gui.compare.colours import group_colours
from omicsviewer.gui.compare.current import Current, View, without_thresholds
from omicsviewer.gui.compare.feature_header import FeatureHeader
from omicsviewer.gui.compare.page import Inquiry
from omicsviewer.gui.compare.volcano_page import VolcanoPage
from omicsviewer.gui.plots.boxes import BoxPlot
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.study.comparison.evidence import FeatureEvidence, feature_evidence


class FeaturesPage(VolcanoPage):
    def __init__(self, current: Current, in_align: Command) -> None:
        super().__init__(current)
        self.header, self.inquiry = FeatureHeader(in_align), Inquiry(self, self.reselect)
        self.boxes, self.roc, self.eics = BoxPlot("Values", "log2 intensity"), RocPlot("ROC"), EicPlot()
        below = QHBoxLayout()
        for plot in (self.boxes, self.roc, self.eics):
            below.addWidget(plot, 1)
        self.column.addWidget(self.volcano, 5)
        self.column.addWidget(self.header)
        self.column.addLayout(below, 4)
        self.volcano.opened.connect(lambda _: current.open_in_align())

    def draw_selection(self, view: View) -> None:
        super().draw_selection(view)
        if (row := self.current.row) is None:
            return
        comparison, comparer = view.comparison, self.current.comparer
        self.header.show_feature(view, row)
        self.eics.setVisible(bool(view.standings[row].feature_id))
        self.inquiry.ask(
            (row, comparison.inputs, without_thresholds(comparison.request), view.standings[row]),
            lambda progress: feature_evidence(comparer, comparison, row, progress),
        )
        if evidence := self.inquiry.answer:
            colours = group_colours(evidence.group_names, comparison.request.contrast)
            self._show_values(evidence, colours, comparison.permuted)
            self._show_eics(evidence, colours)
        elif self.inquiry.refusal:
            self.boxes.set_placeholder(self.inquiry.refusal)
            for plot in (self.roc, self.eics):
                plot.set_placeholder("Nothing to show.")

    def _show_values(self, evidence: FeatureEvidence, colours: list[QColor], saw_labels: bool) -> None:
        names, curve = evidence.group_names, evidence.roc
        self.boxes.set_placeholder("")
        self.boxes.show_values(
            evidence.logs, evidence.groups, names, colours, evidence.samples, evidence.imputed
        )
        if curve is None:
            self.roc.set_title("ROC")
            self.roc.set_placeholder("One side has no value.")
            return
        low, high = curve.auc_interval
        self.roc.set_title(
            f"AUC {curve.auc:.2f}" + (" (flattered)" if saw_labels else f" ({low:.2f} to {high:.2f})")
        )
        self.roc.show_bands([roc_piece(curve)], ["ROC"], [theme.category_colours(1)[0]])

    def _show_eics(self, evidence: FeatureEvidence, colours: list[QColor]) -> None:
        if (feature := evidence.view) is None:
            self.eics.set_placeholder("Align no longer has this feature.")
            return
        code_of = dict(zip(evidence.samples, evidence.groups.tolist(), strict=True))
        runs = [run for run, name in enumerate(feature.runs) if name in code_of]
        names, eics, alignment = [feature.runs[run] for run in runs], feature.evidence.eics, feature.current
        measured = np.arange(eics.intensities.shape[1]) < eics.counts[runs, None]
        self.eics.show_eics(
            alignment.times[runs],
            np.where(measured, eics.intensities[runs], np.nan),
            names,
            [colours[code_of[name]] for name in names],
            (alignment.start, alignment.end),
        )
        self.eics.set_key(
            Swatches([Swatch(*each, "o") for each in zip(evidence.group_names, colours, strict=True)])
        )
