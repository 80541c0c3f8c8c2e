"""The list of features, worst first."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QToolButton, QVBoxLayout

from omicsviewer.gui.align.queue.filters import Filters, is_left
from omicsviewer.gui.align.queue.onward import Onward
from omicsviewer.gui.align.wording import correlations, status, status_colour, story
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.job_meter import move_bar
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.model.feature import Verdict
from omicsviewer.study.features import FeatureRow

OPEN_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_END_KEYS: dict[int, int] = {Qt.Key.Key_Home: -1, Qt.Key.Key_End: 1}


def _status_cell(row: FeatureRow) -> str:
    """Where there is room the note shows too, as it holds the name of a target."""
    state, note = status(row), row.review.note
    return f"{state}{' ✎' * bool(note)}" if state else f"✎ {note}" * bool(note)


def _columns(digit: int) -> list[Column]:
    return [
        Column("m/z", lambda row: row.mz, ".3f", width=8 * digit + 6, numeric=True, tip=story),
        Column("Time (s)", lambda row: row.rt, ".0f", "Of the aligned apex.", 7 * digit + 4, numeric=True),
        Column(
            "Correlation",
            lambda row: row.before.scores.correlation,
            correlations,
            "How alike the runs' EICs are: after the global correction → after ncGTW.",
            10 * digit + 6,
            numeric=True,
        ),
        Column(
            "Status",
            lambda row: status(row) or None,
            _status_cell,
            "Your verdict. Until you give one: realigned if ncGTW's proposal passed the checks, "
            "doubtful if it did not.",
            tip=story,
            colour=status_colour,
        ),
    ]


class _FeatureTable(Table):
    opened = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in OPEN_KEYS:
            self.opened.emit()
        elif event.key() in _END_KEYS and not event.modifiers():  # Qt would go to the end of the row
            self.step(_END_KEYS[event.key()] * len(self.rows))
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, text: str) -> None:
        """Letters are verdicts here; one that cannot be given now must not jump to another row."""


class Queue(QFrame):
    changed = Signal()  # its rows, or the filters

    def __init__(self, session: Session) -> None:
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
        self.others = control(QToolButton(), "Show the features of other kinds too")
        self.others.setProperty("role", "link")
        self.others.clicked.connect(self.filters.show_all)
        self.onward = Onward(session)
        self.lift_filters = Command(self, "Show all features", self.filters.lift)
        self.filters.changed.connect(self._filter)

        foot = QVBoxLayout()
        foot.setContentsMargins(10, 4, 10, 10)
        foot.setSpacing(5)
        for widget in (self.others, self.count, self.reviewed, self.onward):
            foot.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.filters)
        column.addWidget(self.table, 1)
        column.addLayout(foot)

    def advice(self) -> Advice:
        """For a page to show while the list is empty."""
        advice = Advice(self.lift_filters)
        advice.say("No feature to show", "None matches the filters above the list.", [self.lift_filters])
        return advice

    def set_rows(self, rows: Sequence[FeatureRow]) -> None:
        first = not self.rows
        # The analyst's own flag does not move a row, or each flag would lose their place in the list.
        self.rows = sorted(rows, key=lambda row: (not row.flagged, row.priority[1]))
        if first and rows and not any(row.in_queue for row in rows):
            self.filters.show_all()
        self._filter(resume=first)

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
    def _filter(self, *, resume: bool = False) -> None:
        """With `resume`, the cursor starts where an earlier review stopped."""
        try:
            matching, problem = list(filter(self.filters.typed(), self.rows)), ""
        except ValueError:
            matching, problem = [], "For m/z and time, type a number or a range such as 300-400."
        shown = list(filter(self.filters.of_kind(), matching))
        self.table.set_rows(shown)
        if shown and self.table.current_row() is None:
            self.table.select(next(filter(is_left, shown), shown[0]).id if resume else shown[0].id)
        hidden = len(matching) - len(shown)
        self.others.setText(f"Show {hidden:,} more")
        self.others.setVisible(hidden > 0 and (not shown or len(matching) < len(self.rows)))
        queued, left = sum(row.in_queue for row in self.rows), sum(map(is_left, self.rows))
        to_do = f"{left:,} left to review" if left else "all flags reviewed" if queued else "none flagged"
        self.count.setText(problem or f"{len(shown):,} shown  ·  {to_do}")
        self.reviewed.setVisible(queued > 0)
        move_bar(self.reviewed, queued - left, max(queued, 1))
        self.onward.say(queued, left)
        self.changed.emit()
