"""Which run's molecules are shown."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study.annotation import fits

_NOTES = {fits.State.NOT_FITTED: " (not searched)", fits.State.STALE: " (stale)", fits.State.CURRENT: ""}


class RunPicker(QWidget):
    def __init__(self, part: Workspace, current: Current) -> None:
        super().__init__()
        self._current = current
        self.box = choice_box("Run", 38)
        self.box.setToolTip(tooltip("Press [ and ] for the run before and the next"))
        self.box.activated.connect(self._on_chosen)
        line = row(label("Run", "muted"), self.box)
        line.setContentsMargins(0, 0, 0, 0)
        self.setLayout(line)
        for text, key, by in (("Previous run", "[", -1), ("Next run", "]", 1)):
            part.add_command(
                text, partial(self._step, by), shortcut=key, why_disabled=partial(self._why_not_step, by)
            )

    def redraw(self) -> None:
        study, kind = self._current.study, self._current.kind
        runs = [(run.name + _NOTES[fits.state(study, kind, run.name)], run.name) for run in study.runs()]
        offer(self.box, runs, self._current.run)

    def _why_not_step(self, by: int) -> str:
        return "" if 0 <= self.box.currentIndex() + by < self.box.count() else "There is no further run."

    def _step(self, by: int) -> None:
        self.box.setCurrentIndex(self.box.currentIndex() + by)
        self._on_chosen()

    @Slot()
    def _on_chosen(self) -> None:
        self._current.open_run(self.box.currentData())
