"""Under the list: where to go after the review."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import label, restyle

_TIPS = {
    "Normalize": "Remove signal drift from the table of areas, and fill its missing values",
    "Compare": "Find the features whose areas differ between groups",
}


class Onward(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.message = label(wrap=True)
        self.buttons = {
            name: Command(
                self, f"Go to {name}", partial(session.workspace_wanted.emit, name), tip=tip
            ).button()
            for name, tip in _TIPS.items()
        }
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(5)
        column.addWidget(self.message)
        column.addLayout(row(*self.buttons.values()))

    def say(self, queued: int, left: int) -> None:
        self.setVisible(not self._session.busy)  # the areas may still change
        if left:
            role, text = "muted", "You can go on now, and review later."
        elif queued:
            role, text = (
                "good",
                "The review is done. Next, remove signal drift, compare groups, or export the areas.",
            )
        else:  # a few runs are too little evidence for a flag, however plain the drift
            role, text = "muted", "Nothing was flagged. Look at the poorest correlations, then go on."
        self.message.setText(text)
        restyle(self.message, "role", role)
