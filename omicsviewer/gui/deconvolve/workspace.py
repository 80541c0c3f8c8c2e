"""Puts the parts of the Deconvolve workspace together. `current` is the hub of Unmix; Purify has its own."""

from PySide6.QtCore import QTimer, Slot
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.controls import piled
from omicsviewer.gui.deconvolve.actions import Actions
from omicsviewer.gui.deconvolve.comparison import Comparison
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.deconvolve.lists import Lists
from omicsviewer.gui.deconvolve.messages import Waiting, Warnings
from omicsviewer.gui.deconvolve.pages import MarkersPage, ProportionsPage, SimplexPage
from omicsviewer.gui.deconvolve.parts import Meter
from omicsviewer.gui.deconvolve.purify.panes import Purify
from omicsviewer.gui.deconvolve.tuning import Tuning
from omicsviewer.gui.labels import counted, label
from omicsviewer.gui.notice import Notice
from omicsviewer.gui.pages import Pages
from omicsviewer.gui.session import Session
from omicsviewer.gui.switch import Switch
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records, tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.storage.store import Change

_SLOW = 400  # ms; quicker work needs no sign
_JOBS = (
    ("Unmix", "U", "Find the sources that the samples are mixed from, without using their groups"),
    ("Purify", "Y", "Take out of each case what it has from the controls, such as normal tissue in a tumour"),
)


class DeconvolveWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self._newest = ""  # table
        self._sheet: object = None
        self._table_shown: object = None
        self.purify: Purify | None = None  # made when it is first shown
        self.switch = Switch(self, "Unmix or purify", _JOBS)
        self.switch.currentChanged.connect(self._on_switched)
        first_own = len(self.commands)
        self.lists, self.overview = Lists(current), SimplexPage(current)
        self.tools = tools = Actions(self, current, self.overview.simplex)
        self.remove = Command(self, "Remove the solution", self._remove, why_disabled=self._why_not_remove)
        self.proportions = ProportionsPage(current, tools.sheet, tools.load_proportions, tools.adopt)
        self.markers = MarkersPage(current, tools.load_markers)
        self.comparison = Comparison(current, tools.copy, self.remove)
        self.tuning = Tuning(current, tools)
        self.pages = Pages(self)
        self.pages.add("Simplex", self.overview, "Drag to lasso. P pins a cluster, B bans it.")
        self.pages.add("Proportions", self.proportions, "Press I for 95 % intervals.")
        self.pages.add("Markers", self.markers, "Click a source to see all of its markers.")
        self.pages.add("Solutions", self.comparison, "Double-click a name to change it.")
        self.add_command("Stop, or select nothing", self._escape, shortcut="Esc")
        self._unmix_commands = self.commands[first_own:]
        self.open_table = Command(
            self, "Open a table…", session.table_wanted.emit, why_disabled=session.why_busy
        )
        self._lay_out()
        self._slow = QTimer(self, singleShot=True, interval=_SLOW)
        self._slow.timeout.connect(self._show_work)
        current.state_changed.connect(self._show_state)
        current.selection_changed.connect(self.refresh_commands)
        self.pages.switched.connect(self.refresh_commands)
        self.meter.moved.connect(self._show_summary)

    def _lay_out(self) -> None:
        self.stale = Notice(self.tools.solve_again, "Solve again")
        self.warnings, self.waiting = Warnings(), Waiting(self.current.change, "Solve")
        self.assumption = label(role="muted", wrap=True)
        self.assumption.setContentsMargins(12, 4, 12, 5)
        self.meter = Meter(self.pages, "Solving", self.current.solver, self.current.resampler)
        self._middle = QStackedWidget()
        self._middle.addWidget(self.waiting)
        self._middle.addWidget(self.pages)
        middle = piled(self.stale, self.warnings, self._middle, self.assumption, growing=self._middle)
        self._unmix_panes: tuple[QWidget, ...] = self.lists, middle, self.tuning
        self._holders = piled(self.switch.bar, self.lists), piled(middle), piled(self.tuning)
        self.set_panes(*self._holders, 36 * self.fontMetrics().horizontalAdvance("0") + 20)

    @property
    def is_purifying(self) -> bool:
        return self.switch.currentIndex() == 1

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Keys go to the list. As a focus proxy it would make Tab skip all that stands above it."""
        (self.purify.lists.samples if self.purify and self.is_purifying else self.lists.features).setFocus()

    @Slot()
    def _on_switched(self) -> None:
        """The two jobs take turns in the same panes, and on the same keys."""
        purifying = self.is_purifying
        if self.purify is None:
            self.purify = Purify(self, self.current.request.table)
            for holder, pane in zip(self._holders, self.purify.panes, strict=True):
                holder.layout().addWidget(pane)  # type: ignore[union-attr]
        jobs = [(self._unmix_panes, self._unmix_commands), (self.purify.panes, self.purify.commands)]
        for shown in (False, True):
            panes, commands = jobs[shown == purifying]
            for pane in panes:
                pane.setVisible(shown)
            for command in filter(None, commands):
                command.setVisible(shown)
        self.refresh()
        self.session.workspace_wanted.emit("Deconvolve")  # which fills its menu anew, and gives it the focus

    def redraw(self, change: Change | None) -> None:
        session, current = self.session, self.current
        names = list(tables.entries(session.study))
        purify = self.purify if self.is_purifying else None
        if not names or (session.busy and not (purify.current.table if purify else current.name)):
            self._newest = ""
            self._explain_emptiness()
            return
        self.show_panes()
        if purify:
            purify.redraw(change)
            return
        store = session.study.store
        sheet, self._sheet = (
            self._sheet,
            [store.digest(records.SAMPLE, key) for key in store.keys(records.SAMPLE)],
        )
        if names[-1] != self._newest:
            self._newest = names[-1]
            current.open_table(self._newest)
        else:
            current.follow(redo_view=sheet != self._sheet)
        if change is None or change.touches(solutions.REFERENCES):
            current.changed.emit()
        elif change.touches(solutions.SOLUTION):
            self.comparison.redraw()
        self._table_shown = None
        self._show_state()

    def _explain_emptiness(self) -> None:
        session = self.session
        session.set_summary("")
        purpose = "Deconvolve finds the sources that the samples are mixed from, their proportions and their markers."
        if session.busy:
            self.show_empty(f"{session.job_title}…", "The sources are looked for as soon as that has ended.")
        elif session.study.runs():
            self.show_empty(
                "No table yet",
                f"{purpose} Press Align to make a table of the runs, or open one.",
                self.open_table,
            )
        else:
            self.show_empty(
                "No table yet", f"{purpose} It needs a table of features and samples.", self.open_table
            )

    @Slot()
    def _show_state(self) -> None:
        current, view = self.current, self.current.view
        if self._table_shown != (current.request.table, view and view.solution.table_version):
            self._table_shown = current.request.table, view and view.solution.table_version
            self.lists.picker.show_tables(current.request.table)
            self.stale.say(self._why_stale())
        self._middle.setCurrentWidget(self.pages if view else self.waiting)
        self._explain_waiting()
        self.warnings.say(view.warnings if view else (), current.problem if view else None)
        self.assumption.setText(view.solution.result.assumption if view else "")
        self.assumption.setVisible(view is not None)
        self.tuning.redraw()
        self.refresh_commands()
        if not (current.solver.running or current.resampler.running):
            self._slow.stop()
            self.meter.rest()
        elif not self._slow.isActive():
            self._slow.start()
        self._show_summary()

    def _explain_waiting(self) -> None:
        current = self.current
        if current.problem:
            self.waiting.refuse("No solution with these settings", current.problem, current.request.table)
        elif current.solver.running:
            how = "Clustering the features and looking for the corners of their simplex."
            self.waiting.say("Finding the sources…", how)
        else:
            self.waiting.say("Not solved yet", "The search for the sources was stopped.", stopped=True)

    def _why_stale(self) -> str:
        view, study = self.current.view, self.session.study
        if view is None or not solutions.is_stale(study, view.solution):
            return ""
        table = view.solution.request.table
        if tables.version(study, table) == view.solution.table_version:
            return f"Stale: what {table} was made from has changed. Make that table again."
        return f"Stale: {table} has changed since. The plots show the old fit, without its noise."

    @Slot()
    def _show_summary(self) -> None:
        view, parts = self.current.view, []
        if view:
            result = view.solution.result
            parts = [counted(result.sources, "source"), f"{result.unexplained:.1%} unexplained"]
            if len(result.extreme):
                parts.append(
                    f"{counted(len(result.extreme), 'cluster')}, {result.extreme.sum():,} on the hull"
                )
            parts.append(f"{result.used_features.sum():,} of {len(result.used_features):,} features used")
        if self.meter.isVisible() and self.meter.stage:
            parts.append(f"{self.meter.stage}… (Esc stops)")
        if self.isVisible() and not self.is_purifying:
            self.session.set_summary("  ·  ".join(parts))

    @Slot()
    def _show_work(self) -> None:
        self.meter.show()
        self._show_summary()

    def _escape(self) -> None:
        current = self.current
        if current.solver.running or current.resampler.running:
            current.cancel()
        else:
            self.lists.select_nothing()

    def _why_not_remove(self) -> str:
        only = len(solutions.names(self.session.study)) < 2
        return self.session.why_read_only() or ("This is the only solution." if only else "")

    def _remove(self) -> None:
        study, name = self.session.study, self.comparison.chosen_name

        def remove() -> None:
            solutions.remove(study, name)
            if name == self.current.name:
                self.current.open(solutions.names(study)[-1])

        self.session.attempt(remove)
