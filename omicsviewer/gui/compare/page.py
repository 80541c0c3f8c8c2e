"""What every pane and page that shows the comparison is built on."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui import inquiries
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.following import Following
from omicsviewer.study.scales import LooksLogged


class Page(Following[View]):
    """A column of widgets that shows the comparison."""

    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 2, 0, 0)
        self.column.setSpacing(0)


class Inquiry(inquiries.Inquiry):
    def __init__(self, page: Page, show: Callable[[], None]) -> None:
        super().__init__(page, page.current.session, show)

    def explain(self, error: Exception) -> str:
        if isinstance(error, LooksLogged):
            return "One of the tables looks logged. Choose it on the right, and say what its values are."
        return str(error)
