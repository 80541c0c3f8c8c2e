"""The tabs and keys that choose between the workspace's two jobs."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QTabBar

from omicsviewer.gui.labels import tooltip
from omicsviewer.gui.workspace import Workspace

_JOBS = (
    ("Unmix", "U", "Find the sources that the samples are mixed from, without using their groups"),
    ("Purify", "Y", "Take out of each case what it has from the controls, such as normal tissue in a tumour"),
)


class Switch(QTabBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(drawBase=False, usesScrollButtons=False)
        self.setAccessibleName("Unmix or purify")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for place, (name, key, tip) in enumerate(_JOBS):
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

    @property
    def is_purifying(self) -> bool:
        return self._is_at(1)

    def _is_at(self, place: int) -> bool:
        return self.currentIndex() == place
