"""Puts the parts of Purify together. `current` is the hub."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QStackedWidget, QWidget

from omicsviewer.gui.deconvolve.purify.actions import Actions
from omicsviewer.gui.deconvolve.purify.check_page import CheckPage
from omicsviewer.gui.deconvolve.purify.current import NO_CONTRAST, Current
from omicsviewer.gui.deconvolve.purify.lists import Lists
from omicsviewer.gui.deconvolve.purify.purity_page import PurityPage
from omicsviewer.gui.deconvolve.purify.tuning import Tuning
from omicsviewer.gui.deconvolve.purify.values_page import ValuesPage
from omicsviewer.gui.previewing.meter import Meter
from omicsviewer.gui.previewing.waiting import Waiting
from omicsviewer.gui.previewing.warnings import Warnings
from omicsviewer.gui.previewing.workspace import TableWorkspace, Trail
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import counted, percent, restyle
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.study import tables
from omicsviewer.study.purification import purifying
from omicsviewer.study.storage.store import Change

_PURPOSE = (
    "A case is often part tumour and part the tissue around it. Given controls of that tissue, Purify finds "
    "each case's purity, its contaminants and its pure profile. Say on the left which groups are which."
)


class Purify(QObject):
    def __init__(self, workspace: TableWorkspace, first_table: str) -> None:
        super().__init__(workspace)
        self._workspace, self._session = workspace, workspace.session
        self.current = current = Current(workspace.session, self)
        self._trail = Trail(current.study, first_table)
        first_own = len(workspace.commands)
        self.lists, self.purity, self.values = Lists(current), PurityPage(current), ValuesPage(current)
        self.check = CheckPage(current)
        self.tools = Actions(workspace, current, self.purity)
        self.tuning = Tuning(current, self.tools)
        self.pages = Pages(workspace)
        self.pages.add("Purity", self.purity, "Click a bar, or lasso samples.")
        self.pages.add("Values", self.values, "Choose a sample and a feature.")
        self.pages.add("Check", self.check, "Whether the model has settled.")
        self.commands = workspace.commands[first_own:]
        self.panes: tuple[QWidget, ...] = self.lists, self._lay_out(), self.tuning
        self.main_list = self.lists.samples
        self.lists.picker.chosen.connect(self._open_table)
        self.lists.groups.changed.connect(self._on_groups)
        current.state_changed.connect(self._show_state)
        self.meter.moved.connect(self._show_summary)
        for signal in (current.selection_changed, self.pages.switched):
            signal.connect(workspace.refresh_commands)

    def _lay_out(self) -> QWidget:
        workspace, tools, runner = self._workspace, self.tools, self.current.runner
        self.stale, self.made = (
            Notice(tools.again, "Purify again"),
            Notice(workspace.way_to("Compare"), "Compare"),
        )
        restyle(self.made.message, "role", "good")
        self.warnings = Warnings()
        self.waiting = Waiting(workspace, self.current.change, tools.again, tools.use_ipm)
        self.meter = Meter(self.pages, "Purifying", runner.cancel, runner)
        self._middle = QStackedWidget()
        self._middle.addWidget(self.waiting)
        self._middle.addWidget(self.pages)
        # Below the plots, which then keep their top edge when a message comes or goes.
        return piled(self._middle, self.warnings, self.stale, self.made, growing=self._middle)

    @property
    def table(self) -> str:
        return self.current.table

    def redraw(self, change: Change | None) -> None:
        """Go to a table that is new, or back from one that is gone, and catch up with the sheet."""
        current = self.current
        if not self._session.busy:
            wanted = self._trail.next_table()
            if wanted != current.table or current.is_behind():
                self._open_table(wanted)
            else:
                self._show_groups(current.table)
                if (
                    not current.stored
                    and (self.lists.groups.contrast() or NO_CONTRAST) != current.request.contrast
                ):
                    self._on_groups()
        if change is None:
            current.changed.emit()
        self._show_table()
        self._show_state()

    @Slot(str)
    def _open_table(self, name: str) -> None:
        current, groups = self.current, self.lists.groups
        if name in purifying.names(current.study):
            current.open_stored(name)
            self._show_groups(name)
            groups.set_contrast(current.request.contrast)
        else:
            self._show_groups(name)
            scale = current.request.scale if name == current.request.table else "auto"
            current.ask(
                replace(current.request, table=name, scale=scale, contrast=groups.contrast() or NO_CONTRAST)
            )

    def _show_groups(self, table: str) -> None:
        self.lists.groups.show_samples(self.current.study, tables.entries(self.current.study)[table].samples)

    @Slot()
    def _on_groups(self) -> None:
        self.current.change(contrast=self.lists.groups.contrast() or NO_CONTRAST)

    def _show_table(self) -> None:
        current = self.current
        self._trail.visit(current.table)
        self.lists.picker.show_tables(current.table)
        stale = bool(current.stored) and tables.is_stale(current.study, current.stored)
        self.stale.say(
            f"Stale: the table or the groups that {current.stored} was made from have changed." * stale
        )
        made = f"This is the table {current.stored}. Next, look for markers in it."
        self.made.say(made if current.stored and not stale else "")

    @Slot()
    def _show_state(self) -> None:
        current, view, running = self.current, self.current.view, self.current.runner.running
        if current.table != self.lists.picker.name:
            self._show_table()
        working = running and not current.problem and current.request.contrast != NO_CONTRAST
        self._middle.setCurrentWidget(self.pages if view or working else self.waiting)
        self._explain_waiting()
        self.warnings.say(self._warnings())
        self.meter.follow()
        self.tuning.redraw()
        self._workspace.refresh_commands()
        self._show_summary()

    def _explain_waiting(self) -> None:
        current = self.current
        if current.problem:
            remedies = [self.tools.use_ipm] * (current.request.parameters.model != "ipm")
            self.waiting.refuse(
                "No purification with these settings", current.problem, current.request.table, *remedies
            )
        elif current.request.contrast == NO_CONTRAST:
            self.waiting.say("Which are the cases and the controls?", _PURPOSE)
        else:
            self.waiting.say("Not purified yet", "The work was stopped.", [self.tools.again])

    def _warnings(self) -> list[str]:
        current, view = self.current, self.current.view
        if view is None:
            return []
        warnings = list(view.purified.warnings)
        if not (current.is_current or current.runner.running):
            warnings.insert(0, "Stopped. The plots show the settings before; press F5 to purify with these.")
        return warnings

    @Slot()
    def _show_summary(self) -> None:
        view, parts = self.current.view, []
        if view and len(purity := view.purified.purity[np.isfinite(view.purified.purity)]):
            low, median, high = map(percent, np.percentile(purity, [0, 50, 100]).tolist())
            parts = [
                f"{view.model.upper()} on {counted(len(view.purified.samples), 'sample')}",
                f"purity {low} to {high}, median {median}",
            ]
        if self.lists.isVisible():
            self._session.set_summary("  ·  ".join(filter(None, [*parts, self.meter.status])))
