"""Puts the parts of Unmix together. `current` is the hub."""

from functools import partial

from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QStackedWidget, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.deconvolve.unmix.actions import Actions
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.lists import Lists
from omicsviewer.gui.deconvolve.unmix.markers_page import MarkersPage
from omicsviewer.gui.deconvolve.unmix.mdl import doubt_about_count
from omicsviewer.gui.deconvolve.unmix.proportions_page import ProportionsPage
from omicsviewer.gui.deconvolve.unmix.simplex_page import SimplexPage
from omicsviewer.gui.deconvolve.unmix.solutions_page import SolutionsPage
from omicsviewer.gui.deconvolve.unmix.tuning import Tuning
from omicsviewer.gui.previewing.meter import Meter
from omicsviewer.gui.previewing.waiting import Waiting
from omicsviewer.gui.previewing.warnings import Warnings
from omicsviewer.gui.previewing.workspace import TableWorkspace, sheet_digests
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import counted, label, percent, restyle
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.storage.store import Change


class Unmix(QObject):
    def __init__(self, workspace: TableWorkspace) -> None:
        super().__init__(workspace)
        self._workspace, self._session = workspace, workspace.session
        self.current = current = Current(workspace.session, self)
        self._newest = ""  # table
        self._sheet: object = None
        self._table_shown: object = None
        first_own = len(workspace.commands)
        self.lists, self.overview = Lists(current), SimplexPage(current)
        self.tools = tools = Actions(workspace, current, self.overview.simplex)
        self.proportions = ProportionsPage(
            current, workspace.import_sheet, tools.load_proportions, tools.adopt
        )
        self.markers = MarkersPage(current, tools.load_markers)
        self.comparison = SolutionsPage(workspace, current, tools.copy)
        self.tuning = Tuning(current, tools)
        self.pages = Pages(workspace)
        self.pages.add("Simplex", self.overview, "Drag to lasso. P pins a cluster, B bans it.")
        self.pages.add("Proportions", self.proportions, "Press I for 95 % intervals.")
        self.pages.add("Markers", self.markers, "Click a source to see all of its markers.")
        self.pages.add("Solutions", self.comparison, "Double-click a name to change it.")
        workspace.add_command("Stop, or select nothing", self._escape, shortcut="Esc")
        self.commands = workspace.commands[first_own:]
        self.panes: tuple[QWidget, ...] = self.lists, self._lay_out(), self.tuning
        self.main_list = self.lists.features
        current.state_changed.connect(self._show_state)
        current.selection_changed.connect(workspace.refresh_commands)
        self.pages.switched.connect(self._show_state)
        self.meter.moved.connect(self._show_summary)

    def _lay_out(self) -> QWidget:
        current, again = self.current, self.tools.solve_again
        beside = Command(self._workspace, "Show both", partial(self.pages.show_page, self.comparison))
        self.stale, self.kept = Notice(again, "Solve again"), Notice(beside, "Show both")
        restyle(self.kept.message, "role", "good")
        self.warnings, self.waiting = Warnings(), Waiting(self._workspace, current.change, again)
        self.assumption = label(role="muted", wrap=True)
        self.assumption.setContentsMargins(12, 4, 12, 5)
        self.meter = Meter(self.pages, "Solving", current.cancel, current.solver, current.resampler)
        self._middle = QStackedWidget()
        self._middle.addWidget(self.waiting)
        self._middle.addWidget(self.pages)
        # Below the plots, which then keep their top edge when a message comes or goes.
        below = self.assumption, self.warnings, self.stale, self.kept
        return piled(self._middle, *below, growing=self._middle)

    @property
    def table(self) -> str:
        return self.current.request.table

    def forget_tables(self) -> None:
        """The next table to appear is new, whatever its name."""
        self._newest = ""

    def redraw(self, change: Change | None) -> None:
        current = self.current
        newest = list(tables.entries(current.study))[-1]
        sheet, self._sheet = self._sheet, sheet_digests(current.study)
        if newest != self._newest:
            self._newest = newest
            current.open_table(newest)
        else:
            current.follow(redo_view=sheet != self._sheet)
        if change is None or change.touches(solutions.REFERENCES):
            current.changed.emit()
        elif change.touches(solutions.SOLUTION):
            self.comparison.redraw()
        self._table_shown = None
        self._show_state()

    @Slot()
    def _show_state(self) -> None:
        current, view = self.current, self.current.view
        if self._table_shown != (self.table, view and view.solution.table_version):
            self._table_shown = self.table, view and view.solution.table_version
            self.lists.picker.show_tables(self.table)
            self.stale.say(self._why_stale())
        self._middle.setCurrentWidget(self.pages if view else self.waiting)
        self._explain_waiting()
        warnings = [*view.warnings, *filter(None, [doubt_about_count(view)])] if view else []
        self.warnings.say(warnings, current.problem if view else None)
        self.assumption.setText(view.solution.result.assumption if view else "")
        self.assumption.setVisible(view is not None and self.pages.shown in (self.overview, self.proportions))
        self.kept.say(self._about_kept())
        self.tuning.redraw()
        self._workspace.refresh_commands()
        self.meter.follow()
        self._show_summary()

    def _explain_waiting(self) -> None:
        current = self.current
        if current.problem:
            self.waiting.refuse("No solution with these settings", current.problem, self.table)
        elif current.solver.running:
            how = "Clustering the features and looking for the corners of their simplex. Esc stops."
            self.waiting.say("Finding the sources…", how)
        else:
            self.waiting.say("Not solved yet", "The search was stopped.", [self.tools.solve_again])

    def _about_kept(self) -> str:
        """Until the analyst has seen the two side by side, or has left the copy."""
        kept, copy = self.tools.last_copy
        both_exist = {kept, copy} <= set(solutions.names(self.current.study))
        if copy != self.current.name or not both_exist or self.pages.shown is self.comparison:
            self.tools.last_copy = "", ""
            return ""
        return f"{kept} is kept. Change a setting of {copy}, then set the two side by side."

    def _why_stale(self) -> str:
        view, study = self.current.view, self.current.study
        if view is None or not solutions.is_stale(study, view.solution):
            return ""
        table = view.solution.request.table
        if tables.has_version(study, table, view.solution.table_version):
            return f"Stale: what {table} was made from has changed. Make that table again."
        return f"Stale: {table} has changed since. The plots show the old fit, without its noise."

    @Slot()
    def _show_summary(self) -> None:
        view, parts = self.current.view, []
        if view:
            result = view.solution.result
            clusters = f"{counted(len(result.extreme), 'cluster')}, {result.extreme.sum():,} on the hull"
            parts = [
                counted(result.sources, "source"),
                f"{percent(result.unexplained, 1)} of the median feature unexplained",
                clusters if len(result.extreme) else "",
                f"{result.used_features.sum():,} of {len(result.used_features):,} features used",
            ]
        if self.lists.isVisible():
            self._session.set_summary("  ·  ".join(filter(None, [*parts, self.meter.status])))

    def _escape(self) -> None:
        current = self.current
        if current.solver.running or current.resampler.running:
            current.cancel()
        else:
            self.lists.select_nothing()
