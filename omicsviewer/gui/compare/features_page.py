"""The volcano, and all that the chosen feature rests on."""

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.charts import EicPlot, RocPlot, roc_piece
from omicsviewer.gui.compare.current import Current, View, without_thresholds
from omicsviewer.gui.compare.feature_plots import Volcano
from omicsviewer.gui.compare.parts import Inquiry, Page, chance, fold
from omicsviewer.gui.labels import ElidedLabel, label, restyle
from omicsviewer.gui.plots.boxes import BoxPlot
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.model.feature import Verdict
from omicsviewer.study.comparison.evidence import FeatureEvidence, feature_evidence


class FeatureHeader(QFrame):
    """The chosen feature's numbers, its verdict and its cautions."""

    def __init__(self, in_align: Command) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.name, self.numbers, self.standing = (
            ElidedLabel("section"),
            ElidedLabel(),
            label(role="muted", wrap=True),
        )
        self.button = in_align.button("Open in Align")
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 5, 8, 5)
        grid.setVerticalSpacing(1)
        for place, line in enumerate((self.name, self.numbers, self.standing)):
            grid.addWidget(line, place, 0)
        grid.addWidget(self.button, 0, 1, 3, 1)
        grid.setColumnStretch(0, 1)

    def show_feature(self, view: View, row: int) -> None:
        found, standing, caution = view.comparison.differences, view.standings[row], view.caution(row)
        joined = len(view.comparison.request.tables) > 1
        self.name.setText(view.labels[row] + f"  ·  {view.comparison.table(row)}" * joined)
        change = f"Fold change {fold(found.log2_fold_change[row])}"
        if np.isfinite(found.low[row]):
            change += f" (95 % interval {fold(found.low[row])} to {fold(found.high[row])})"
        parts = [change, f"p {chance(found.p_value[row])}", f"q {chance(found.q_value[row])}"]
        if found.batch_p_value is not None and found.interaction_p_value is not None:
            others = {"batch": found.batch_p_value[row], "interaction": found.interaction_p_value[row]}
            parts += [f"{name} p {chance(p)}" for name, p in others.items() if np.isfinite(p)]
        self.numbers.setText(f"Not tested: {why}." if (why := found.untested[row]) else "  ·  ".join(parts))
        words = ["A hit." if view.comparison.hits[row] else "Not a hit."]
        if standing.verdict not in caution:  # a caution may have said it, and a plain table has none
            calm = standing.verdict == Verdict.UNREVIEWED
            words.append(f"Review: {standing.verdict}{', and not flagged' * calm}.")
        self.standing.setText(" ".join([*words, *[f"△ {caution}"] * bool(caution)]))
        restyle(
            self.standing,
            "role",
            "warning" if caution else "good" if standing.verdict == Verdict.ACCEPTED else "muted",
        )
        self.button.setVisible(bool(standing.feature_id))
        self.button.set_primary(bool(caution))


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
        numbers = f"fold change {fold(found.log2_fold_change[row])}  ·  q {chance(found.q_value[row])}"
        return f"{numbers}\n{view.caution(row)}".strip()


def _largest_p(view: View) -> float:
    """Of the significant features; with none, the p-value that the best would need."""
    found, fdr = view.comparison.differences, view.comparison.request.parameters.fdr
    tested = max(int(np.isfinite(found.p_value).sum()), 1)
    passed = found.p_value[found.q_value <= fdr]
    return float(max(passed.max(initial=0), fdr * max(len(passed), 1) / tested))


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
            self._show_values(evidence, comparison.permuted)
            self._show_eics(evidence)
        elif self.inquiry.refusal:
            self.boxes.set_placeholder(self.inquiry.refusal)
            for plot in (self.roc, self.eics):
                plot.set_placeholder("Nothing to show.")

    def _show_values(self, evidence: FeatureEvidence, saw_labels: bool) -> None:
        names, curve = evidence.group_names, evidence.roc
        self.boxes.set_placeholder("")
        self.boxes.show_values(
            evidence.logs,
            evidence.groups,
            names,
            group_colours(len(names)),
            evidence.samples,
            evidence.imputed,
        )
        if curve is None:
            self.roc.set_title("ROC")
            self.roc.set_placeholder("One side has no value.")
            return
        low, high = curve.auc_interval
        self.roc.set_title(
            f"AUC {curve.auc:.2f}"
            + (", flattered by purifying" if saw_labels else f" ({low:.2f} to {high:.2f})")
        )
        self.roc.show_bands([roc_piece(curve)], ["ROC"], [theme.category_colours(1)[0]])

    def _show_eics(self, evidence: FeatureEvidence) -> None:
        if (feature := evidence.view) is None:
            self.eics.set_placeholder("Align no longer has this feature.")
            return
        code_of = dict(zip(evidence.samples, evidence.groups.tolist(), strict=True))
        runs = [run for run, name in enumerate(feature.runs) if name in code_of]
        names, eics, alignment = [feature.runs[run] for run in runs], feature.evidence.eics, feature.current
        measured = np.arange(eics.intensities.shape[1]) < eics.counts[runs, None]
        colours = group_colours(len(evidence.group_names))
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


def group_colours(count: int) -> list[QColor]:
    """Not those of up and down."""
    colours = theme.category_colours(count + 2)
    return [colour for place, colour in enumerate(colours) if place not in (0, 4)][:count]
