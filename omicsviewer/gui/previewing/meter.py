"""How far a preview is, beside the tabs, where it does not move the plots."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal, Slot
from PySide6.QtWidgets import QProgressBar, QWidget

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.widgets.controls import link_button, row
from omicsviewer.gui.widgets.job_meter import move_bar
from omicsviewer.gui.widgets.pages import Pages

_SLOW = 400  # ms; quicker work needs no sign


class Meter(QWidget):
    """It takes the place of the page's hint while one of the tasks takes long."""

    moved = Signal()

    def __init__(self, pages: Pages, name: str, cancel: Callable[[], object], *tasks: Task) -> None:
        super().__init__()
        self._name, self._stage, self._tasks, self._hint = name, "", tasks, pages.hint
        self._bar, self.cancel = QProgressBar(textVisible=False), link_button("Cancel")
        self._bar.setAccessibleName(name)
        self._bar.setFixedWidth(80)
        self.cancel.setToolTip("Esc")
        self.cancel.clicked.connect(lambda: cancel())
        line = row(None, self._bar, self.cancel)
        line.setContentsMargins(0, 0, 0, 0)
        self.setLayout(line)
        pages.hint.parentWidget().layout().addWidget(self)  # type: ignore[union-attr]
        self._slow = QTimer(self, singleShot=True, interval=_SLOW)
        self._slow.timeout.connect(self._appear)
        for task in tasks:
            task.progressed.connect(self._on_progress)
        self.follow()

    @property
    def status(self) -> str:
        """For the status bar."""
        return "" if self.isHidden() else f"{self._stage or self._name}… (Esc stops)"

    def follow(self) -> None:
        """Call it when a task starts or stops."""
        if not any(task.running for task in self._tasks):
            self._stage = ""
            self._slow.stop()
            self.hide()
            self._hint.show()
            move_bar(self._bar, 0, 0)
        elif self.isHidden() and not self._slow.isActive():
            self._slow.start()

    @Slot()
    def _appear(self) -> None:
        self._hint.hide()
        self.show()
        self.moved.emit()

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        self._stage = stage
        move_bar(self._bar, done, total)
        self.moved.emit()
