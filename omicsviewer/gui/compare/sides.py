"""What the pages that set two analyses side by side share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.columns import FOLD_HELP, Q_HELP, fold, number_column
from omicsviewer.gui.compare.current import Current, View, without_thresholds
from omicsviewer.gui.compare.feature_plots import Kind, PairPlot
from omicsviewer.gui.compare.page import Inquiry, Page
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, p_value
from omicsviewer.methods.statistics.agreement import agreement
from omicsviewer.model.arrays import Ints
from omicsviewer.study import tables
from omicsviewer.study.comparison.comparing import inputs_of
from omicsviewer.study.comparison.side_by_side import Part, SideBySide, side_by_side
from omicsviewer.study.comparison.testing import UNALIGNED


class SidesPage(Page):
    """A subclass offers the two parts, and says what to plot and what to call each kind of hit."""

    opened = Signal()  # the chosen feature should be shown in full
    words: tuple[str, str, str]  # for a hit in the first alone, in the second alone, and in both

    def __init__(self, current: Current, remedy: Command, *boxes: QComboBox) -> None:
        super().__init__(current)
        self.pair: SideBySide | None = None
        self.first, self.second = choice_box("First"), choice_box("Second")
        self.inquiry = Inquiry(self, self.redraw)
        self.again = Command(self, "Compare them", self.inquiry.forget)
        self.advice = Advice(remedy, self.again)
        self.plot, self.summary = PairPlot("", "", ""), label(wrap=True)
        self.summary.setContentsMargins(12, 4, 12, 4)
        self.hits = FeatureTable("Hits in either", self._columns())
        self._remedy = remedy
        self._labels: list[str] = []
        self._rows: Ints = np.empty(0, int)  # of the pair's features in the comparison; -1 where it has none
        self._kinds: Ints = np.empty(0, int)
        self._framed: object = None
        choices = row(*boxes, label("First"), self.first, label("Second"), self.second)
        choices.setContentsMargins(12, 6, 12, 4)
        for box in (*boxes, self.first, self.second):
            choices.setStretchFactor(box, 1)
            box.activated.connect(self.redraw)
        self.column.addLayout(choices)
        for widget, share in ((self.advice, 1), (self.plot, 3), (self.summary, 0), (self.hits, 2)):
            self.column.addWidget(widget, share)
        self.plot.picked.connect(self._on_picked)
        self.plot.opened.connect(self._open)
        self.hits.chosen.connect(self._choose)
        self.hits.activated.connect(lambda index: self._open(self.hits.rows[index.row()]))

    def offer_parts(self, view: View) -> tuple[Part, Part] | None:
        """Fill the boxes. Without two parts, advise."""
        raise NotImplementedError

    def plot_pair(self, pair: SideBySide, kinds: Sequence[Kind]) -> None:
        raise NotImplementedError

    def offer_two(self, names: Sequence[str], usual: Sequence[str]) -> list[str]:
        """What the analyst chose stays for as long as it is on offer. Returns the first and the second."""
        for box, default in zip((self.first, self.second), usual, strict=True):
            chosen = box.currentData() if box.currentData() in names else default
            offer(box, [(name, name) for name in names], chosen)
        return [self.first.currentData(), self.second.currentData()]

    def _columns(self) -> list[Column]:
        def number(side: str, field: str, title: str) -> Column:
            def value(row: int) -> float:
                return float(getattr(getattr(self.pair, side), field)[row])

            text, help = (p_value, Q_HELP) if field == "q_value" else (fold, FOLD_HELP)
            return number_column(f"{title}, {side}", value, text, help, 92)

        return [
            Column("Feature", lambda row: self._labels[row], tip=lambda row: self._labels[row]),
            Column(
                "Hit",
                lambda row: self.words[self._kinds[row]],
                width=104,
                swatch=lambda row: _kind_colours()[self._kinds[row]],
            ),
            *(
                number(side, field, title)
                for field, title in (("log2_fold_change", "Fold"), ("q_value", "q"))
                for side in ("first", "second")
            ),
        ]

    def draw(self, view: View) -> None:
        if (parts := self.offer_parts(view)) is None:
            return
        request, comparer = view.comparison.request, self.current.comparer
        self.inquiry.ask(
            (parts, without_thresholds(request), self._inputs(view, parts)),
            lambda progress: side_by_side(comparer, request, *parts, progress),
        )
        if pair := self.inquiry.answer:
            found = agreement(pair.first, pair.second, request.parameters)
            self._show_pair(view, replace(pair, parameters=request.parameters, agreement=found))
        elif self.inquiry.refusal:
            self.advise("These two cannot be compared", self.inquiry.refusal)
        elif self.inquiry.task.running:
            self.advise("Testing both…", "")
        else:
            self.advise("Not compared yet", "The tests were stopped.", self.again)

    def _inputs(self, view: View, parts: Sequence[Part]) -> str:
        request = view.comparison.request
        names = tuple(tables.AREAS if part.table == UNALIGNED else part.table for part in parts)
        read = (*request.covariates, parts[0].column)
        return inputs_of(self.current.study, replace(request, tables=names, covariates=read))

    def advise(self, title: str, explanation: str, *remedies: Command) -> None:
        self.pair = None
        self.hits.show_rows([])
        self.advice.say(title, explanation, remedies)
        self._switch()

    def _switch(self) -> None:
        self.advice.setVisible(self.pair is None)
        for widget in (self.plot, self.summary, self.hits):
            widget.setVisible(self.pair is not None)

    def _show_pair(self, view: View, pair: SideBySide) -> None:
        prefix = f"{view.comparison.request.tables[0]}: "  # of a feature that a joined table has too
        rows = [view.rows.get(name, view.rows.get(prefix + name, -1)) for name in pair.features]
        self.pair, self._rows = pair, np.array(rows)
        self._labels = [
            name if row < 0 else view.labels[row] for name, row in zip(pair.features, rows, strict=True)
        ]
        members = (pair.removed, pair.added, pair.kept)
        self._kinds = np.select(members, range(3), -1)
        self.plot_pair(pair, [Kind(*each) for each in zip(self.words, members, _kind_colours(), strict=True)])
        self.plot.frame(go=self._framed is not pair.first)
        self._framed = pair.first
        order = np.lexsort((np.fmin(pair.first.p_value, pair.second.p_value), self._kinds))
        self.hits.show_rows(order[self._kinds[order] >= 0].tolist())
        self._switch()

    def draw_selection(self, view: View) -> None:
        if self.pair:
            places = np.flatnonzero(self._rows == self.current.row)
            self._show_chosen(int(places[0]) if len(places) else None)

    def _show_chosen(self, place: int | None) -> None:
        lassoed = self.current.lassoed
        self.plot.show_chosen(
            place, None if lassoed is None else np.flatnonzero(np.isin(self._rows, lassoed))
        )
        self.hits.show_chosen(place)

    @Slot(object)
    def _choose(self, place: int) -> None:
        if self._rows[place] >= 0:
            self.current.step_to(int(self._rows[place]))
        else:
            self._show_chosen(place)

    @Slot(object)
    def _on_picked(self, places: Ints) -> None:
        if len(places) == 1:
            self._choose(int(places[0]))
        else:
            self.current.pick(np.sort(self._rows[places][self._rows[places] >= 0]))

    @Slot(int)
    def _open(self, place: int) -> None:
        self._choose(place)
        if self._rows[place] >= 0:
            self.opened.emit()
        else:
            self.current.session.say(
                f"{self._labels[place]} is not in the table that is chosen on the right."
            )


def _kind_colours() -> list[QColor]:
    """Not those of the cases and the controls, which the list beside them has."""
    green, pink = theme.category_colours(4)[2:]
    return [pink, green, QColor(theme.colours().text)]
