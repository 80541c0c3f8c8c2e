"""Puts the parts of the Compare workspace together. `current` is the hub."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.actions import Actions
from omicsviewer.gui.compare.agreement_page import AgreementPage
from omicsviewer.gui.compare.current import Current
from omicsviewer.gui.compare.features_page import FeaturesPage
from omicsviewer.gui.compare.lists import FeatureList
from omicsviewer.gui.compare.panel_page import PanelPage
from omicsviewer.gui.compare.pathways_page import PathwaysPage
from omicsviewer.gui.compare.tuning import Tuning
from omicsviewer.gui.compare.versions_page import VersionsPage
from omicsviewer.gui.compare.work_bar import WorkBar
from omicsviewer.gui.previewing.warnings import Warnings
from omicsviewer.gui.previewing.workspace import TableWorkspace
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.labels import counted, label, restyle, tooltip
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.study import tables
from omicsviewer.study.comparison.comparing import inputs_of, is_stale
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.storage.store import Change

_PURPOSE = "Compare finds the features that differ between cases and controls."
_PERMUTED = (
    "The p-values come from permutations of the groups, each of which purifies the table again. "
    "A flat top in the volcano is the least p that they can give."
)


class CompareWorkspace(TableWorkspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self._tables: list[str] = []
        self.tools = tools = Actions(self, current)
        self.list = FeatureList(current, "Features")
        self.tuning = Tuning(current, tools.keep, tools.find_panel)
        self.features = FeaturesPage(current, tools.in_align)
        self.panel = PanelPage(current, tools.find_panel)
        self.pathways = PathwaysPage(current, tools.load_pathways)
        self.agreement = AgreementPage(current, self.import_sheet)
        self.versions = VersionsPage(current, self.open_table)
        self._long_tasks = [current.panel_finder, self.agreement.inquiry.task, self.versions.inquiry.task]
        self._add_pages()
        self._lay_out()
        current.state_changed.connect(self._show_state)
        current.selection_changed.connect(self.refresh_commands)
        tools.find_panel.triggered.connect(lambda: self.pages.show_page(self.panel))
        tools.load_pathways.triggered.connect(lambda: self.pages.show_page(self.pathways))
        self.work.cancel.clicked.connect(self._escape)
        self.pages.switched.connect(self._on_page_switched)
        self._on_page_switched()

    def _add_pages(self) -> None:
        only = self.list.hits_only
        self.add_command("List the &hits only", only.toggle, shortcut="H", checked=only.isChecked)
        only.toggled.connect(self.refresh_commands)
        self.add_command("&Find…", self._find, shortcut="Ctrl+F")
        self.add_separator()
        self.pages = Pages(self)
        self.pages.add("Features", self.features, "Click, or drag to lasso.")
        self.pages.add("Panel", self.panel, "")
        self.pages.add("Pathways", self.pathways, "Choose one on the left.")
        self.pages.add("Agreement", self.agreement, "Double-click a feature.")
        self.pages.add("Versions", self.versions, "Double-click a feature.")
        self.add_command("Stop, or list all features", self._escape, shortcut="Esc")
        for page in (self.agreement, self.versions):
            page.opened.connect(self._show_feature)
        for table in (self.list.table, self.panel.members, self.pathways.members.table):
            table.activated.connect(self._show_feature)

    def _lay_out(self) -> None:
        tools = self.tools
        self.stale = Notice(tools.again, "Compare again")
        self.onward = Notice(Command(self, "Write the report…", self.session.report_wanted.emit), "")
        restyle(self.onward.message, "role", "good")
        self.work = WorkBar([self.current.tester, *self._long_tasks])
        self.advice = Advice(self.import_sheet, tools.edit_sheet, tools.again, *tools.scales)
        self.warnings, self.method = Warnings(), label(role="muted", wrap=True)
        self.method.setContentsMargins(12, 3, 12, 3)
        self._middle, self._left = QStackedWidget(), QStackedWidget()
        for page in (self.advice, self.pages):
            self._middle.addWidget(page)
        for pane in (self.list, self.pathways.sets):
            self._left.addWidget(pane)
        below = (self.method, self.warnings, self.stale, self.onward)
        middle = piled(self.work, self._middle, *below, growing=self._middle)
        self.set_panes(self._left, middle, self.tuning, 340)

    def redraw(self, change: Change | None) -> None:
        current, names = self.current, list(tables.entries(self.session.study))
        if not names or (self.session.busy and not self._tables):
            self.show_no_table(_PURPOSE)
            return
        self.show_panes()
        is_new, self._tables = names[-1] not in self._tables, names
        if current.open_changed() or not is_new:
            self.tuning.follow_study()
            current.follow()
        else:
            self.tuning.choose_table(names[-1])
        current.changed.emit()
        self._show_state()

    @Slot()
    def _show_state(self) -> None:
        view = self.current.view
        self._middle.setCurrentWidget(self.pages if view else self.advice)
        if view is None:
            self._advise()
        self._show_notes()
        self.tuning.redraw()
        self.work.follow()
        self.refresh_commands()
        if self.isVisible():
            self.session.set_summary(self._summary())

    def left_out(self) -> str:
        return "The comparison" if self.current.view and not self.current.is_kept else ""

    def _why_stale(self) -> str:
        """Only a kept comparison can be; any other follows the study."""
        current, view = self.current, self.current.view
        if not (view and current.is_kept and is_stale(current.study, view.comparison)):
            return ""
        if stale := self._tables_to_remake():
            return f"Stale: what its table was made from has changed. Make {', then '.join(stale)} again."
        return "Stale: its table or the sample sheet has changed since it was kept."

    def _tables_to_remake(self) -> list[str]:
        """Parents first. While there are any, to compare again would change nothing."""
        current, study = self.current, self.current.study
        if not current.view or inputs_of(study, current.request) != current.view.comparison.inputs:
            return []
        lineages = (name for table in current.request.tables for name in tables.lineage(study, table))
        return [name for name in dict.fromkeys(lineages) if tables.is_stale(study, name)]

    def _advise(self) -> None:
        current, tools, say = self.current, self.tools, self.advice.say
        sheet = (self.import_sheet, tools.edit_sheet)
        if not current.has_contrast and self.tuning.contrast.load_sheet.isHidden():
            say(
                "Choose the groups",
                "On the right, tick the groups that are cases and those that are controls.",
            )
        elif not current.has_contrast:
            say(
                "No groups yet",
                "The sample sheet needs a column named “group” that says which samples are which.",
                sheet,
            )
        elif current.logged_table:
            explanation = (
                f"The values of {current.logged_table} look logged. Fold changes depend on the answer."
            )
            say("Are these values logarithms?", explanation, tools.scales)
        elif current.problem:
            text = str(current.problem)
            say(
                "No comparison with these settings",
                text,
                sheet if "sheet" in text or "groups are" in text else (),
            )
        elif not current.tester.running:
            say("Not compared yet", "The tests were stopped.", [tools.again])
        elif any(saw_labels(current.study, name) for name in current.request.tables):
            say(
                "Shuffling the labels…",
                "The table was purified with knowledge of the groups, so its p-values come from permutations. "
                "Each one purifies it again; More settings says how often.",
            )
        else:
            say("Testing…", "")

    def _show_notes(self) -> None:
        current, stale = self.current, self._why_stale()
        comparison = current.view.comparison if current.view else None
        self.warnings.say(comparison.warnings if comparison else ())
        method = comparison.differences.method if comparison else ""
        if comparison and comparison.request.covariates:
            method += " The AUC, the values and the EICs are not adjusted."
        self.method.setText(_PERMUTED if comparison and comparison.permuted else method)
        self.method.setToolTip(tooltip(method))
        self.method.setVisible(comparison is not None and self.pages.shown is self.features)
        self.stale.say(stale)
        self.stale.button.setVisible(not (stale and self._tables_to_remake()))
        kept = f"Kept as “{current.name}”. It is in the report and the export."
        self.onward.say(kept if current.is_kept and not stale else "")

    def _summary(self) -> str:
        if (view := self.current.view) is None:
            return ""
        comparison, hits = view.comparison, view.comparison.hits
        parts = [f"{counted(int(hits.sum()), 'hit')} in {counted(len(hits), 'feature')}"]
        if doubtful := (hits & view.cautioned).sum():
            parts.append(f"{doubtful:,} with a caution")
        parts.append(f"{counted(comparison.cases, 'case')}, {counted(comparison.controls, 'control')}")
        return "  ·  ".join(parts)

    @Slot()
    def _on_page_switched(self) -> None:
        pane = self.pathways.sets if self.pages.shown is self.pathways else self.list
        self._left.setCurrentWidget(pane)
        self.tuning.panel.setVisible(self.pages.shown is self.panel)
        if self.isVisible() and not self.pages.tabs.hasFocus():
            self.focus_list()
        self._show_notes()
        self.refresh_commands()

    @Slot()
    def _show_feature(self) -> None:
        self.pages.show_page(self.features)

    def _find(self) -> None:
        search = self.pathways.sets.search if self.pages.shown is self.pathways else self.list.search
        search.setFocus()
        search.selectAll()

    @Slot()
    def _escape(self) -> None:
        if self.current.tester.running:
            self.current.stop()
        elif not self.work.working:
            self.current.select(self.current.row)
        for task in self._long_tasks:
            task.cancel()
