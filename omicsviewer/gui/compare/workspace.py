"""Puts the parts of the Compare workspace together. `current` is the hub."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from omicsviewer.gui.advice import Advice
from omicsviewer.gui.compare.actions import Actions
from omicsviewer.gui.compare.current import Current
from omicsviewer.gui.compare.features_page import FeaturesPage
from omicsviewer.gui.compare.lists import FeatureList
from omicsviewer.gui.compare.messages import WorkBar
from omicsviewer.gui.compare.panel_page import PanelPage
from omicsviewer.gui.compare.pathways_page import PathwaysPage
from omicsviewer.gui.compare.side_pages import AgreementPage, VersionsPage
from omicsviewer.gui.compare.tuning import Tuning
from omicsviewer.gui.labels import ElidedLabel, counted, label, tooltip
from omicsviewer.gui.notice import Notice
from omicsviewer.gui.pages import Pages
from omicsviewer.gui.session import Session
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import tables
from omicsviewer.study.comparison.comparing import inputs_of, is_stale
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.storage.store import Change

_MOST_WARNINGS = 2
_PERMUTED = "p-values come from permutations, as the table was purified with knowledge of the groups."


class CompareWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.current = current = Current(session, self)
        self._tables: list[str] = []
        self.tools = tools = Actions(self, current)
        self.list, self.tuning = (
            FeatureList(current, "Features"),
            Tuning(current, tools.keep, tools.find_panel),
        )
        self.features, self.panel = (
            FeaturesPage(current, tools.in_align),
            PanelPage(current, tools.find_panel),
        )
        self.pathways = PathwaysPage(current, tools.load_pathways)
        self.agreement, self.versions = (
            AgreementPage(current, tools.load_sheet),
            VersionsPage(current, tools.open_table),
        )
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
        self.pages.add("Panel", self.panel, "P finds a panel.")
        self.pages.add("Pathways", self.pathways, "Choose one on the left.")
        self.pages.add("Agreement", self.agreement, "Double-click opens.")
        self.pages.add("Versions", self.versions, "Double-click opens.")
        self.add_command("Stop, or list all features", self._escape, shortcut="Esc")
        for page in (self.agreement, self.versions):
            page.opened.connect(self._show_feature)
        for table in (self.list.table, self.panel.members, self.pathways.members.table):
            table.activated.connect(self._show_feature)

    def _lay_out(self) -> None:
        tools = self.tools
        self.stale, self.work = (
            Notice(tools.again, "Compare again"),
            WorkBar([self.current.tester, *self._long_tasks]),
        )
        self.advice = Advice(tools.load_sheet, tools.edit_sheet, tools.again, *tools.scales)
        self.warnings, self.method = label(role="warning", wrap=True), ElidedLabel("muted")
        self._middle, self._left, middle = QStackedWidget(), QStackedWidget(), QWidget()
        for page in (self.advice, self.pages):
            self._middle.addWidget(page)
        for pane in (self.list, self.pathways.sets):
            self._left.addWidget(pane)
        column = QVBoxLayout(middle)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.stale, self.work, self._middle, self.warnings, self.method):
            column.addWidget(widget, int(widget is self._middle))
        for line in (self.warnings, self.method):
            line.setContentsMargins(12, 3, 12, 3)
        self.set_panes(self._left, middle, self.tuning, 340)
        self.setFocusProxy(self.list.table)

    def redraw(self, change: Change | None) -> None:
        current, names = self.current, list(tables.entries(self.session.study))
        if not names or (self.session.busy and not self._tables):
            self._explain_emptiness()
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

    def _explain_emptiness(self) -> None:
        session = self.session
        session.set_summary("")
        if session.busy:
            self.show_empty(f"{session.job_title}…", "The groups are compared as soon as that has ended.")
            return
        source = "Press Align to make one of the runs, or open one." if session.study.runs() else "Open one."
        purpose = "Compare finds the features that differ between cases and controls, and needs a table."
        self.show_empty("No table yet", f"{purpose} {source}", self.tools.open_table)

    @Slot()
    def _show_state(self) -> None:
        view = self.current.view
        self._middle.setCurrentWidget(self.pages if view else self.advice)
        if view is None:
            self._advise()
        self.stale.say(self._why_stale())
        self._show_notes()
        self.tuning.redraw()
        self.work.follow()
        self.refresh_commands()
        if self.isVisible():
            self.session.set_summary(self._summary())

    def _why_stale(self) -> str:
        """Only a kept comparison can be; any other follows the study."""
        current, view = self.current, self.current.view
        if not (view and current.is_kept and is_stale(current.study, view.comparison)):
            return ""
        if inputs_of(current.study, current.request) == view.comparison.inputs:
            return "Stale: what its table was made from has changed. Make that table again."
        return "Stale: its table or the sample sheet has changed since it was kept."

    def _advise(self) -> None:
        current, tools, say = self.current, self.tools, self.advice.say
        sheet = (tools.load_sheet, tools.edit_sheet)
        if not current.has_contrast and self.tuning.contrast.load_sheet.isHidden():
            say(
                "Choose the groups",
                "On the right, tick the groups that are cases and those that are controls.",
            )
        elif not current.has_contrast:
            say(
                "No groups yet",
                "The sample sheet needs a column group that says which samples are which.",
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
                f"The {_PERMUTED} Each one purifies it again; More settings says how often.",
            )
        else:
            say("Testing…", "")

    def _show_notes(self) -> None:
        comparison = self.current.view.comparison if self.current.view else None
        lines = [f"⚠ {text}" for text in comparison.warnings] if comparison else []
        self.warnings.setToolTip(tooltip("\n".join(lines)))
        if len(lines) > _MOST_WARNINGS + 1:
            lines[_MOST_WARNINGS:] = [f"Point here for {len(lines) - _MOST_WARNINGS} more."]
        if comparison and comparison.permuted:
            lines.insert(0, f"The {_PERMUTED}")
        self.warnings.setText("\n".join(lines))
        self.warnings.setVisible(bool(lines))
        self.method.setText(comparison.differences.method if comparison else "")
        self.method.setVisible(comparison is not None)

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
            pane.setFocus()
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
