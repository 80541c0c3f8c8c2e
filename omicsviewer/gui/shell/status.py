"""The status bar: a summary, passing messages, and the long job with its progress and Cancel."""

from PySide6.QtCore import QTimer, Slot
from PySide6.QtWidgets import QHBoxLayout, QStatusBar, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.job_meter import JobMeter
from omicsviewer.gui.widgets.labels import ElidedLabel

_MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, session: Session, cancel: Command) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        content = QWidget()
        content.setMinimumHeight(self.fontMetrics().height() + 8)
        self.summary = ElidedLabel()
        self.message = ElidedLabel("muted")
        self.meter = JobMeter(session, content, one_line=True)
        self.cancel = cancel.button("Cancel")
        row = QHBoxLayout(content)
        row.setContentsMargins(8, 0, 6, 0)
        row.setSpacing(14)
        for widget in (self.summary, self.message, self.meter, self.cancel):
            row.addWidget(widget, stretch=int(widget is self.message))
        self.addPermanentWidget(content, 1)

        self._fade = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._fade.timeout.connect(self.message.clear)
        session.said.connect(self._say)
        session.busy_changed.connect(self._on_busy_changed)
        self._on_busy_changed()

    @Slot(str)
    def _say(self, text: str) -> None:
        self.message.setText(text)
        self._fade.start()

    @Slot()
    def _on_busy_changed(self) -> None:
        self.cancel.setVisible(self._session.busy)
        if self._session.busy:
            self.message.clear()
