"""What stands above the plots, or in their place."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout

from omicsviewer.gui.controls import SCALE_NAMES, row
from omicsviewer.gui.labels import label, restyle, tooltip
from omicsviewer.model.errors import InputError
from omicsviewer.study.scales import LooksLogged

_MOST_WARNINGS = 3


class Warnings(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.message = label(role="warning", wrap=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 5, 12, 6)
        column.addWidget(self.message)
        self.hide()

    def say(self, warnings: Sequence[str], problem: InputError | None = None) -> None:
        """`problem` is why the plots lag behind the settings."""
        lines = [f"⚠ {warning}" for warning in warnings]
        self.setToolTip(tooltip("\n".join(lines)))
        if len(lines) > _MOST_WARNINGS + 1:
            lines[_MOST_WARNINGS:] = [f"Point here to read {len(lines) - _MOST_WARNINGS} more warnings."]
        if problem:
            lines = [f"{problem} The plots show the last settings that worked."]
        self.message.setText("\n".join(lines))
        restyle(self.message, "role", "bad" if problem else "warning")
        self.setVisible(bool(lines))


class Waiting(QFrame):
    """Until there is a result. The panes stay, as another table or setting may be the remedy."""

    def __init__(self, change: Callable[..., object], verb: str) -> None:
        """`change` starts the work, with the fields of the request that it is given."""
        super().__init__()
        self.setProperty("role", "page")
        self.title, self.explanation = label(role="title"), label(role="muted", wrap=True)
        self.answers = {scale: QPushButton(text) for scale, text in SCALE_NAMES.items()}
        self.again = QPushButton(verb)
        self.again.clicked.connect(lambda: change())
        for scale, button in self.answers.items():
            button.clicked.connect(partial(lambda scale, *_: change(scale=scale), scale))
        column = QVBoxLayout(self)
        column.setContentsMargins(90, 0, 90, 0)
        column.setSpacing(14)
        column.addStretch(2)
        for text in (self.title, self.explanation):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(text)
        column.addLayout(row(None, *self.answers.values(), self.again, None))
        column.addStretch(3)

    def say(self, title: str, explanation: str, *, stopped: bool = False, logged: bool = False) -> None:
        self.title.setText(title)
        self.explanation.setText(explanation)
        self.again.setVisible(stopped)
        for button in self.answers.values():
            button.setVisible(logged)

    def refuse(self, title: str, problem: InputError, table: str) -> None:
        if not isinstance(problem, LooksLogged):
            self.say(title, str(problem))
            return
        explanation = (
            f"The values of {table} look logged. Sources add up only on a linear scale, "
            "so a logarithm has to be undone first. The table itself stays as it is."
        )
        self.say("Are these values logarithms?", explanation, logged=True)
