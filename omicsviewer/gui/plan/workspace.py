"""Puts the parts of the Plan workspace together. `current` is the hub."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plan.imputation_page import ImputationPage
from omicsviewer.gui.plan.page import Page
from omicsviewer.gui.plan.pilot import PilotDialog
from omicsviewer.gui.plan.scenario_list import ScenarioList
from omicsviewer.gui.plan.size_page import SizePage
from omicsviewer.gui.plan.sweep_page import SweepPage
from omicsviewer.gui.plan.sweeping import SweepingPage
from omicsviewer.gui.plan.tuning import Tuning
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell.sorting import holds_pathways
from omicsviewer.gui.widgets import dialogs
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.gui.widgets.labels import counted, label, restyle
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.storage.store import Change

_FASTA_FILES = "Protein sequences (*.fasta *.fa *.faa *.fas *.txt *.gz);;All files (*)"
_FIRST_STEP = "Keep a scenario, then change a setting on the right to compare the two."
_NEXT_STEPS = "Tick to overlay. Double-click to try again."


class PlanWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self.list, self.hint = ScenarioList(current), label(role="muted", wrap=True)
        self.sweep, self.size_page = SweepPage(current), SizePage(current)
        self.imputation = ImputationPage(current)
        self._add_scenario_commands()
        self._add_setting_commands()
        self.tuning = Tuning(current, self.keep, self.load_fasta, self.pilot, self.reset)
        self.pages = Pages(self)
        self.pages.add("Sweep", self.sweep, "Point at a plot to read it.")
        self.pages.add("Sample size", self.size_page, "")
        self.pages.add("Imputation", self.imputation, "A model of its own, with its own settings.")
        self.add_command("Stop, or run again", self._stop_or_run, shortcut="Esc")
        self.onward = Notice(Command(self, "Write the report…", session.report_wanted.emit), "")
        restyle(self.onward.message, "role", "good")
        self.set_panes(
            self._left_pane(), piled(self.pages, self.onward, growing=self.pages), self.tuning, 220
        )
        self.list.activated.connect(self.open.trigger)
        self.list.currentRowChanged.connect(self.refresh_commands)
        self.pages.switched.connect(self._show_state)
        for page in (self.sweep, self.size_page, self.imputation):
            page.state_changed.connect(self._show_state)
        current.resume()

    def _add_scenario_commands(self) -> None:
        add, session, chosen = self.add_command, self.session, lambda: self.list.chosen
        self.keep = add(
            "&Keep the scenario",
            lambda: self._keep(scenarios.new_name(session.study)),
            shortcut="K",
            why_disabled=session.why_read_only,
            tip="Put these settings and their curves in the study, the report and the export",
        )
        self.open = add(
            "&Try the chosen one again", lambda: self.current.open(chosen()), why_disabled=self._why_none
        )
        fixed = self._why_not_change
        changes = [
            add(
                "Replace it &with the one being tried",
                lambda: self._keep(chosen()),
                shortcut="Shift+K",
                why_disabled=fixed,
            ),
            add(
                "Re&name it",
                lambda: self.list.edit(self.list.currentIndex()),
                shortcut="F2",
                why_disabled=fixed,
            ),
            add("&Remove it", self._remove, shortcut="Del", why_disabled=fixed),
        ]
        self.list.addActions([self.open, *changes])
        self.add_separator()

    def _add_setting_commands(self) -> None:
        self.pilot = self.add_command(
            "From a &pilot…",
            self._from_pilot,
            tip="Estimate abundance, variation and missing rate from a table",
        )
        self.load_fasta = self.add_command(
            "Load a &FASTA…", self._load_fasta, why_disabled=self.session.why_busy
        )
        self.reset = self.add_command(
            "Reset to the &defaults",
            self._reset,
            tip="Go back to the defaults: those of Sun 2012, table VI, for the pipeline",
        )
        self.add_separator()

    def _left_pane(self) -> QWidget:
        heading = label("Scenarios", "section")
        heading.setContentsMargins(12, 8, 8, 8)
        self.hint.setContentsMargins(12, 8, 8, 8)
        return piled(heading, self.list, self.hint, growing=self.list)

    @property
    def page(self) -> Page[Any]:
        assert isinstance(self.pages.shown, Page)
        return self.pages.shown

    def redraw(self, change: Change | None) -> None:
        if change is None or change.touches(scenarios.SCENARIO):
            self.current.follow_study()

    @Slot()
    def _show_state(self) -> None:
        page, tuning, kept = self.page, self.tuning, self.current.kept
        form = tuning.experiment_form if page is self.imputation else tuning.form
        tuning.show_form(form)
        if isinstance(page, SweepingPage):
            form.set_varied(page.request.vary, "This is being varied. Its values are above the plots.")
        else:
            form.set_varied("samples", "This is what the page searches for.")
        self.hint.setText(_NEXT_STEPS if kept else _FIRST_STEP)
        if page is self.imputation:
            self.hint.setText("This page shows only the scenario being tried.")
        name = self._kept_as()
        self.onward.say(f"Kept as “{name}”. It is in the report and the export." * bool(name))
        self.refresh_commands()
        if self.isVisible():
            self.session.set_summary(f"{counted(len(kept), 'scenario')} kept" if kept else "")

    def left_out(self) -> str:
        return "" if self._kept_as() else "The scenario"

    def _kept_as(self) -> str:
        """The kept scenario that holds what the page shows; empty if there is none."""
        return next((name for name, each in self.current.alike().items() if self.page.stored(each)), "")

    def _why_none(self) -> str:
        return "" if self.list.chosen else "Choose a kept scenario in the list."

    def _why_not_change(self) -> str:
        return self.session.why_read_only() or self._why_none()

    def _keep(self, name: str) -> None:
        results = {
            "sweep": self.sweep.to_keep(),
            "sample_size": self.size_page.answer(self.current.draft),
            "experiment_sweep": self.imputation.to_keep(),
        }
        if self.session.attempt(partial(self.current.keep, name, **results)):
            self.list.choose(name)
            self.list.setFocus()
            early = (
                " It has only what was simulated so far; Shift+K brings it up to date." * self.page.working
            )
            self.session.say(f"Kept as {name}. F2 renames it.{early}")

    def _remove(self) -> None:
        name = self.list.chosen
        if self.session.attempt(partial(scenarios.remove, self.session.study, name)):
            self.session.say(f"Removed {name}. Undo brings it back.")

    def _reset(self) -> None:
        """The two models are reset apart, as only one is in view."""
        if self.page is self.imputation:
            self.current.change(experiment=Scenario().experiment)
        else:
            self.current.try_out(Scenario(experiment=self.current.draft.experiment))

    def _stop_or_run(self) -> None:
        self.page.halt() if self.page.working else self.page.run_again()

    def _from_pilot(self) -> None:
        if self.session.has_tables:
            dialog = PilotDialog(self, self.current)
            if self.page.working:  # the two would share the cores
                self.page.halt()
                dialog.finished.connect(self.page.run_again)
            dialog.open()
            return
        question = "A pilot is a table of intensities from a few samples, and this study has none yet."
        dialogs.ask(self, question, {"Open a table…": self.session.table_wanted.emit})

    def _load_fasta(self) -> None:
        if path := choose_file(self, "Choose a FASTA file of proteins", _FASTA_FILES):
            self._digest(path)

    def take_file(self, path: Path) -> bool:
        if is_fasta := not holds_pathways(path):
            self._digest(path)
        return is_fasta

    def _digest(self, path: Path) -> None:
        study = self.session.study
        self.session.run_job(
            f"Digesting {path.name}",
            lambda _: scenarios.add_fasta(study, scenarios.read_proteome(path)),
            lambda key: self.current.change(fasta=key),
        )
