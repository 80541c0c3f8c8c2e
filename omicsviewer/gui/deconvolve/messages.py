"""What stands above the plots, or in their place."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout

from omicsviewer.gui.controls import SCALE_NAMES, row
from omicsviewer.gui.deconvolve.current import Current
from omicsviewer.gui.labels import label, restyle, tooltip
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

    def show_state(self, current: Current) -> None:
        view, problem = current.view, current.problem
        lines = [f"⚠ {warning}" for warning in view.warnings] if view else []
        self.setToolTip(tooltip("\n".join(lines)))
        if len(lines) > _MOST_WARNINGS + 1:
            lines[_MOST_WARNINGS:] = [f"Point here to read {len(lines) - _MOST_WARNINGS} more warnings."]
        if view and problem:
            lines = [f"{problem} The plots show the last settings that worked."]
        self.message.setText("\n".join(lines))
        restyle(self.message, "role", "bad" if problem else "warning")
        self.setVisible(bool(lines))


class Waiting(QFrame):
    """Until there is a solution. The panes stay, as another table or setting may be the remedy."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self.title, self.explanation = label(role="title"), label(role="muted", wrap=True)
        self.answers = {scale: QPushButton(text) for scale, text in SCALE_NAMES.items()}
        self.again = QPushButton("Solve")
        self.again.clicked.connect(lambda: current.change())
        for scale, button in self.answers.items():
            button.clicked.connect(partial(lambda scale, *_: current.change(scale=scale), scale))
        column = QVBoxLayout(self)
        column.setContentsMargins(90, 0, 90, 0)
        column.setSpacing(14)
        column.addStretch(2)
        for text in (self.title, self.explanation):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(text)
        column.addLayout(row(None, *self.answers.values(), self.again, None))
        column.addStretch(3)

    def show_state(self, current: Current) -> None:
        logged = isinstance(current.problem, LooksLogged)
        if logged:
            title = "Are these values logarithms?"
            explanation = (
                f"The values of {current.request.table} look logged. Sources add up only on a linear scale, "
                "so a logarithm has to be undone first. The table itself stays as it is."
            )
        elif current.problem:
            title, explanation = "No solution with these settings", str(current.problem)
        elif current.solver.running:
            title, explanation = (
                "Finding the sources…",
                "Clustering the features and looking for the corners of their simplex.",
            )
        else:
            title, explanation = "Not solved yet", "The search for the sources was stopped."
        self.title.setText(title)
        self.explanation.setText(explanation)
        self.again.setVisible(not (current.problem or current.solver.running))
        for button in self.answers.values():
            button.setVisible(logged)
