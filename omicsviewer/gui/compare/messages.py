"""What stands above the plots, or in their place."""

import time
from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton, QVBoxLayout

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import SLOW
from omicsviewer.gui.controls import row
from omicsviewer.gui.job_meter import TimeLeft, move_bar
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.labels import ElidedLabel, label


class Advice(QFrame):
    """Why there is nothing to draw, with the buttons that mend it."""

    def __init__(self, *commands: Command) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.commands = commands
        self.title, self.explanation = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.buttons = {command: command.button() for command in commands}
        column = QVBoxLayout(self)
        column.setContentsMargins(60, 0, 60, 0)
        column.addStretch(2)
        for text in (self.title, self.explanation):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(text)
            column.addSpacing(8)
        column.addLayout(row(None, *self.buttons.values(), None))
        column.addStretch(3)

    def say(self, title: str, explanation: str, remedies: Sequence[Command] = ()) -> None:
        self.title.setText(title)
        self.explanation.setText(explanation)
        for command, button in self.buttons.items():
            button.setVisible(command in remedies)
            button.set_primary(len(remedies) == 1)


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
