"""A panel of features, and how it does on samples that it has not seen."""

import math

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.charts import RocPlot, SizePlot, roc_piece
from omicsviewer.gui.compare.columns import caution_column, number_column
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.page import Page
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.labels import counted, label, percent
from omicsviewer.methods.statistics.panel import HeldOut, PanelSoFar
from omicsviewer.model.arrays import Floats
from omicsviewer.study.comparison.comparisons import FoundPanel

_BAR = 10  # blocks in the bar of a feature that was always chosen
_SELDOM = 0.5  # of the folds


class PanelPage(Page):
    def __init__(self, current: Current, find: Command) -> None:
        super().__init__(current)
        self._view: View
        self._ranks: dict[int, int] = {}
        self._frequency: Floats = np.empty(0)
        self._problem = ""
        self.advice, self.roc, self.sizes = Advice(find), RocPlot("Held-out ROC"), SizePlot()
        self.members = FeatureTable("How often each feature is chosen", self._member_columns())
        self.scores = Table(_score_columns(), key=lambda row: row[0])
        self.scores.setAccessibleName("Held-out results")
        self.note = label(role="muted", wrap=True)
        self.note.setContentsMargins(8, 2, 8, 6)
        self.results, self._stack = QWidget(), QStackedWidget()
        grid = QGridLayout(self.results)
        grid.setContentsMargins(4, 0, 4, 0)
        grid.setSpacing(0)
        grid.addWidget(self.roc, 0, 0)
        grid.addWidget(self.sizes, 0, 1)
        for place, widget in enumerate((self.scores, self.note, self.members), start=1):
            grid.addWidget(widget, place, 0, 1, 2)
        grid.setRowStretch(0, 5)
        grid.setRowStretch(3, 4)
        self._stack.addWidget(self.advice)
        self._stack.addWidget(self.results)
        self.column.addWidget(self._stack)
        self.members.chosen.connect(current.step_to)
        current.panel_finder.partial.connect(self._show_so_far)
        current.panel_finder.failed.connect(self._on_failed)
        current.panel_finder.stopped.connect(self.redraw)
        find.triggered.connect(self.redraw)
        current.changed.connect(self._forget_problem)

    def _member_columns(self) -> list[Column]:
        def weight(row: int) -> float | None:
            panel = self._view.comparison.panel
            return float(panel.result.weight[self._ranks[row] - 1]) if panel and row in self._ranks else None

        def often(row: int) -> float:
            return float(self._frequency[row])

        return [
            Column("Feature", lambda row: self._view.labels[row], tip=lambda row: self._view.labels[row]),
            Column("Table", lambda row: self._view.comparison.table(row), width=100),
            Column(
                "Rank",
                lambda row: self._ranks.get(row),
                "",
                "Its place in the panel, if it is in it.",
                48,
                True,
            ),
            Column(
                "Weight", weight, "+.2f", "For each standard deviation. Positive speaks for a case.", 60, True
            ),
            Column(
                "Chosen",
                often,
                lambda row: percent(often(row)),
                "The share of folds whose own panel held it.",
                62,
                True,
            ),
            Column(
                "",
                often,
                lambda row: "█" * math.ceil(_BAR * often(row)),
                width=self.fontMetrics().horizontalAdvance("█" * _BAR) + 16,
                colour=lambda row: theme.colours().accent if row in self._ranks else theme.colours().disabled,
                copied=lambda _: "",
            ),
            caution_column(lambda: self._view),
        ]

    def draw(self, view: View) -> None:
        panel = view.comparison.panel
        if self.current.panel_finder.running and self._stack.currentWidget() is self.results and not panel:
            return  # the folds so far are on show
        self._stack.setCurrentWidget(self.results if panel and not self._problem else self.advice)
        if self._problem:
            self.advice.say("No panel with these settings", self._problem, self.advice.commands)
        elif panel:
            self._show_panel(view, panel)
        elif self.current.panel_finder.running:
            self.advice.say("Finding a panel…", "The plots begin with the first fold.")
        else:
            self.advice.say(
                "No panel yet",
                "A panel is a few features that together tell cases from controls. It is chosen anew in each "
                "fold of a cross-validation, so its AUC is what new samples would give.",
                self.advice.commands,
            )

    def draw_selection(self, view: View) -> None:
        self.members.show_chosen(self.current.row)

    def _show_panel(self, view: View, panel: FoundPanel) -> None:
        result, tables = panel.result, view.comparison.request.tables
        names = ["Joined", *tables] if result.alone else [tables[0]]
        held_out, colours = [result.held_out, *result.alone], theme.category_colours(len(names))
        self.roc.set_title(f"Held-out AUC {result.held_out.roc.auc:.2f}")
        pieces = [roc_piece(each.roc, band=each is result.held_out) for each in held_out]
        self.roc.show_bands(pieces, names, colours)
        self.sizes.show_curve(result.curve, len(panel.rows))
        self._show_scores(list(zip(range(len(names)), names, held_out, strict=True)))
        self.note.setText(_note(panel))
        self._view, self._frequency = view, panel.frequency
        self._ranks = {row: rank for rank, row in enumerate(panel.rows.tolist(), start=1)}
        others = [row for row in np.argsort(-self._frequency, kind="stable").tolist() if self._frequency[row]]
        self.members.show_rows(list(dict.fromkeys([*self._ranks, *others])))
        self.members.setColumnHidden(1, not result.alone)

    def _show_scores(self, rows: list[tuple[int, str, HeldOut]]) -> None:
        self.scores.set_rows(rows)
        height = min(len(rows), 4) * self.scores.verticalHeader().defaultSectionSize()
        self.scores.setFixedHeight(self.scores.horizontalHeader().sizeHint().height() + height + 4)

    @Slot(object)
    def _show_so_far(self, so_far: PanelSoFar) -> None:
        self._problem = ""
        self._stack.setCurrentWidget(self.results)
        self.roc.set_title("Held-out ROC")
        self.roc.set_placeholder(f"AUC {so_far.auc:.2f} after {so_far.done} of {so_far.total} folds")
        self.sizes.show_curve(so_far.curve, None)
        self._show_scores([])
        self.members.show_rows([])
        self.note.clear()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self._problem = str(self.current.session.refusal(error) or "")

    @Slot()
    def _forget_problem(self) -> None:
        if self._problem:
            self._problem = ""
            self.redraw()


