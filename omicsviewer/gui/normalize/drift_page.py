"""One feature against run order, before and after."""

from PySide6.QtCore import Slot

from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.injection_plots import DriftPlot, range_of
from omicsviewer.gui.normalize.page import Page, caption, rsd_text
from omicsviewer.gui.plots.plot import link
from omicsviewer.study.normalization.previews import NormalizePreview


class DriftPage(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current, current.normalizing)
        self.before, self.after = DriftPlot("Before"), DriftPlot("After")
        self.caption = caption()
        for place, plot in enumerate((self.before, self.after)):
            self.grid.addWidget(plot, place, 0)
            self.grid.setRowStretch(place, 1)
            plot.qc_clicked.connect(self._toggle)
            plot.picked.connect(current.select_injections)
        self.grid.addWidget(self.caption, 2, 0)
        link([self.before, self.after])

    def draw(self, preview: NormalizePreview) -> None:
        row, table, result, runs = (
            self.current.feature_in(preview),
            preview.table,
            preview.result,
            preview.runs,
        )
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
            heights = range_of([before, after] if result.linear else [own], runs.is_qc & preview.used)
            plot.frame(runs, heights, go=go)
            plot.set_selected(self.current.injections[self.current.injections < len(before)])
        parts = [f"RSD of the {preview.rsd_of}: {rsd_text(preview.before.rsd[row])} before, "]
        parts.append(f"{rsd_text(preview.after.rsd[row])} after.")
        parts.append(" Colours and dashed lines mark the batches." * (len(runs.batches) > 1))
        parts.append(" The filters drop this feature." * (not result.kept[row]))
        self.caption.setText("".join(parts))

    @Slot(int)
    def _toggle(self, column: int) -> None:
        self.current.toggle("excluded", [self.trial.preview.table.samples[column]])
