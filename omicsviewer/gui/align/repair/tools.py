"""Puts the repairs together, and gives them their menus."""

from PySide6.QtCore import QObject, Signal, Slot
from PySide6.QtWidgets import QMenu

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.page import FeaturePage
from omicsviewer.gui.align.repair.gestures import Gestures
from omicsviewer.gui.align.repair.pane import RepairPane
from omicsviewer.gui.align.repair.peak_settings import PeakSettings
from omicsviewer.gui.align.repair.raw_files import RawFiles
from omicsviewer.gui.align.repair.regrouping import Regrouping
from omicsviewer.gui.align.repair.run_repairs import RunRepairs
from omicsviewer.gui.align.repair.study_jobs import StudyJobs
from omicsviewer.gui.commands import Command
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records
from omicsviewer.study.storage.store import Change


class RepairTools(QObject):
    wanted = Signal()  # a run is picked, or a split begun: the plots and the buttons are needed
    escaped = Signal()

    def __init__(self, workspace: Workspace, current: CurrentFeature, page: FeaturePage) -> None:
        super().__init__(workspace)
        self._workspace, self._current, self._page = workspace, current, page
        files = RawFiles(current.session, self)
        self.gestures = Gestures(page.board, current)
        self.runs = runs = RunRepairs(workspace, current, page.board, self.gestures)
        self.regrouping = groups = Regrouping(workspace, current, self.gestures, page.strip, files)
        self.jobs = jobs = StudyJobs(workspace, current, files)
        self.pane = RepairPane(current, runs, groups)
        self.peaks = PeakSettings(workspace, current, page.board, files)
        self.let_go = Command(
            workspace, "Deselect the run", self._let_go, shortcut="Esc", why_disabled=self._why_nothing_held
        )
        self._add_menu(
            "Repair",
            [runs.next, runs.previous, self.let_go],
            [runs.absent, runs.pin, runs.clear],
            [groups.split, groups.merge, groups.add, groups.add_targets],
        )
        self._add_menu(
            "All features", [jobs.try_all], [jobs.other_peaks, jobs.own_peaks], [jobs.export_times]
        )
        groups.split.triggered.connect(self.wanted)
        current.run_changed.connect(self._on_run)
        current.session.changed.connect(self._on_changed)
        self._show_notes()

    def _add_menu(self, title: str, *sections: list[Command]) -> None:
        menu = QMenu(self._workspace, toolTipsVisible=True)
        for section in sections:
            menu.addSeparator()
            menu.addActions(section)
        self._workspace.add_command(title, lambda: None).setMenu(menu)

    def _why_nothing_held(self) -> str:
        return "" if self._current.run or self.gestures.pointing else "No run is selected."

    def _let_go(self) -> None:
        self.escaped.emit()
        if not self.gestures.pointing:
            self._current.select_run("")
        self.regrouping.stop_pointing()

    @Slot()
    def _on_run(self) -> None:
        self._workspace.refresh_commands()
        if self._current.run:
            self.wanted.emit()

    @Slot(object)
    def _on_changed(self, change: Change) -> None:
        if change.touches(records.RUN):
            self._show_notes()

    def _show_notes(self) -> None:
        self._page.board.notes = {run.name: run.file.note for run in self._current.study.runs()}
        self._page.strip.draw()
        self.pane.draw()
