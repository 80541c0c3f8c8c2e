"""Puts the parts of the Normalize workspace together. `current` is the hub."""

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.normalize.actions import Actions
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.lineage import TablesPage
from omicsviewer.gui.normalize.lists import Lists
from omicsviewer.gui.normalize.messages import Awaited, Warnings
from omicsviewer.gui.normalize.pages import DriftPage, MissingPage, OverviewPage
from omicsviewer.gui.normalize.scores import ScoresPage
from omicsviewer.gui.normalize.tuning import Tuning
from omicsviewer.gui.notice import Notice
from omicsviewer.gui.pages import Pages
from omicsviewer.gui.session import Session
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import tables
from omicsviewer.study.storage.store import Change

_PURPOSE = "Normalize removes signal drift and fills in missing values, and shows whether that helped."


class NormalizeWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self._stage = ""
        self.lists = Lists(current)
        self.tools = Actions(self, current, self.lists, self._after_applying)
        self.tuning = Tuning(current, self.tools)
        self._add_pages()
        self.add_command("Stop, or select nothing", self._escape, shortcut="Esc")
        self.open_table = Command(
            self, "Open a table…", session.table_wanted.emit, why_disabled=session.why_busy
        )
        self._lay_out()
        current.table_changed.connect(self._show_table)
        current.selection_changed.connect(self.refresh_commands)
        self.lists.normalizing.features.selection_changed.connect(self.refresh_commands)
        self.pages.switched.connect(self._on_switched)
        for trial in (current.normalizing, current.imputing):
            trial.state_changed.connect(self._show_state)
            for task in (trial.runner, trial.scorer):
                task.progressed.connect(self._on_progress)

    def _add_pages(self) -> None:
        current, retry = self.current, self.tools.retry
        self.drift, self.overview, self.missing = (
            DriftPage(current),
            OverviewPage(current),
            MissingPage(current),
        )
        self.scores, self.lineage = ScoresPage(current.normalizing), TablesPage(current, self.tools)
        self.awaited = {
            page: Awaited(current, page.trial, page, retry)
            for page in (self.drift, self.overview, self.missing)
        }
        self.pages = Pages(self)
        self.pages.add("Drift", self.awaited[self.drift], "Click a QC to exclude.")
        self.pages.add("Overview", self.awaited[self.overview], "Lasso QCs, X excludes.")
        self.pages.add("Scores", self.scores, "Click to preview.")
        self.pages.add("Missing values", self.awaited[self.missing], "Click the map.")
        self.pages.add("Tables", self.lineage, "Click to start from it.")

    def _lay_out(self) -> None:
        self.stale, self.twice = Notice(self.tools.again, "Run again"), Notice(self.tools.back, "Go back")
        self.warnings = Warnings(self.tools.sheet)
        self.meter = QProgressBar(textVisible=False)
        self.meter.setAccessibleName("Working")
        self.meter.setFixedWidth(60)
        self.pages.hint.parentWidget().layout().addWidget(self.meter)  # type: ignore[union-attr]
        middle = QWidget()
        column = QVBoxLayout(middle)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.pages, 1)
        # Below the plots, which then keep their top edge when a late score brings a warning.
        for bar in (self.stale, self.twice, self.warnings):
            column.addWidget(bar)
        self.set_panes(self.lists, middle, self.tuning, 38 * self.fontMetrics().horizontalAdvance("0") + 20)
        self.setFocusProxy(self.lists.normalizing.features)

    def redraw(self, change: Change | None) -> None:
        session = self.session
        if not tables.entries(session.study) or (session.busy and not self.current.table):
            self._explain_emptiness()
            return
        self.show_panes()
        if not session.busy:
            self.current.follow()
        if change is None:
            for page in self.awaited:
                page.redraw()

    def _explain_emptiness(self) -> None:
        session = self.session
        session.set_summary("")
        self.current.close()
        if session.busy:
            self.show_empty(f"{session.job_title}…", "The methods are tried as soon as that has ended.")
        else:
            need = "Press Align to make a table of the runs, or open one." if session.study.runs() else ""
            self.show_empty("No table yet", f"{_PURPOSE} {need or 'It needs a table.'}", self.open_table)

    @Slot()
    def _on_switched(self) -> None:
        current, shown = self.current, self.pages.shown
        if shown is not self.lineage:
            current.turn_to(current.imputing if shown is self.awaited[self.missing] else current.normalizing)
        self._show_table()

    def _after_applying(self, gaps_left: bool) -> None:
        """Go on to the next step, if one is left."""
        self.current.follow()
        self.pages.show_page(self.awaited[self.missing] if gaps_left else self.lineage)

    @Slot()
    def _show_table(self) -> None:
        current = self.current
        stale = tables.is_stale(current.study, current.table)
        self.stale.say(f"Stale: what {current.table} was made from has changed or gone." * stale)
        twice = (
            not current.is_imputing and self.pages.shown is not self.lineage and current.before_normalizing()
        )
        self.twice.say(
            f"Normalized already, from “{twice}”. This previews a second correction." if twice else ""
        )
        self._show_state()

    @Slot()
    def _show_state(self) -> None:
        trial = self.current.trial
        self.warnings.show_state(trial)
        if self.pages.shown is self.lineage:
            self.warnings.hide()
        self.tuning.redraw()
        preview = self.current.normalizing.preview
        self.pages.set_badge(
            self.scores, f"{len(preview.reasons)} out" if preview and preview.reasons else ""
        )
        self.meter.setVisible(trial.running)
        if not trial.running:
            self._stage = ""
        self.refresh_commands()
        self._show_summary()

    def _show_summary(self) -> None:
        preview = self.current.trial.preview
        parts = [*(preview.summary if preview else ()), self._stage and f"{self._stage}… (Esc stops)"]
        if self.isVisible():
            self.session.set_summary("  ·  ".join(filter(None, parts)))

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        if self.current.trial.running:
            self._stage = stage
            self.meter.setRange(0, total)
            self.meter.setValue(done)
            self._show_summary()

    def _escape(self) -> None:
        trials = [trial for trial in (self.current.normalizing, self.current.imputing) if trial.running]
        for trial in trials:
            trial.cancel()
        if not trials:
            self.current.select_injections(np.empty(0, int))
