"""The Deconvolve workspace. Its two jobs, Unmix and Purify, take turns in the same panes and on the same keys."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.deconvolve.purify.panes import Purify
from omicsviewer.gui.deconvolve.unmix.panes import Unmix
from omicsviewer.gui.previewing.workspace import TableWorkspace
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.switch import Switch
from omicsviewer.study import tables
from omicsviewer.study.storage.store import Change

_PURPOSE = (
    "Deconvolve finds the sources that the samples are mixed from, their proportions and their markers."
)
_JOBS = (
    ("Unmix", "U", "Find the sources that the samples are mixed from, without using their groups"),
    ("Purify", "Y", "Take out of each case what it has from the controls, such as normal tissue in a tumour"),
)


class DeconvolveWorkspace(TableWorkspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.switch = Switch(self, "Unmix or purify", _JOBS)
        self.switch.currentChanged.connect(self._on_switched)
        self.unmix = Unmix(self)
        self.purify: Purify | None = None  # made when it is first shown
        lists, middle, tuning = self.unmix.panes
        self._holders = piled(self.switch.bar, lists), piled(middle), piled(tuning)
        self.set_panes(*self._holders, 36 * self.fontMetrics().horizontalAdvance("0") + 20)

    @property
    def job(self) -> Unmix | Purify:
        """The one in view."""
        return self.purify if self.purify and self.switch.currentIndex() else self.unmix

    def list_in_view(self) -> QWidget:
        return self.job.main_list

    def left_out(self) -> str:
        """Unmix keeps every solution as it is found."""
        purify = self.purify
        is_preview = purify and self.job is purify and purify.current.view and not purify.current.stored
        return "The purification" if is_preview else ""

    @Slot()
    def _on_switched(self) -> None:
        if self.purify is None:
            self.purify = Purify(self, self.unmix.table)
            for holder, pane in zip(self._holders, self.purify.panes, strict=True):
                holder.layout().addWidget(pane)  # type: ignore[union-attr]
        other = self.unmix if self.job is self.purify else self.purify
        for job in (other, self.job):
            for pane in job.panes:
                pane.setVisible(job is not other)
            for command in filter(None, job.commands):
                command.setVisible(job is not other)
        self.refresh()
        self.session.workspace_wanted.emit("Deconvolve")  # which fills its menu anew, and gives it the focus

    def redraw(self, change: Change | None) -> None:
        if not tables.entries(self.session.study) or (self.session.busy and not self.job.table):
            self.unmix.forget_tables()
            self.show_no_table(_PURPOSE)
        else:
            self.show_panes()
            self.job.redraw(change)
