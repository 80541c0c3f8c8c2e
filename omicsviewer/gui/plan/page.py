"""What the pages share: a question put to some scenarios, which are simulated in turn while the page is in view."""

import time
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plan.current import Current, Entry
from omicsviewer.gui.settings import read_computing
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.job_meter import TimeLeft, move_bar
from omicsviewer.gui.widgets.labels import ElidedLabel, label
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning.scenarios import Scenario

R = TypeVar("R")
_REMEMBERED = 64  # results, so that going back to a setting is instant


class Page(QFrame, Generic[R]):
    """A subclass lays out its controls with `arrange`, and calls `ask` when the analyst has changed one."""

    state_changed = Signal()

    def __init__(self, current: Current) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.current, self.task = current, Task(self, gives_way=True)
        self.halted = False  # by the analyst
        self._finished: dict[Hashable, R] = {}
        self._refused: dict[Hashable, str] = {}
        self._unfinished: dict[Hashable, R] = {}
        self._running: tuple[Hashable, str] | None = None  # its key and title
        self._wanted: list[Hashable] = []
        self._time_left = TimeLeft()
        self._mistake = ""  # in the page's own controls
        self.problem, self.stage = label(role="bad", wrap=True), ElidedLabel("muted")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.cancel = control(QPushButton("Cancel"), "Cancel the simulation")
        self.resume = control(QPushButton("Run again"), "Run again")
        self.cancel.clicked.connect(self.halt)
        self.resume.clicked.connect(self.run_again)
        self.task.partial.connect(self._on_partial)
        self.task.done.connect(self._on_done)
        self.task.failed.connect(self._on_failed)
        self.task.progressed.connect(self._on_progress)
        current.changed.connect(self.refresh)
        current.opened.connect(self.take_up)

    # For subclasses

    def read(self) -> None:
        """Take the question from the controls, or raise `InputError`."""
        raise NotImplementedError

    def take_up(self, scenario: Scenario) -> None:
        """Set the controls to the question that a kept scenario has an answer to, if it has one."""
        raise NotImplementedError

    def key(self, scenario: Scenario) -> Hashable:
        """All that the scenario's answer depends on."""
        raise NotImplementedError

    def stored(self, scenario: Scenario) -> R | None:
        """The answer that was kept with the scenario, if it is to the present question."""
        raise NotImplementedError

    def work(self, scenario: Scenario, workers: int | None) -> Callable[[Progress], R]:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def entries(self) -> list[Entry]:
        return [entry for entry in self.current.entries() if entry.ticked]

    def arrange(self, question: QHBoxLayout, body: QWidget, note: str) -> None:
        """`note` says how to read the plots."""
        self._note = note
        question.setContentsMargins(12, 8, 12, 6)
        self.problem.setContentsMargins(12, 0, 12, 4)
        self.bar.setFixedWidth(140)
        foot = QWidget()
        foot.setLayout(line := row(self.stage, self.bar, self.cancel, self.resume))
        foot.setFixedHeight(self.cancel.sizeHint().height() + 10)  # so that the plots never jump
        line.setContentsMargins(12, 0, 12, 0)
        line.setStretch(0, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(question)
        for widget in (self.problem, body, foot):
            column.addWidget(widget, int(widget is body))

    # Results

    def answer(self, scenario: Scenario) -> R | None:
        """None until it is finished."""
        return self._finished.get(self.key(scenario)) or self.stored(scenario)

    def so_far(self, scenario: Scenario) -> R | None:
        return self.answer(scenario) or self._unfinished.get(self.key(scenario))

    @property
    def working(self) -> bool:
        return self._running is not None

    @property
    def why_no_curve(self) -> str:
        """For a chart that has none."""
        return "Simulating the first repeats…" if self.working else "Nothing has been simulated."

    # Running

    @Slot()
    def ask(self) -> None:
        try:
            self.read()
            self._mistake = ""
        except InputError as error:
            self._mistake = str(error)
        self.refresh()

    @Slot()
    def refresh(self) -> None:
        if not self.isVisible():
            return
        entries = self.entries()
        for entry in entries:
            if kept := self.stored(entry.scenario):
                self._finished.setdefault(self.key(entry.scenario), kept)
        wanted = [self.key(entry.scenario) for entry in entries]
        self.halted, self._wanted = self.halted and wanted == self._wanted, wanted
        waiting = [
            e for e in entries if not (self.answer(e.scenario) or self.key(e.scenario) in self._refused)
        ]
        self._run(None if self.halted or not waiting else waiting[0])
        self._unfinished = {key: result for key, result in self._unfinished.items() if key in wanted}
        self._show_state(entries)
        self.draw()
        self.state_changed.emit()

    def _run(self, entry: Entry | None) -> None:
        if entry is None:
            self._running = None
            self.task.cancel()
        elif self._running is None or self._running[0] != self.key(entry.scenario):
            self._running = self.key(entry.scenario), entry.name
            self.task.start(self.work(entry.scenario, read_computing()[0]))
            self._on_progress("Simulating", 0, 0)

    def _show_state(self, entries: list[Entry]) -> None:
        refusals = {self._refused.get(self.key(entry.scenario)): entry.name for entry in reversed(entries)}
        problems = [f"{name}: {text}" if name else text for text, name in refusals.items() if text]
        self.problem.setText("\n".join(filter(None, [self._mistake, *problems[::-1][:2]])))
        self.problem.setVisible(bool(self.problem.text()))
        for widget in (self.bar, self.cancel):
            widget.setVisible(self.working)
        self.resume.setVisible(self.halted)
        if not self.working:
            self.stage.setText(
                "Stopped. The curves rest on the repeats so far." if self.halted else self._note
            )

    @Slot()
    def halt(self) -> None:
        self.halted = self.halted or self.working
        self.refresh()

    @Slot()
    def run_again(self) -> None:
        self.halted = False
        self.refresh()

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._run(None)

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        name = self._running[1] if self._running else ""
        left = self._time_left.update(stage, done, total, time.monotonic())
        self.stage.setText(
            "  ·  ".join(filter(None, [name, stage, f"{done:,} of {total:,}" * bool(total), left]))
        )
        move_bar(self.bar, done, total)

    @Slot(object)
    def _on_partial(self, result: Any) -> None:
        assert self._running
        self._unfinished[self._running[0]] = result
        self.draw()

    @Slot(object)
    def _on_done(self, result: Any) -> None:
        assert self._running
        self._finished[self._running[0]], self._running = result, None
        for key in list(self._finished)[:-_REMEMBERED]:
            if key not in self._wanted:
                del self._finished[key]
        self.refresh()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        assert self._running
        (key, _), self._running = self._running, None
        self._refused[key] = str(self.current.session.refusal(error) or "The simulation failed.")
        self.refresh()
