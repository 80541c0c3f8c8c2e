"""Puts the parts of the Normalize workspace together. `current` is the hub."""

from functools import partial

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.normalize.actions import Actions
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.drift_page import DriftPage
from omicsviewer.gui.normalize.lists import Lists
from omicsviewer.gui.normalize.missing_page import MissingPage
from omicsviewer.gui.normalize.overview_page import OverviewPage
from omicsviewer.gui.normalize.page import Awaited
from omicsviewer.gui.normalize.scores_page import ScoresPage
from omicsviewer.gui.normalize.tables_page import TablesPage
from omicsviewer.gui.normalize.tuning import Tuning
from omicsviewer.gui.previewing.meter import Meter
from omicsviewer.gui.previewing.warnings import Warnings
from omicsviewer.gui.previewing.workspace import TableWorkspace
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import restyle
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.study import tables
from omicsviewer.study.storage.store import Change

_PURPOSE = "Normalize removes signal drift and fills in missing values, and shows whether that helped."


class NormalizeWorkspace(TableWorkspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self._stale = False  # the table in view
        self.lists = Lists(current)
        self.tools = Actions(self, current, self.lists, self._after_applying)
        self.tuning = Tuning(current, self.tools)
        self._add_pages()
        self.add_command("Stop, or select nothing", self._escape, shortcut="Esc")
        self._lay_out()
        current.table_changed.connect(self._show_table)
        current.selection_changed.connect(self.refresh_commands)
        self.lists.normalizing.features.selection_changed.connect(self.refresh_commands)
        self.pages.switched.connect(self._on_switched)
        self.meter.moved.connect(self._show_summary)
        for trial in current.trials:
            trial.state_changed.connect(self._show_state)

    def _add_pages(self) -> None:
        current, tools = self.current, self.tools
        self.drift, self.overview = DriftPage(current), OverviewPage(current)
        self.missing = MissingPage(current)
        self.scores, self.lineage = ScoresPage(current, tools.exclude), TablesPage(current, tools)
        self.awaited = {
            page: Awaited(page, tools.retry) for page in (self.drift, self.overview, self.missing)
        }
        self.pages = Pages(self)
        self.pages.add("Drift", self.awaited[self.drift], "Click a QC to exclude.")
        self.pages.add("Overview", self.awaited[self.overview], "Lasso QCs, X excludes.")
        self.pages.add("Scores", self.scores, "Click to preview.")
        self.pages.add("Missing values", self.awaited[self.missing], "Click the map.")
        self.pages.add("Tables", self.lineage, "Click to start from it.")

    def _lay_out(self) -> None:
        self.stale, self.twice = Notice(self.tools.again, "Run again"), Notice(self.tools.back, "Go back")
        self.made = Notice(self.way_to("Deconvolve"), "Deconvolve")
        self.compare = self.way_to("Compare").button("Compare")
        self.made.layout().addWidget(self.compare)  # type: ignore[union-attr]
        restyle(self.made.message, "role", "good")
        self._which = Command(
            self, "Show the injections out of the fit", partial(self.pages.show_page, self.scores)
        )
        self.warnings = Warnings({self._which: "Which?", self.import_sheet: "Import a sheet…"})
        tasks = (task for trial in self.current.trials for task in (trial.runner, trial.scorer))
        self.meter = Meter(self.pages, "Working", self._escape, *tasks)
        # Below the plots, which then keep their top edge when a late score brings a warning.
        middle = piled(self.pages, self.warnings, self.stale, self.twice, self.made, growing=self.pages)
        self.set_panes(self.lists, middle, self.tuning, 38 * self.fontMetrics().horizontalAdvance("0") + 20)

    def list_in_view(self) -> QWidget:
        return self.lists.shown.features

    def left_out(self) -> str:
        """A preview of a step that the study has not taken yet."""
        current, steps = self.current, {entry.step for entry in tables.entries(self.session.study).values()}
        if not current.trial.is_current or self.pages.shown is self.lineage:
            return ""
        if current.is_imputing:
            return "" if "impute" in steps else "The imputation"
        return "" if "normalize" in steps or current.trial.request.method == "none" else "The correction"

    def redraw(self, change: Change | None) -> None:
        session = self.session
        if not tables.entries(session.study) or (session.busy and not self.current.table):
            self.current.close()
            self.show_no_table(_PURPOSE)
            return
        self.show_panes()
        if not session.busy:
            self.current.follow()
        if change is None:
            for page in self.awaited:
                page.redraw()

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

    @property
    def _shows_correction(self) -> bool:
        return not self.current.is_imputing and self.pages.shown is not self.lineage

    @Slot()
    def _show_table(self) -> None:
        current = self.current
        self._stale = tables.is_stale(current.study, current.table)
        self.stale.say(f"Stale: what {current.table} was made from has changed or gone." * self._stale)
        parent = current.before_normalizing() if self._shows_correction else ""
        self.twice.say(parent and f"Normalized already, from “{parent}”. This previews a second correction.")
        self._show_state()

    @Slot()
    def _show_state(self) -> None:
        self._show_warnings()
        self.made.say(self._next_step())
        self.tuning.redraw()
        preview = self.current.normalizing.preview
        self.pages.set_badge(
            self.scores, f"{len(preview.reasons)} out" if preview and preview.reasons else ""
        )
        self.meter.follow()
        self.refresh_commands()
        self._show_summary()

    def _show_warnings(self) -> None:
        trial, shown = self.current.trial, self.pages.shown
        if trial.preview is None or shown is self.lineage:
            self.warnings.say(())
            return
        lines = [*trial.preview.warnings, *(trial.board.warnings if trial.board else ())]
        said = [str(trial.problem)] if trial.problem else lines
        remedies = [self.import_sheet] * any("sample sheet" in line for line in said)
        if (
            self._shows_correction
            and trial.preview.reasons
            and not trial.problem
            and shown is not self.scores
        ):
            remedies.append(self._which)
        self.warnings.say(lines, trial.problem, remedies)

    def _next_step(self) -> str:
        """For a table that was made here."""
        current, preview = self.current, self.current.imputing.preview
        entry = tables.entries(current.study).get(current.table)
        if not entry or entry.step not in ("normalize", "impute") or self._stale or self._shows_correction:
            return ""
        if current.is_imputing and preview and preview.gaps.missing:
            return f"{current.table} is ready. Apply fills in its missing values, or go on:"
        return f"{current.table} is ready. Export it, or go on:"

    @Slot()
    def _show_summary(self) -> None:
        preview = self.current.trial.preview
        parts = [*(preview.summary if preview else ()), self.meter.status]
        if self.isVisible():
            self.session.set_summary("  ·  ".join(filter(None, parts)))

    def _escape(self) -> None:
        running = [trial for trial in self.current.trials if trial.running]
        for trial in running:
            trial.cancel()
        if not running:
            self.current.select_injections(np.empty(0, int))
