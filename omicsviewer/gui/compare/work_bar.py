"""How far the tests or the panel are, above whatever the middle shows."""

import time
from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton

from omicsviewer.gui.compare.current import SLOW
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.job_meter import TimeLeft, move_bar
from omicsviewer.gui.widgets.labels import ElidedLabel


class WorkBar(QFrame):
    """Appears while one of the tasks takes long: how far it is, and Cancel."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self._tasks, self._time_left = tasks, TimeLeft()
        self.stage, self.bar, self.cancel = (
            ElidedLabel(),
            QProgressBar(textVisible=False),
            QPushButton("Cancel"),
        )
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedWidth(160)
        self.cancel.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.cancel.setToolTip("Esc")
        line = row(self.stage, self.bar, self.cancel)
        line.setContentsMargins(12, 4, 8, 4)
        line.setStretch(0, 1)
        self.setLayout(line)
        self._slow = QTimer(self, singleShot=True, interval=SLOW)
        self._slow.timeout.connect(self.show)
        for task in tasks:
            task.progressed.connect(self._on_progress)
            task.stopped.connect(self.follow)
        self.follow()

    @property
    def working(self) -> bool:
        return any(task.running for task in self._tasks)

    @Slot()
    def follow(self) -> None:
        if not self.working:
            self._slow.stop()
            self.hide()
            self.stage.setText("Working…")
            move_bar(self.bar, 0, 0)
        elif self.isHidden() and not self._slow.isActive():
            self._slow.start()

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        count = f": {done:,} of {total:,}" if total else "…"
        left = self._time_left.update(stage, done, total, time.monotonic())
        self.stage.setText(stage + count + f", {left}" * bool(left))
        move_bar(self.bar, done, total)
        self.follow()