def _note(panel: FoundPanel) -> str:
    result, size = panel.result, counted(len(panel.rows), "feature")
    sentences = [
        f"A panel of {size} from {len(panel.samples):,} samples, judged by "
        f"{counted(result.repeats, 'round')} of {result.folds}-fold nested cross-validation."
    ]
    if panel.parameters.panel is None:
        sentences.append("Its size (dashed) was chosen by AUC, without looking at the held-out error.")
    if seldom := int(np.sum(panel.frequency[panel.rows] < _SELDOM)):
        sentences.append(
            f"Most folds did without {seldom:,} of its features: others can take their place, "
            "so the AUC is surer than the list."
        )
    return " ".join([*sentences, *(f"⚠ {warning}" for warning in panel.warnings)])


def _score_columns() -> list[Column]:
    """A row is a place, a name and a `HeldOut`."""

    def share(name: str, whom: str) -> Column:
        help = f"The share of held-out {whom} that were called right."
        return number_column(name.title(), lambda row: getattr(row[2], name), percent, help, 84)

    return [
        Column("Panel from", lambda row: row[1], swatch=lambda row: theme.category_colours(row[0] + 1)[-1]),
        Column(
            "AUC (95 % interval)",
            lambda row: row[2].roc.auc,
            lambda row: "{:.2f} ({:.2f} to {:.2f})".format(row[2].roc.auc, *row[2].roc.auc_interval),
            "How well the panel parts samples that it has not seen: 0.5 not at all, and 1 fully.",
            width=150,
            numeric=True,
        ),
        *map(share, ("accuracy", "sensitivity", "specificity"), ("samples", "cases", "controls")),
    ]
