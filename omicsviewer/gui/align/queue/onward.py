"""Under the list: where to go after the review."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.controls import row
from omicsviewer.gui.labels import label, restyle
from omicsviewer.gui.session import Session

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
            self.message.setText("You can go on now, and review later.")
        else:
            self.message.setText(
                f"{'The review is done' if queued else 'Nothing needs a review'}. Next, remove signal drift, "
                "compare groups, or export the areas."
            )
        restyle(self.message, "role", "muted" if left else "good")
