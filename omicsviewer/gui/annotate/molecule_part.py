"""What Peptides and Glycans share: the run, the list, the verdicts, the search and the empty states."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from omicsviewer.gui.annotate.actions import Actions
from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.annotate.molecule_list import MoleculeList
from omicsviewer.gui.annotate.part import Part
from omicsviewer.gui.annotate.run_picker import RunPicker
from omicsviewer.gui.annotate.verdicts import Verdicts
from omicsviewer.gui.commands import Command
from omicsviewer.gui.previewing.warnings import Warnings
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.job_meter import JobMeter
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.gui.widgets.pages import Pages
from omicsviewer.model.feature import Verdict
from omicsviewer.study.annotation.fits import State
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.storage.store import Change


class MoleculePart(Part):
    """A subclass calls `make_list`, adds its `pages`, and calls `lay_out`. Its views follow `current`."""

    purpose = ""  # a sentence on what the search does

    def __init__(self, session: Session, kind: str, hub: type[Current] = Current) -> None:
        super().__init__(session)
        self.current = hub(self, session, kind)
        self.work = Actions(self, self.current)
        self.picker = RunPicker(self, self.current)
        self.add_separator()
        self.pages = Pages(self)
        session.changed.connect(self._drop_hidden_view)

    def make_list(self, columns: Sequence[Column], words: Callable[[MoleculeRow], str]) -> None:
        """Makes `molecules` and `verdicts`."""
        self.molecules = MoleculeList(self.current, columns, words)
        self.verdicts = Verdicts(self, self.current, self.molecules)
        self.add_command("Search the list", self.molecules.search.setFocus, shortcut="Ctrl+F")
        self.add_separator()

    def lay_out(self, *settings: QWidget, list_width: int = 330, offers: Sequence[Command] = ()) -> None:
        """`settings` stand under the verdicts. `offers` join the ways to search a run that has no fit yet."""
        work = self.work
        self._searches = [work.find_here, work.find_all, *offers]
        self._find_button = work.find_here.button()
        for tool in (self.picker, self._find_button, work.find_all.button()):
            self.tools.addWidget(tool)
        self.tools.addStretch()
        self.stale, self.cautions = Notice(work.find_here, "Find again"), Warnings()
        self.advice = Advice(*self._searches)
        self._example = work.example.button()
        self._example.setFlat(True)
        self.advice.add(self._example)
        self.advice.add(JobMeter(self.session, self.advice))
        self._middle = QStackedWidget()
        self._middle.addWidget(self.advice)
        self._middle.addWidget(self.pages)
        pane = QWidget()
        column = QVBoxLayout(pane)
        column.setContentsMargins(12, 8, 12, 10)
        column.addWidget(work.make_table.button(primary=True))
        column.addWidget(work.align.button())
        column.addSpacing(6)
        for widget in (label("Your verdict", "heading"), self.verdicts, *settings):
            column.addWidget(widget)
        column.addStretch()
        middle = piled(self._middle, self.cautions, self.stale, self.onward, growing=self._middle)
        self.set_panes(self.molecules, middle, pane, list_width)
        self.empty_state.add(work.example.button())
        self.current.changed.connect(self.show_state)
        for signal in (
            self.current.selection_changed,
            self.molecules.table.selection_changed,
            self.pages.switched,
        ):
            signal.connect(self.refresh_commands)

    @Slot()
    def _drop_hidden_view(self) -> None:
        """Qt shows the pages before the part reloads, and they must not draw a run or a fit that has gone."""
        if not self.isVisible():
            self.current.view = None

    def has_plots(self) -> bool:
        return self.current.view is not None

    def redraw(self, change: Change | None) -> None:
        has_runs = bool(self.session.study.runs())
        self.toolbar.setEnabled(has_runs)
        self.current.reload()
        if has_runs:
            self.show_panes()
        else:
            needs = "That needs raw runs: drop them on this window, or try the simulated example."
            self.show_empty("No raw runs", f"{self.purpose} {needs}", self.work.add_runs)

    @Slot()
    def show_state(self) -> None:
        current, view = self.current, self.current.view
        self.picker.redraw()
        stale = current.state is State.STALE and not self.session.busy
        self.stale.say(f"The settings have changed since these {current.kind} were found." * stale)
        self.cautions.say(view.fit.warnings if view else ())
        self.show_onward()
        self._find_button.set_primary(view is not None and stale)
        self._middle.setCurrentWidget(self.pages if self.has_plots() else self.advice)
        self._example.setVisible(not self.session.busy)
        if self.session.busy:
            self.advice.say(f"{self.session.job_title}…", "")
        else:
            offers = [c for c in self._searches if c is not self.work.find_all or self.picker.box.count() > 1]
            self.advice.say("This run has not been searched", self.purpose, offers)
            self.advice.buttons[self.work.find_here].set_primary(True)
        self.refresh_commands()
        if self.isVisible():
            self.session.set_summary("  ·  ".join(self.summary() if view else ()))

    def summary(self) -> list[str]:
        """For the status bar."""
        current = self.current
        rows = current.view.rows if current.view else []
        judged = {v: sum(row.verdict is v for row in rows) for v in (Verdict.ACCEPTED, Verdict.REJECTED)}
        found = counted(sum(map(current.counts, rows)), current.kind.removesuffix("s"))
        return [found, *(f"{count:,} {verdict.value}" for verdict, count in judged.items() if count)]
