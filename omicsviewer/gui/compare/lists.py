"""The left pane's list of features."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QLineEdit

from omicsviewer.gui.compare.colours import change_colour
from omicsviewer.gui.compare.columns import FOLD_HELP, Q_HELP, caution_column, fold, number_column
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.page import Page
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import link_button, row
from omicsviewer.gui.widgets.labels import label, p_value
from omicsviewer.model.arrays import Bools, Ints


class FeatureList(Page):
    def __init__(self, current: Current, name: str) -> None:
        super().__init__(current)
        self._view: View  # that the rows belong to
        self._hits: Bools
        self._name = name
        self._lassoed: Ints | None = None
        self._within: Sequence[int] | None = None
        self.table = FeatureTable(name, self._columns())
        self.heading, self.advice = label(name, "section"), label(role="muted", wrap=True)
        self.search = control(QLineEdit(placeholderText="Find", clearButtonEnabled=True), "Find a feature")
        self.search.setFocusPolicy(self.table.focusPolicy())
        self.hits_only = control(QCheckBox("Hits only"), "Hits only")
        self.clear = link_button("Show all features", "Show all (Esc)")
        self.heading.setMinimumHeight(self.clear.sizeHint().height() + 2)
        self.column.setContentsMargins(8, 6, 8, 0)
        self.column.setSpacing(4)
        self.column.addLayout(row(self.heading, None, self.clear))
        self.column.addLayout(row(self.search, self.hits_only))
        self.column.addWidget(self.advice)
        self.column.addWidget(self.table, 1)
        self.table.chosen.connect(current.step_to)
        self.search.textChanged.connect(self.redraw)
        self.search.returnPressed.connect(self._go_to_first)
        self.hits_only.toggled.connect(self.redraw)
        self.clear.clicked.connect(lambda: current.select(current.row))
        current.changed.connect(self._empty_without_view)
        self._empty_without_view()

    def _columns(self) -> list[Column]:
        def number(field: str, row: int) -> float:
            return float(getattr(self._view.comparison.differences, field)[row])

        return [
            Column(
                "Feature",
                lambda row: self._view.labels[row],
                swatch=lambda row: (
                    change_colour(number("log2_fold_change", row)) if self._hits[row] else None
                ),
                tip=lambda row: self._view.labels[row],
            ),
            number_column(
                "Fold",
                lambda row: number("log2_fold_change", row),
                fold,
                FOLD_HELP,
            ),
            number_column(
                "q",
                lambda row: number("q_value", row),
                p_value,
                Q_HELP,
            ),
            Column(
                "AUC",
                lambda row: 0.5 + abs(number("auc", row) - 0.5),
                ".2f",
                "How well it alone parts cases from controls, up or down: 0.5 not at all, and 1 fully.",
                42,
                numeric=True,
            ),
            caution_column(lambda: self._view),
        ]

    def narrow(self, rows: Sequence[int]) -> None:
        """List none but these."""
        self._within = rows
        self.redraw()

    def draw(self, view: View) -> None:
        self._hits, self._lassoed = view.comparison.hits, self.current.lassoed
        listed, wanted = view.best_first, self.search.text().strip().casefold()
        if self._within is not None:
            listed = listed[np.isin(listed, self._within)]
        total = len(listed)
        if self.hits_only.isChecked():
            listed = listed[self._hits[listed]]
        if self._lassoed is not None:
            listed = listed[np.isin(listed, self._lassoed)]
        rows = [row for row in listed.tolist() if wanted in view.labels[row].casefold()]
        self._view = view
        self.table.show_rows(rows)
        count = f"{len(rows):,}" + f" of {total:,}" * (len(rows) < total)
        self.heading.setText(f"{self._name if self._lassoed is None else 'Selected'} ({count})")
        self.clear.setVisible(self._lassoed is not None)
        self.advice.setText("No feature matches." if wanted else "There is no hit at these thresholds.")
        self.advice.setVisible(not rows)

    def draw_selection(self, view: View) -> None:
        if self._lassoed is not self.current.lassoed:
            self.draw(view)
        self.table.show_chosen(self.current.row)

    @Slot()
    def _empty_without_view(self) -> None:
        if self.current.view is None:
            self.table.show_rows([])
            self.heading.setText(self._name)
            self.advice.hide()
            self.clear.hide()

    @Slot()
    def _go_to_first(self) -> None:
        if self.table.rows:
            self.current.step_to(self.table.rows[0])
            self.table.setFocus()
