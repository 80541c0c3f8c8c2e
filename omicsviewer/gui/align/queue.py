"""The list of features, worst first."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QToolButton, QVBoxLayout

from omicsviewer.gui.align.filters import ALL, Filters, is_left
from omicsviewer.gui.job_meter import move_bar
from omicsviewer.gui.labels import counted, label
from omicsviewer.gui.tables import Column, Table
from omicsviewer.gui.verdicts import verdict_colour
from omicsviewer.model.feature import Verdict
from omicsviewer.study.features import FeatureRow

OPEN_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def status(row: FeatureRow) -> str:
    if row.verdict != Verdict.UNREVIEWED:
        return row.verdict.value
    if row.pending:
        return "waiting"
    if row.proposal and row.flagged:
        return "realigned" if row.realigned else "doubtful"
    return "flagged" if row.review.analyst_flag else "tried" if row.in_queue else ""


def correlations(row: FeatureRow) -> str:
    outcomes = [row.before, row.proposal.outcome] if row.proposal else [row.before]
    values = [outcome.scores.correlation for outcome in outcomes]
    return "→".join(f"{value:.2f}" for value in values if not math.isnan(value))


def _story(row: FeatureRow) -> str:
    note = row.review.note and f"Note: {row.review.note}"
    return "\n".join(filter(None, (row.id, row.reason, row.proposal.reason if row.proposal else "", note)))


def _columns(digit: int) -> list[Column]:
    return [
        Column("m/z", lambda row: row.mz, ".3f", width=8 * digit + 6, numeric=True, tip=_story),
        Column("Time", lambda row: row.rt, ".0f", "Of the apex, in seconds.", 5 * digit + 6, numeric=True),
        Column(
            "Correlation",
            lambda row: row.before.scores.correlation,
            correlations,
            "How alike the runs' EICs are: after the global correction → after ncGTW.",
            10 * digit + 6,
            numeric=True,
        ),
        Column(
            " Status",
            lambda row: status(row) or None,
            lambda row: f" {status(row)}{' ✎' * bool(row.review.note)}",
            "Your verdict. Until you give one: realigned if ncGTW's proposal passed the checks, "
            "doubtful if it did not.",
            tip=_story,
            colour=lambda row: verdict_colour(row.verdict),
        ),
    ]


class _FeatureTable(Table):
    opened = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in OPEN_KEYS:
            self.opened.emit()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, text: str) -> None:
        """Letters are verdicts here; one that cannot be given now must not jump to another row."""


class Queue(QFrame):
    changed = Signal()  # its rows, or the filters

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.rows: Sequence[FeatureRow] = ()  # of the whole study
        self.filters = Filters()
        self.table = _FeatureTable(_columns(self.fontMetrics().horizontalAdvance("0")), lambda row: row.id)
        self.table.doubleClicked.connect(self.table.opened)
        self.table.setAccessibleName("Features")
        self.count = label(role="muted", wrap=True)
        self.reviewed = QProgressBar(textVisible=False)
        self.reviewed.setAccessibleName("Reviewed")
        self.others = QToolButton()
        self.others.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.others.setProperty("role", "link")
        self.others.clicked.connect(self.filters.show_all)
        self.filters.changed.connect(self._filter)
        self.filters.finished.connect(self.table.setFocus)

        foot = QVBoxLayout()
        foot.setContentsMargins(10, 4, 10, 10)
        foot.setSpacing(5)
        for widget in (self.others, self.count, self.reviewed):
            foot.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.filters)
        column.addWidget(self.table, 1)
        column.addLayout(foot)

    def set_rows(self, rows: Sequence[FeatureRow]) -> None:
        first = not self.rows
        # The analyst's own flag does not move a row, or each flag would lose their place in the list.
        self.rows = sorted(rows, key=lambda row: (not row.flagged, row.priority[1]))
        if first and rows and not any(row.in_queue for row in rows):
            self.filters.kind.setCurrentText(ALL)
        self._filter()

    def reveal(self, feature_id: str) -> None:
        """Select a feature, lifting the filters if they hide it."""
        if not self.table.select(feature_id):
            for row in (row for row in self.rows if row.id == feature_id):
                self.filters.admit(row)
                self.table.select(feature_id)

    def chosen(self) -> list[FeatureRow]:
        """What a verdict applies to: the selection, or without one the row under the cursor."""
        return self.table.selected_rows() or list(filter(None, [self.table.current_row()]))

    def upcoming(self, count: int) -> list[FeatureRow]:
        """The rows below the chosen ones; at the end of the list, the unreviewed ones above."""
        chosen, rows = {row.id for row in self.chosen()}, self.table.rows
        place = max((place for place, row in enumerate(rows) if row.id in chosen), default=-1)
        skipped = (row for row in rows if row.verdict == Verdict.UNREVIEWED and row.id not in chosen)
        return rows[place + 1 : place + 1 + count] or list(skipped)[:count]

    def summary(self) -> str:
        flagged = sum(row.flagged or row.review.analyst_flag for row in self.rows)
        reviewed = sum(row.verdict != Verdict.UNREVIEWED for row in self.rows)
        realigned = sum(row.realigned for row in self.rows)
        total = counted(len(self.rows), "feature")
        return f"{flagged:,} of {total} flagged, {realigned:,} realigned, {reviewed:,} reviewed"

    @Slot()
    def _filter(self) -> None:
        try:
            matching, problem = list(filter(self.filters.typed(), self.rows)), ""
        except ValueError:
            matching, problem = [], "For m/z and time, type a number or a range such as 300-400."
        shown = list(filter(self.filters.of_kind(), matching))
        self.table.set_rows(shown)
        if shown and self.table.current_row() is None:
            self.table.step(1)
        hidden = len(matching) - len(shown)
        self.others.setText(f"Show {hidden:,} more")
        self.others.setVisible(hidden > 0 and (not shown or len(matching) < len(self.rows)))
        queued, left = sum(row.in_queue for row in self.rows), sum(map(is_left, self.rows))
        to_do = f"{left:,} left to review" if left else "all flags reviewed" if queued else "none flagged"
        self.count.setText(problem or f"{len(shown):,} shown  ·  {to_do}")
        self.reviewed.setVisible(queued > 0)
        move_bar(self.reviewed, queued - left, max(queued, 1))
        self.changed.emit()
