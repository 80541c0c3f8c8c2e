"""What stands above the plots, or in their place."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from omicsviewer.gui.commands import Command
from omicsviewer.gui.controls import SCALE_NAMES, row
from omicsviewer.gui.fields import control
from omicsviewer.gui.labels import label, restyle, tooltip
from omicsviewer.gui.normalize.current import Current
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.study.scales import LooksLogged

_FEW, _MANY = 3, 8  # warnings shown at first, and on request


class Warnings(QFrame):
    def __init__(self, mend_sheet: Command) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self._lines: list[str] = []
        self.message, self.sheet = label(role="warning", wrap=True), mend_sheet.button("Import a sheet…")
        self.more = control(QToolButton(), "More warnings")
        self.more.setCheckable(True)
        self.more.setProperty("role", "link")
        self.more.toggled.connect(self._write)
        line = QHBoxLayout(self)
        line.setContentsMargins(12, 5, 8, 6)
        line.addWidget(self.message, 1)
        for button in (self.more, self.sheet):
            line.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        self.hide()

    def show_state(self, trial: Trial) -> None:
        preview, scored = trial.preview, trial.board.warnings if trial.board else ()
        self._lines = [f"⚠ {text}" for text in dict.fromkeys([*preview.warnings, *scored])] if preview else []
        if preview and trial.problem:
            self._lines = [f"{trial.problem} The plots show the last settings that worked."]
        restyle(self.message, "role", "bad" if trial.problem else "warning")
        self.sheet.setVisible(any("sample sheet" in line for line in self._lines))
        self._write()

    def _write(self) -> None:
        lines, opened = self._lines, self.more.isChecked()
        self.message.setText("\n".join(lines[: _MANY if opened else _FEW]))
        self.setToolTip(tooltip("\n".join(lines)))
        self.more.setText("Fewer" if opened else f"{len(lines) - _FEW} more")
        self.more.setVisible(len(lines) > _FEW)
        self.setVisible(bool(lines))


class Awaited(QStackedWidget):
    """A page, or until its trial has a preview the reason that it has none."""

    def __init__(self, current: Current, trial: Trial, page: QWidget, retry: Command) -> None:
        super().__init__()
        self._trial = trial
        self.title, self.explanation = label(role="title"), label(role="muted", wrap=True)
        self.answers = {scale: QPushButton(text) for scale, text in SCALE_NAMES.items()}
        self.again = retry.button("Try again")
        for scale, button in self.answers.items():
            button.clicked.connect(partial(lambda scale, *_: current.change(scale=scale), scale))
        waiting = QFrame()
        waiting.setProperty("role", "page")
        column = QVBoxLayout(waiting)
        column.setSpacing(14)
        column.addStretch(2)
        for text in (self.title, self.explanation):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            text.setContentsMargins(40, 0, 40, 0)
            column.addWidget(text)
        column.addLayout(row(None, *self.answers.values(), self.again, None))
        column.addStretch(3)
        self.addWidget(waiting)
        self.addWidget(page)
        trial.state_changed.connect(self._show_state)

    def _show_state(self) -> None:
        trial = self._trial
        logged = isinstance(trial.problem, LooksLogged)
        self.setCurrentIndex(bool(trial.preview) and not logged)
        if logged:
            title = "Are these values logarithms?"
            explanation = (
                "They look logged. Drift multiplies intensities, so a logarithm has to be undone first."
            )
        elif trial.problem:
            title, explanation = "No preview with these settings", str(trial.problem)
        elif trial.runner.running:
            title, explanation = "Making a preview…", "The table stays as it is until you press Apply."
        else:
            title, explanation = "No preview yet", "The work was stopped."
        self.title.setText(title)
        self.explanation.setText(explanation)
        self.again.setVisible(not (trial.problem or trial.runner.running))
        for button in self.answers.values():
            button.setVisible(logged)
