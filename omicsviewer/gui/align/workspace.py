"""Puts the parts of the Align workspace together, and tells them when the study has changed."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.page import FeaturePage
from omicsviewer.gui.align.gallery.page import Gallery
from omicsviewer.gui.align.look_ahead import LookAhead
from omicsviewer.gui.align.overview.page import Overview
from omicsviewer.gui.align.queue.pane import Queue
from omicsviewer.gui.align.repair.tools import RepairTools
from omicsviewer.gui.align.tools.pane import ToolPane
from omicsviewer.gui.align.tools.tuning import Tuning
from omicsviewer.gui.align.tools.verdicts import Verdicts
from omicsviewer.gui.commands import Command
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records
from omicsviewer.study.features import FeatureRow, changed_features
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.storage.store import Change

_LOOK_AHEAD = 3
_LOOK_AHEAD_DELAY = 120  # ms; the feature on screen is painted first
_UNVEIL_DELAY = 15  # ms
_STEP_KEYS = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class AlignWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = CurrentFeature(session, self)
        self.queue = Queue(session)
        self.page = FeaturePage(self.current, self.queue.advice())
        self.verdicts = Verdicts(self, self.current, self.queue)
        self.add_separator()
        self._add_pages()
        self._add_view_commands()
        self.add_separator()
        self.tuning = Tuning(self, self.current)
        self.repair = RepairTools(self, self.current, self.page)
        self.tools = ToolPane(self.verdicts, self.tuning, self.repair)
        self._add_job_commands()
        self._lay_out()

        self._cohort = ""  # digest of the one that is drawn
        self._wanted_id = ""  # asked for before the list was read
        self._reader, self._ahead = Task(self), LookAhead(self.current)
        self._reader.done.connect(self._fill)
        self._reader.failed.connect(session.failed)
        self._ahead_timer = QTimer(self, singleShot=True, interval=_LOOK_AHEAD_DELAY)
        self._ahead_timer.timeout.connect(self._look_ahead)
        self.queue.table.current_changed.connect(self._on_selected)
        self.current.changed.connect(self.refresh_commands)
        self.tools.finished.connect(self.focus_list)
        self.queue.filters.finished.connect(self.focus_list)
        self.queue.table.pressed.connect(self.focus_list)
        self.repair.wanted.connect(self.open_feature)
        self.tuning.applied_to_all.connect(self.realign_waiting.trigger)
        session.feature_wanted.connect(self.show_feature)
        session.feature_wanted.connect(self.open_feature)
        self.queue.table.selection_changed.connect(self.refresh_commands)
        self.queue.table.selection_changed.connect(self._ahead_timer.start)

    def _add_pages(self) -> None:
        self.gallery = Gallery(self.session.study, self.queue, self.page.bar.display)
        self.overview = Overview(self.session, self.queue)
        self.pages = Pages(self)
        self.pages.add("Feature", self.page, "")
        self.pages.add("Gallery", self.gallery, "Left: before. Right: after. Drag to select; Enter opens.")
        self.pages.add("Overview", self.overview, "Drag a region to filter the list; double-click opens.")
        self.pages.switched.connect(self._on_page_switched)
        for view in (self.queue.table, self.gallery, self.overview):
            view.opened.connect(self.open_feature)

    def list_in_view(self) -> QWidget:
        return self.gallery if self.pages.shown is self.gallery else self.queue.table

    @Slot()
    def _on_page_switched(self) -> None:
        table, in_gallery = self.queue.table, self.pages.shown is self.gallery
        self.focus_list()
        if in_gallery:
            self.gallery.scrollTo(table.currentIndex().siblingAtColumn(0))
        self.refresh_commands()

    @Slot()
    def open_feature(self) -> None:
        """Show the feature under the cursor, and make it the only one that a verdict applies to."""
        self.queue.table.select(self.current.id)
        self.pages.show_page(self.page)

    def _add_view_commands(self) -> None:
        table = self.queue.table
        self.add_command("Next feature", partial(table.step, 1), shortcut="J")
        self.add_command("Previous feature", partial(table.step, -1), shortcut="K")
        self.add_command("Find a feature", self.queue.filters.mz.setFocus, shortcut=("Ctrl+F", "/"))
        self.add_command(
            "Replay the alignment", self.page.board.pull, shortcut="P", why_disabled=self._why_not_replay
        )

    def _add_job_commands(self) -> None:
        session = self.session
        self.align = Command(self, "Align", session.align, why_disabled=session.why_not_align, icon="play")
        self.add_runs = Command(self, "Add runs…", session.ask_for_runs, icon="add")
        self.realign_waiting = self.add_command(
            "Realign the waiting features",
            lambda: session.run_job("Realigning", partial(realign_pending, session.study)),
            why_disabled=lambda: session.why_busy() or self.current.why_not_edit(),
        )

    def _lay_out(self) -> None:
        self.stale, self.waiting = Notice(self.align, "Align again"), Notice(self.realign_waiting, "Realign")
        middle = piled(self.stale, self.waiting, self.pages, growing=self.pages)
        self.set_panes(self.queue, middle, self.tools, 36 * self.fontMetrics().horizontalAdvance("0") + 26)

    def _why_not_replay(self) -> str:
        too_many = "" if self.page.board.can_pull else "There are too many runs to animate. Try QCs only."
        return self.current.why_no_feature() or too_many

    # Following the study

    def redraw(self, change: Change | None) -> None:
        study, current = self.session.study, self.current
        if change is None or change.touches(records.COHORT, records.REALIGN_PARAMETERS, records.SAMPLE):
            known, self._cohort = self._cohort, study.store.digest(records.COHORT)
            self.page.forget_samples()
            self.gallery.forget_samples()
            if known == self._cohort:
                current.refresh()
            else:
                current.select(current.id)  # which ends any preview
                self._point_out_runs()
            self._reader.start(lambda _: study.rows())  # decoding thousands of rows would stall the window
            if not (self._cohort and self.queue.rows):
                self._explain_emptiness(reading=bool(self._cohort))
        else:
            if current.id in changed_features(change):
                current.refresh()
            if not self._reader.running:
                self._fill()
        if change and not current.editing and len(reviewed := change.of(records.REVIEW)) == 1:
            self.show_feature(*reviewed)  # an undo shows what it has undone
        if change is None or not changed_features(change) or change.touches(records.COHORT):
            outdated = not self.session.busy and study.is_stale()
            self.stale.say(
                "The runs or their settings have changed since these features were found." * outdated
            )

    def _point_out_runs(self) -> None:
        cohort = self.session.study.cohort()
        outliers = len(cohort.outliers) if cohort else 0
        self.pages.set_badge(self.overview, counted(outliers, "outlying run") if outliers else "")

    @Slot()
    def _fill(self) -> None:
        first = not self.queue.rows
        self.queue.set_rows(self.session.study.rows())
        if self.isVisible():
            self.session.set_summary(self.queue.summary() if self.queue.rows else "")
        if not self.queue.rows:
            self._explain_emptiness(reading=False)
            return
        wanted, self._wanted_id = self._wanted_id, ""
        if wanted:
            self.queue.reveal(wanted)
        if first and self.session.busy:
            # Laying out and painting for the first time are slow too, so they get their own turn of the loop.
            QTimer.singleShot(_UNVEIL_DELAY, self, self._unveil)
        elif first:
            self._unveil()
        else:
            self.show_panes()
        self._ahead_timer.start()

    @Slot()
    def _unveil(self) -> None:
        if self.queue.rows:
            self.show_panes()
            if self.isVisible():  # the Align button lost the focus when it was disabled
                self.focus_list()
            if self.current.shown:  # a job solves its first feature before anyone can see it
                self.page.board.pull()

    def _explain_emptiness(self, *, reading: bool) -> None:
        session = self.session
        runs, cohort = len(session.study.runs()), session.study.cohort()
        if reading:
            self.show_empty("Reading the features…", "This takes a moment in a large study.")
        elif session.busy:
            self.show_empty(
                f"{session.job_title}…",
                "Features appear here as soon as they are found, the worst ones first.",
            )
        elif not runs:
            self.show_no_runs(self.add_runs)
        elif cohort and not session.study.is_stale():
            self.show_empty("No features", " ".join(cohort.warnings))
        else:
            explanation = (
                "Align finds the peaks, corrects each run's drift, flags the features that are still "
                "misaligned and realigns those with ncGTW. The settings come from the data."
            )
            self.show_empty(f"Ready to align {counted(runs, 'run')}", explanation, self.align)

    @Slot(object)
    def show_feature(self, feature_id: str) -> None:
        if self._reader.running or not self.queue.rows:
            self._wanted_id = feature_id
        else:
            self.queue.reveal(feature_id)

    @Slot(object)
    def _on_selected(self, row: FeatureRow | None) -> None:
        self.current.select(row.id if row else "")
        self._ahead_timer.start()

    @Slot()
    def _look_ahead(self) -> None:
        held_up = [row for row in self.queue.chosen() if row.pending][:_LOOK_AHEAD]  # Accept waits for these
        self._ahead.prepare(held_up + self.queue.upcoming(_LOOK_AHEAD), self.queue.rows)
        waiting = sum(row.pending for row in self.queue.rows)
        seen_to = self.session.busy or self._ahead.solving or self.current.solving
        if not waiting or self.session.busy:
            self.waiting.say("")
        elif not seen_to:
            self.waiting.say(f"Waiting for ncGTW: {counted(waiting, 'feature')}.")

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.session.set_summary(self.queue.summary() if self.queue.rows else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys that a plot or a field had no use for."""
        key = Qt.Key(event.key())
        if key in _STEP_KEYS or key == Qt.Key.Key_Escape:
            self.focus_list()
            self.queue.table.step(_STEP_KEYS.get(key, 0))
        else:
            super().keyPressEvent(event)
