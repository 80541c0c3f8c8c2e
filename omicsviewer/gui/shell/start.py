"""The first screen."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.menus import PURPOSE, Menus
from omicsviewer.gui.shell.opening import Opener
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.job_meter import JobMeter
from omicsviewer.gui.widgets.labels import label, restyle, tooltip

_CENTRE = Qt.AlignmentFlag.AlignHCenter
_RECENT_SHOWN = 4
_RECENT_WIDTH = 520


def _row(*widgets: QWidget) -> QHBoxLayout:
    centred = row(None, *widgets, None)
    centred.setSpacing(10)
    return centred


def _drop_target(menus: Menus) -> QFrame:
    target = QFrame()
    target.setProperty("role", "drop")
    target.setMinimumWidth(580)
    inside = QVBoxLayout(target)
    inside.setContentsMargins(30, 32, 30, 32)
    inside.addWidget(label("Drop your runs or a table here", "heading"), alignment=_CENTRE)
    formats = "mzML or mzXML files, their folder or a table, with a sample sheet if you have one"
    inside.addWidget(label(formats, "muted"), alignment=_CENTRE)
    inside.addSpacing(16)
    folder = menus.open_folder.button("Open a folder of runs…", primary=True)
    inside.addLayout(_row(folder, menus.open_files.button("Open runs…"), menus.open_table.button()))
    return target


class StartPage(QFrame):
    def __init__(self, session: Session, opener: Opener, menus: Menus) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._opener = opener
        logo = QLabel()
        logo.setPixmap(theme.icon("omicsviewer").pixmap(64, 64))
        self._target = _drop_target(menus)
        self.demo_button = menus.demo.button("Try the demo")
        self.plan_button = menus.plan.button()
        others = (menus.open_study.button(), self.demo_button, menus.tutorial.button("Read the tutorial"))
        self._recent_heading = label("Recent studies", "muted")
        self._recent_list = QWidget()
        self._recent = QVBoxLayout(self._recent_list)
        self._recent.setContentsMargins(0, 0, 0, 0)
        self._recent.setSpacing(0)
        self.recent_buttons: list[QPushButton] = []
        meter = JobMeter(session, self)
        policy = meter.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        meter.setSizePolicy(policy)

        column = QVBoxLayout(self)
        column.addStretch(2)
        for widget, gap in (
            (logo, 4),
            (label("OmicsViewer", "title"), 0),
            (label(PURPOSE, "muted"), 26),
            (self._target, 18),
        ):
            column.addWidget(widget, alignment=_CENTRE)
            column.addSpacing(gap)
        column.addLayout(_row(*others, self.plan_button))
        column.addSpacing(14)
        for part in (self._recent_heading, self._recent_list, meter):
            column.addWidget(part, alignment=_CENTRE)
        column.addStretch(2)
        opener.recent_changed.connect(self._show_recent)
        self._show_recent()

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
