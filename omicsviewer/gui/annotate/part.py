"""One of the jobs that take turns in Annotate."""

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QWidget

from omicsviewer.gui.controls import row
from omicsviewer.gui.session import Session
from omicsviewer.gui.workspace import Workspace


class Part(Workspace):
    """A workspace of its own, with its panes, commands and empty state, under the bar with the switch.

    What a subclass adds to `tools` stands in that bar while the part is shown. It sets `key_target` to its list.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.key_target: QWidget | None = None
        self.toolbar, self.tools = QWidget(), row()
        self.tools.setContentsMargins(16, 3, 4, 3)
        self.toolbar.setLayout(self.tools)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """As a focus proxy the list would make Tab skip all that stands above it."""
        if self.key_target and self.key_target.isVisible():
            self.key_target.setFocus()
