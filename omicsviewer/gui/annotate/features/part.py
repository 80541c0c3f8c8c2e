"""Puts the views of labelled features together."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget

from omicsviewer.gui.annotate.features.current import Current
from omicsviewer.gui.annotate.features.evidence_page import EvidencePage
from omicsviewer.gui.annotate.features.lists import GroupList
from omicsviewer.gui.annotate.features.spacings_page import SpacingsPage
from omicsviewer.gui.annotate.features.tuning import Tuning
from omicsviewer.gui.annotate.part import Part
from omicsviewer.gui.commands import Command
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.study import tables
from omicsviewer.study.annotation import feature_labels
from omicsviewer.study.storage.store import Change

_PURPOSE = "Here the features that are isotopes or adducts of one molecule are grouped and labelled."


class FeaturesPart(Part):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(self, session)
        self._add_commands()
        self.molecules, self.tuning = GroupList(current), Tuning(current, self.make_table)
        tick = self.tuning.by_molecule
        self.add_command(tick.text(), tick.toggle, shortcut="M", checked=tick.isChecked)
        tick.toggled.connect(self.refresh_commands)
        self.add_separator()
        self.add_command("Search the list", self.molecules.search.setFocus, shortcut="Ctrl+F")
        self.evidence, self.spacings = EvidencePage(self, current), SpacingsPage(current)
        self.add_separator()
        self.pages, self.advice, self._middle = Pages(self), Advice(self.open_table), QStackedWidget()
        self.pages.add("Evidence", self.evidence, "Double-click a feature to see it in Align.")
        self.pages.add("Mass differences", self.spacings, "")
        for page in (self.advice, self.pages):
            self._middle.addWidget(page)
        middle = piled(self._middle, self.onward, growing=self._middle)
        self.set_panes(self.molecules, middle, self.tuning, 400)
        self.working = label(role="muted")
        self.tools.addWidget(self.working, 1)
        self._open_button = self.open_table.button()
        self.empty_state.add(self._open_button)
        current.state_changed.connect(self._show_state)
        self.pages.switched.connect(self.refresh_commands)

    def _add_commands(self) -> None:
        session = self.session
        self.make_table = self.add_command(
            "Apply as a new table",
            self._make_table,
            shortcut="T",
            why_disabled=self.current.why_not_make,
            tip="The features, each with its ion, its molecule and the neutral mass",
        )
        self.align = Command(self, "Align", session.align, why_disabled=session.why_not_align)
        self.add_runs = Command(self, "Add runs…", session.ask_for_runs, why_disabled=session.why_not_change)

    def redraw(self, change: Change | None) -> None:
        session, current = self.session, self.current
        if not tables.entries(session.study) or (session.busy and current.view is None):
            self._explain_emptiness()
            return
        self.show_panes()
        if not session.busy:
            current.follow()
        self.tuning.table.show_tables(current.request.table)
        if change is None:
            current.changed.emit()

    def _explain_emptiness(self) -> None:
        session = self.session
        session.set_summary("")
        self._open_button.setVisible(not session.busy)
        if session.busy:
            self.show_empty(f"{session.job_title}…", "The features are labelled as soon as that has ended.")
        else:
            needs = "That needs aligned runs, or a table with each feature's m/z and time."
            remedy = self.align if session.study.runs() else self.add_runs
            self.show_empty("No features yet", f"{_PURPOSE} {needs}", remedy)

    @Slot()
    def _show_state(self) -> None:
        view, labelling = self.current.view, self.current.labelling
        self._middle.setCurrentWidget(self.pages if view else self.advice)
        self.working.setText("Labelling…" * bool(view and labelling.task.running))
        if labelling.refusal:
            self.advice.say("This table cannot be labelled", labelling.refusal, [self.open_table])
        else:
            self.advice.say("Labelling…", _PURPOSE)
        self.show_onward()
        self.refresh_commands()
        if self.isVisible():
            self.session.set_summary(self._summary())

    def _summary(self) -> str:
        if (view := self.current.view) is None:
            return ""
        several = [len(group.rows) for group in view.groups if len(group.rows) > 1]
        grouped = f"{counted(sum(several), 'feature')} grouped into {counted(len(several), 'molecule')}"
        return f"{grouped}  ·  {len(view.groups) - len(several):,} alone"

    def _make_table(self) -> None:
        session, view, by_molecule = self.session, self.current.view, self.tuning.by_molecule.isChecked()

        def make() -> None:
            assert view
            self.made_table(feature_labels.make_table(session.study, view.labelled, by_molecule=by_molecule))

        session.attempt(make)
