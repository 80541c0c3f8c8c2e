"""The first screen."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.job_meter import JobMeter
from omicsviewer.gui.labels import label, restyle, tooltip
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.menus import Menus
from omicsviewer.gui.shell.opening import Opener

_CENTRE = Qt.AlignmentFlag.AlignHCenter
_RECENT_SHOWN = 4
_RECENT_WIDTH = 520


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(10)
    row.addStretch()
    for widget in widgets:
        row.addWidget(widget)
    row.addStretch()
    return row


class StartPage(QFrame):
    def __init__(self, session: Session, opener: Opener, menus: Menus) -> None:
        super().__init__()
        folder, files = menus.open_folder, menus.open_files
        self.setProperty("role", "page")
        logo = QLabel()
        logo.setPixmap(theme.icon("omicsviewer").pixmap(64, 64))
        self.demo_button = menus.demo.button("Try the demo")
        self.plan_button = menus.plan.button()

        self._target = QFrame()
        self._target.setProperty("role", "drop")
        self._target.setMinimumWidth(580)
        inside = QVBoxLayout(self._target)
        inside.setContentsMargins(30, 32, 30, 32)
        inside.addWidget(label("Drop your runs or a table here", "heading"), alignment=_CENTRE)
        formats = "mzML or mzXML files, their folder or a table, with a sample sheet if you have one"
        inside.addWidget(label(formats, "muted"), alignment=_CENTRE)
        inside.addSpacing(16)
        inside.addLayout(_row(folder.button("Choose a folder…", primary=True), files.button("Choose files…")))

        column = QVBoxLayout(self)
        column.addStretch(2)
        column.addWidget(logo, alignment=_CENTRE)
        column.addSpacing(4)
        column.addWidget(label("OmicsViewer", "title"), alignment=_CENTRE)
        purpose = "Find, realign and review misaligned LC-MS features"
        column.addWidget(label(purpose, "muted"), alignment=_CENTRE)
        column.addSpacing(26)
        column.addWidget(self._target, alignment=_CENTRE)
        column.addSpacing(18)
        others = (menus.open_table.button(), menus.open_study.button(), self.demo_button, self.plan_button)
        column.addLayout(_row(*others))
        column.addSpacing(14)
        self._opener = opener
        self._recent_heading = label("Recent studies", "muted")
        column.addWidget(self._recent_heading, alignment=_CENTRE)
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)
        column.addLayout(self._recent)
        self.recent_buttons: list[QPushButton] = []
        opener.recent_changed.connect(self._show_recent)
        self._show_recent()
        meter = JobMeter(session, self)
        policy = meter.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        meter.setSizePolicy(policy)
        column.addWidget(meter, alignment=_CENTRE)
        column.addStretch(2)

    @Slot()
    def _show_recent(self) -> None:
        for button in self.recent_buttons:
            button.hide()
            button.deleteLater()
        self.recent_buttons = []
        for path in list(recent.studies())[:_RECENT_SHOWN]:
            text = self.fontMetrics().elidedText(
                f"{path.stem}  –  {path.parent}", Qt.TextElideMode.ElideMiddle, _RECENT_WIDTH
            )
            button = QPushButton(text.replace("&", "&&"), flat=True)
            button.setToolTip(tooltip(str(path)))
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            button.clicked.connect(partial(self._opener.open_recent, path))
            self._recent.addWidget(button, alignment=_CENTRE)
            self.recent_buttons.append(button)
        self._recent_heading.setVisible(bool(self.recent_buttons))

    def set_dragging(self, dragging: bool) -> None:
        restyle(self._target, "active", dragging)
