"""The left pane: the table, the methods with their scores, and the features, worst first."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.scoreboard import IMPUTE_FIGURES, NORMALIZE_FIGURES, Figure, Scoreboard
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label, percent
from omicsviewer.gui.widgets.table_picker import TablePicker


class TrialLists(QWidget):
    def __init__(self, current: Current, trial: Trial, figures: Sequence[Figure]) -> None:
        super().__init__()
        self._current, self._trial = current, trial
        self.preview: Any = None  # that the rows belong to
        self.methods = Scoreboard(trial, figures)
        self.features = FeatureTable("Features", self.columns(self.fontMetrics().horizontalAdvance("0")))
        self.search = control(QLineEdit(placeholderText="Find", clearButtonEnabled=True), "Find a feature")
        self.search.setFixedWidth(130)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self.methods)
        column.addLayout(row(label("Features, worst first", "section"), None, self.search))
        column.addWidget(self.features, 1)
        self.features.chosen.connect(current.select_feature)
        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._go_to_first)
        trial.changed.connect(self._list)
        current.selection_changed.connect(self._show_selection)

    def columns(self, digit: int) -> list[Column]:
        raise NotImplementedError

    @Slot()
    def _list(self) -> None:
        preview, wanted = self._trial.preview, self.search.text().strip().casefold()
        rows = preview.worst_first.tolist() if preview else []
        if wanted:
            rows = [each for each in rows if wanted in preview.table.label(each).casefold()]
        if preview is None or (self.preview and len(self.preview.worst_first) != len(preview.worst_first)):
            self.features.show_rows([])
        self.preview, reordered = preview, rows != self.features.rows
        self.features.show_rows(rows)
        self._show_selection()
        if reordered:
            self.features.scrollTo(self.features.currentIndex())

    @Slot()
    def _show_selection(self) -> None:
        if self.preview:
            self.features.show_chosen(self._current.feature_in(self.preview))

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.features.scrollTo(self.features.currentIndex())

    @Slot()
    def _go_to_first(self) -> None:
        if self.features.rows:
            self.features.select(self.features.rows[0])
            self.features.setFocus()


class NormalizeLists(TrialLists):
    def columns(self, digit: int) -> list[Column]:
        rsd = "The RSD in % of the QCs, or without them of the samples, {} the correction."
        return [
            Column("Feature", self._name, tip=self._name, colour=self._colour),
            Column(
                "Before %",
                lambda f: self.preview.before.rsd[f],
                ".1f",
                rsd.format("before"),
                10 * digit,
                True,
            ),
            Column(
                "After %", lambda f: self.preview.after.rsd[f], ".1f", rsd.format("after"), 9 * digit, True
            ),
        ]

    def _is_standard(self, feature: int) -> bool:
        return self.preview.table.features[feature] in self.preview.request.standards

    def _name(self, feature: int) -> str:
        standard, dropped = self._is_standard(feature), not self.preview.result.kept[feature]
        return self.preview.table.label(feature) + " (standard)" * standard + " (dropped)" * dropped

    def _colour(self, feature: int) -> str | None:
        if self._is_standard(feature):
            return theme.colours().accent
        return None if self.preview.result.kept[feature] else theme.colours().muted


class ImputeLists(TrialLists):
    def columns(self, digit: int) -> list[Column]:
        help = "Values that are missing, or were imputed earlier."
        return [
            Column("Feature", self._name, tip=self._name),
            Column("Gaps", lambda f: self.preview.gaps.counts[f], ",", help, 7 * digit, True),
            Column("Share", self._share, lambda f: percent(self._share(f)), help, 7 * digit, True),
        ]

    def _name(self, feature: int) -> str:
        return self.preview.table.label(feature)

    def _share(self, feature: int) -> float:
        return self.preview.gaps.counts[feature] / self.preview.gaps.injections


class Lists(QFrame):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._current = current
        self.picker = TablePicker(current.study)
        self.normalizing = NormalizeLists(current, current.normalizing, NORMALIZE_FIGURES[:2])
        self.imputing = ImputeLists(current, current.imputing, IMPUTE_FIGURES)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 6, 0)
        column.setSpacing(4)
        for widget in (self.picker, self.normalizing, self.imputing):
            column.addWidget(widget, widget is not self.picker)
        self.picker.chosen.connect(current.open_table)
        current.table_changed.connect(self._show_table)

    @property
    def shown(self) -> TrialLists:
        return self.imputing if self._current.is_imputing else self.normalizing

    @Slot()
    def _show_table(self) -> None:
        self.picker.show_tables(self._current.table)
        hidden = self.normalizing if self._current.is_imputing else self.imputing
        had_focus = hidden.features.hasFocus() or hidden.methods.hasFocus()
        hidden.hide()
        self.shown.show()
        if had_focus:
            self.shown.features.setFocus()
