"""The volcano of the comparison, which the Features and Pathways pages both have."""

import numpy as np

from omicsviewer.gui.compare.columns import fold
from omicsviewer.gui.compare.current import Current, View, without_thresholds
from omicsviewer.gui.compare.feature_plots import Volcano
from omicsviewer.gui.compare.page import Page
from omicsviewer.gui.widgets.labels import p_value


class VolcanoPage(Page):
    """Keeps its zoom while only the thresholds move."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.volcano = Volcano()
        self._framed: object = None
        self.volcano.note = self._note
        self.volcano.picked.connect(current.pick)

    def draw(self, view: View) -> None:
        comparison, volcano = view.comparison, self.volcano
        found, request = comparison.differences, comparison.request
        volcano.set_title(request.contrast.label)
        volcano.set_labels(volcano.x_label, "−log10 p" + ", by permutation" * comparison.permuted)
        volcano.show_tests(
            found.log2_fold_change, found.p_value, view.labels, comparison.hits, view.cautioned
        )
        volcano.show_thresholds(_largest_p(view), float(np.log2(request.parameters.min_fold_change)))
        volcano.frame(go=self._framed != without_thresholds(request))
        self._framed = without_thresholds(request)

    def draw_selection(self, view: View) -> None:
        row, found = self.current.row, view.comparison.differences
        self.volcano.show_chosen(row, self.current.lassoed)
        self.volcano.show_interval(row, found.low[row or 0], found.high[row or 0])

    def _note(self, row: int) -> str:
        if (view := self.current.view) is None:
            return ""
        found = view.comparison.differences
        numbers = f"fold change {fold(found.log2_fold_change[row])}  ·  q {p_value(found.q_value[row])}"
        return f"{numbers}\n{view.caution(row)}".strip()


def _largest_p(view: View) -> float:
    """Of the significant features; with none, the p-value that the best would need."""
    found, fdr = view.comparison.differences, view.comparison.request.parameters.fdr
    tested = max(int(np.isfinite(found.p_value).sum()), 1)
    passed = found.p_value[found.q_value <= fdr]
    return float(max(passed.max(initial=0), fdr * max(len(passed), 1) / tested))
