"""One of the jobs that take turns in Annotate."""

from PySide6.QtWidgets import QWidget

from omicsviewer.gui.previewing.workspace import TableWorkspace
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import restyle
from omicsviewer.gui.widgets.notice import Notice
from omicsviewer.study import tables


class Part(TableWorkspace):
    """A workspace of its own, with its panes, commands and empty state, under the bar with the switch.

    What a subclass adds to `tools` stands in that bar while the part is shown. It puts `onward` under its plots.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.toolbar, self.tools = QWidget(), row()
        self.tools.setContentsMargins(16, 3, 4, 3)
        self.toolbar.setLayout(self.tools)
        self._made = ""
        self.onward = Notice(self.way_to("Normalize"), "Normalize")
        restyle(self.onward.message, "role", "good")

    def made_table(self, name: str) -> None:
        self._made = name
        self.show_onward()

    def show_onward(self) -> None:
        """The line goes when its table is undone, or no longer holds what is on screen."""
        study, name = self.session.study, self._made
        stands = name in tables.entries(study) and not tables.is_stale(study, name)
        self.onward.say(f"Made the table {name}. Next, normalize it or compare its groups." * stands)
