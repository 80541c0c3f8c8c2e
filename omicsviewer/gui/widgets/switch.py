"""The tabs and keys that choose between a workspace's jobs."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QTabBar

from omicsviewer.gui.widgets.labels import tooltip
from omicsviewer.gui.workspace import Workspace


class Switch(QTabBar):
    def __init__(self, workspace: Workspace, title: str, jobs: Sequence[tuple[str, str, str]]) -> None:
        """Each job is a name, a key and a tip."""
        super().__init__(drawBase=False, usesScrollButtons=False)
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for place, (name, key, tip) in enumerate(jobs):
            self.setTabToolTip(self.addTab(name), tooltip(f"{tip} ({key})"))
            workspace.add_command(
                name,
                partial(self.setCurrentIndex, place),
                shortcut=key,
                checked=partial(self._is_at, place),
                tip=tip,
            )
        workspace.add_separator()
        self.bar = QFrame()
        self.bar.setProperty("role", "bar")
        self.bar.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        row = QHBoxLayout(self.bar)
        row.setContentsMargins(4, 0, 4, 0)
        row.addWidget(self)

    def _is_at(self, place: int) -> bool:
        return self.currentIndex() == place
