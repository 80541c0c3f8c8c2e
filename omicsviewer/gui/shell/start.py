"""The first screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.job_meter import JobMeter
from omicsviewer.gui.labels import label, restyle
from omicsviewer.gui.session import Session

_CENTRE = Qt.AlignmentFlag.AlignHCenter


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(10)
    row.addStretch()
    for widget in widgets:
        row.addWidget(widget)
    row.addStretch()
    return row


class StartPage(QFrame):
    def __init__(
        self, session: Session, folder: Command, files: Command, study: Command, demo: Command
    ) -> None:
        super().__init__()
        self.setProperty("role", "page")
        logo = QLabel()
        logo.setPixmap(theme.icon("omicsviewer").pixmap(64, 64))
        self.demo_button = demo.button("Try the demo")

        self._target = QFrame()
        self._target.setProperty("role", "drop")
        self._target.setMinimumWidth(580)
        inside = QVBoxLayout(self._target)
        inside.setContentsMargins(30, 44, 30, 44)
        inside.addWidget(label("Drop your runs here", "heading"), alignment=_CENTRE)
        formats = "mzML or mzXML files, or their folder, with a sample sheet if you have one"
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
        column.addLayout(_row(study.button("Open a study…"), self.demo_button))
        column.addSpacing(26)
        meter = JobMeter(session, self)
        policy = meter.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        meter.setSizePolicy(policy)
        column.addWidget(meter, alignment=_CENTRE)
        column.addStretch(2)

    def set_dragging(self, dragging: bool) -> None:
        restyle(self._target, "active", dragging)
