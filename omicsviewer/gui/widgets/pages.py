"""The middle of the workspace: one of several pages, and the tabs and keys that switch between them."""

from functools import partial

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QFrame, QHBoxLayout, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from omicsviewer.gui.widgets.labels import ElidedLabel, tooltip
from omicsviewer.gui.workspace import Workspace


class Pages(QWidget):
    switched = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._hints: list[str] = []
        self._stack, self.hint = QStackedWidget(), ElidedLabel("muted")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Pages")
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.currentChanged.connect(self._switch)
        bar = QFrame()
        bar.setProperty("role", "bar")
        row = QHBoxLayout(bar)
        row.setContentsMargins(4, 0, 12, 0)
        row.addWidget(self.tabs)
        row.addWidget(self.hint, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar)
        column.addWidget(self._stack, 1)

    def add(self, name: str, page: QWidget, hint: str) -> None:
        """Its key is its number."""
        self._hints.append(hint)
        key = str(self._stack.addWidget(page) + 1)
        self.tabs.setTabToolTip(self.tabs.addTab(f"{key}  {name}"), tooltip(f"Press {key}"))
        self._workspace.add_command(
            f"Show the {name.lower()}",
            partial(self.show_page, page),
            shortcut=key,
            checked=lambda: self.shown is page,
        )

    @property
    def shown(self) -> QWidget | None:
        return self._stack.currentWidget()

    def show_page(self, page: QWidget) -> None:
        self.tabs.setCurrentIndex(self._stack.indexOf(page))

    def set_badge(self, page: QWidget, text: str) -> None:
        """A few words after the page's name, for what should not wait until it is opened."""
        place = self._stack.indexOf(page)
        name = self.tabs.tabText(place).partition(" (")[0]
        self.tabs.setTabText(place, f"{name} ({text})" if text else name)

    @Slot(int)
    def _switch(self, place: int) -> None:
        self._stack.setCurrentIndex(place)
        self.hint.setText(self._hints[place])
        self.switched.emit()
