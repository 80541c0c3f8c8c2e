"""The whole study on one page: where its poor features lie, and how its runs drift."""

import math

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.align.overview.corrections import Corrections
from omicsviewer.gui.align.overview.feature_map import SCORES, FeatureMap
from omicsviewer.gui.align.queue.pane import Queue
from omicsviewer.gui.forms.fields import ChoiceBox, control
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.plots.legend import Legend, Swatch, Swatches
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.study import records
from omicsviewer.study.records import Cohort

_WARNINGS_SHOWN = 3


class Overview(QFrame):
    opened = Signal()

    def __init__(self, session: Session, queue: Queue) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._study, self._queue = session.study, queue
        self._drawn: object = None
        self.map, self.corrections = FeatureMap(), Corrections(session)
        self.warnings = label(role="warning", wrap=True)
        self.warnings.setContentsMargins(12, 2, 12, 4)
        self.score = control(ChoiceBox(), "Colour the features by")
        self.score.addItems(list(SCORES))
        self.clear = control(QToolButton(), "Clear the region")
        self.clear.setText("Clear the region")
        self.clear.setProperty("role", "link")
        legend = Legend()
        legend.set_key(Swatches([Swatch("flagged", None, "o", True), Swatch("selected", None, "s", True)]))
        bar = QHBoxLayout()
        bar.setContentsMargins(12, 6, 8, 2)
        bar.setSpacing(10)
        bar.addWidget(label("Colour by", "muted"))
        bar.addWidget(self.score)
        bar.addStretch()
        bar.addWidget(self.clear)
        bar.addWidget(legend)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(bar)
        column.addWidget(self.map, 1)
        column.addWidget(self.corrections, 1)
        column.addWidget(self.warnings)

        self.score.currentIndexChanged.connect(self.draw)
        self.clear.clicked.connect(queue.filters.clear_region)
        self.map.region_dragged.connect(queue.filters.set_region)
        self.map.clicked.connect(self._on_clicked)
        self.map.double_clicked.connect(self._on_double_clicked)
        queue.changed.connect(self.draw)
        queue.table.selection_changed.connect(self._mark_chosen)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.draw()

    @Slot()
    def draw(self) -> None:
        if not self.isVisible():
            return
        self.map.draw(self._queue.rows, self.score.currentText())
        try:
            self.map.set_region(*self._queue.filters.region())
        except ValueError:  # the list says what is wrong with the text
            self.map.set_region((-math.inf, math.inf), (-math.inf, math.inf))
        self.clear.setVisible(self.map.region.isVisible())
        self._mark_chosen()
        wanted = self._study.store.digest(records.COHORT), theme.colours()
        if wanted == self._drawn:
            self.corrections.list_runs()
        elif cohort := self._study.cohort():
            self._drawn = wanted
            self.corrections.draw(cohort)
            self._warn(cohort)

    def _warn(self, cohort: Cohort) -> None:
        listed = cohort.outliers.items()  # these have their own list
        texts = [t for t in cohort.warnings if not any(run in t and why in t for run, why in listed)]
        more = len(texts) - _WARNINGS_SHOWN
        self.warnings.setText("\n".join(texts[:_WARNINGS_SHOWN]) + f" Hover for {more} more." * (more > 0))
        self.warnings.setToolTip(tooltip("\n".join(texts)))
        self.warnings.setVisible(bool(texts))

    @Slot()
    def _mark_chosen(self) -> None:
        if self.isVisible():
            self.map.set_chosen(self._queue.table.selected_rows())

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if row := self.map.row_at(x, y):
            self._queue.reveal(row.id)

    @Slot(float, float)
    def _on_double_clicked(self, x: float, y: float) -> None:
        if row := self.map.row_at(x, y):
            self._queue.reveal(row.id)
            self.opened.emit()
        else:
            self.map.reset_view()
