"""The left pane: the table, the sources and their markers."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Slot
from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.page import Page
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import link_button, row
from omicsviewer.gui.widgets.labels import label, p_value, percent
from omicsviewer.gui.widgets.table_picker import TablePicker
from omicsviewer.methods.deconvolution.markers import MAX_Q
from omicsviewer.model.arrays import Ints
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.exploring import View

_MOST_SOURCE_ROWS = 7
_MOST_LISTED = 5000


class Lists(Page):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self._view: View  # that the rows belong to
        self._listed: Ints | None = None  # a selection made elsewhere; None lists the markers
        self._echoing = False
        self.picker = TablePicker(current.study)
        self.sources = Table(self._source_columns(), key=int)
        self.sources.setAccessibleName("Sources")
        self.features = Table(self._feature_columns(), key=int)
        self.features.setAccessibleName("Markers")
        self.heading = label("Markers", "section")
        self.clear = link_button("Show all markers", "All markers (Esc)")
        self.clear.hide()
        self.heading.setMinimumHeight(self.clear.sizeHint().height() + 2)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 6, 0)
        column.setSpacing(4)
        column.addWidget(self.picker)
        column.addSpacing(6)
        column.addLayout(row(label("Sources", "section"), None, label("double-click to name", "muted")))
        column.addWidget(self.sources)
        column.addLayout(row(self.heading, None, self.clear))
        column.addWidget(self.features, 1)
        self.picker.chosen.connect(current.open_table)
        self.clear.clicked.connect(self.select_nothing)
        self.sources.clicked.connect(self._on_source)
        self.sources.selection_changed.connect(self._on_source)
        self.features.selection_changed.connect(self._on_features)
        self.features.activated.connect(self._on_opened)

    def _source_columns(self) -> list[Column]:
        digit = self.fontMetrics().horizontalAdvance("0")
        return [
            Column(
                "Name",
                lambda k: self._view.solution.names[k],
                swatch=lambda k: self.colours[k],
                edit=self._name,
            ),
            Column(
                "Mean",
                lambda k: self._view.solution.result.proportions[:, k].mean(),
                lambda k: percent(self._view.solution.result.proportions[:, k].mean()),
                "The mean proportion over the samples.",
                8 * digit,
                numeric=True,
            ),
            Column(
                "Markers",
                lambda k: len(self._view.markers_of(k)),
                ",",
                "Features that only this source has.",
                9 * digit,
                True,
            ),
        ]

    def _feature_columns(self) -> list[Column]:
        def tested(title: str, field: str, help: str) -> Column:
            def value(row: int) -> float:
                return float(getattr(self._view.solution.markers, field)[row])

            text = ".3f" if field == "score" else None
            width = self.fontMetrics().horizontalAdvance("<1e-00") + 10
            return Column(
                title, value, text or (lambda row: p_value(value(row))), help, width, True, colour=self._faded
            )

        return [
            Column(
                "Feature",
                lambda row: self._view.table.label(row),
                swatch=lambda row: self.colours[self._view.solution.markers.source[row]],
                tip=self._describe,
                colour=self._faded,
            ),
            tested("Score", "score", "COT's cosine: 1 for a feature that only one source has."),
            tested("p", "p_value", "The chance of so pure a feature if it marked no source."),
            tested("q", "q_value", "The share of false markers among those at least this significant."),
        ]

    def _describe(self, row: int) -> str:
        solution = self._view.solution
        text = f"{self._view.table.label(row)}\nHighest in {solution.names[solution.markers.source[row]]}"
        return f"{text}\nNot significant: q is above {MAX_Q}" if self._faded(row) else text

    def _faded(self, row: int) -> str | None:
        """A source with few markers is topped up with features that fall short."""
        return None if self._view.solution.markers.q_value[row] <= MAX_Q else theme.colours().muted

    def draw(self, view: View) -> None:
        self._view, count = view, len(view.solution.names)
        with QSignalBlocker(self.sources):
            self.sources.set_rows(range(count))
        rows = min(count, _MOST_SOURCE_ROWS) * self.sources.verticalHeader().defaultSectionSize()
        self.sources.setFixedHeight(self.sources.horizontalHeader().sizeHint().height() + rows + 8)
        if self._listed is not None and not len(self.current.selected):
            self._listed = None

    def draw_selection(self, view: View) -> None:
        if self._echoing:
            return
        chosen = self.current.selected
        is_listed = len(chosen) == 1 and chosen[0] in (view.markers if self._listed is None else self._listed)
        if not is_listed:
            self._listed = chosen if len(chosen) else None
        listed = view.markers
        if self._listed is not None:
            listed = self._listed[np.argsort(-view.solution.markers.score[self._listed], kind="stable")]
        count = f"best {_MOST_LISTED:,} of " * (len(listed) > _MOST_LISTED) + f"{len(listed):,}"
        self.heading.setText(f"{'Markers' if self._listed is None else 'Selected'} ({count})")
        self.clear.setVisible(self._listed is not None)
        self._echoing = True
        self.features.set_rows(listed[:_MOST_LISTED].tolist())
        if not (len(chosen) == 1 and self.features.select(int(chosen[0]))):
            self.features.clearSelection()
        self._echoing = False
        if not len(chosen):
            self.sources.clearSelection()

    def draw_nothing(self) -> None:
        self.sources.set_rows([])
        self.features.set_rows([])
        self.heading.setText("Markers")

    @Slot()
    def select_nothing(self) -> None:
        self.current.select(np.empty(0, int))

    @Slot()
    def _on_source(self) -> None:
        if sources := self.sources.selected_rows():
            self.current.select(np.sort(np.concatenate([self._view.markers_of(k) for k in sources])))

    @Slot()
    def _on_features(self) -> None:
        if not self._echoing:
            self._echoing = True
            self.current.select(np.sort(np.array(self.features.selected_rows(), int)))
            self._echoing = False

    @Slot()
    def _on_opened(self) -> None:
        if (feature := self.features.current_row()) is not None:
            self.current.open_eic(feature)

    def _name(self, sources: list[int], text: str) -> None:
        current = self.current
        current.session.attempt(lambda: solutions.name_source(current.study, current.name, sources[0], text))
