"""The status bar: a summary, passing messages, and the long job with its progress and Cancel."""

import time

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QStatusBar, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.labels import ElidedLabel
from omicsviewer.gui.session import Session

_MESSAGE_MS = 8000
_SETTLED_AFTER = 1.0  # s; an earlier estimate would only flicker


class TimeLeft:
    """From the pace since a stage's first finished item, which alone pays for starting up."""

    def __init__(self) -> None:
        self._stage = ""
        self._first: tuple[float, int] | None = None

    def update(self, stage: str, done: int, total: int, now: float) -> str:
        if stage != self._stage or (self._first and done < self._first[1]):
            self._stage, self._first = stage, None
        if not 0 < done < total:
            return ""
        since, done_then = self._first = self._first or (now, done)
        if now - since < _SETTLED_AFTER or done == done_then:
            return ""
        seconds = (now - since) * (total - done) / (done - done_then)
        if seconds < 90:
            return f"{max(round(seconds), 1)} s left"
        return f"{seconds / 60:.0f} min left" if seconds < 5400 else f"{seconds / 3600:.1f} h left"


class StatusBar(QStatusBar):
    def __init__(self, session: Session, cancel: Command) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self._time_left = TimeLeft()
        self.summary = ElidedLabel()
        self.message = ElidedLabel("muted")
        self.stage = ElidedLabel()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(160)
        self.cancel = cancel.button("Cancel")
        self.stage.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        content = QWidget()
        content.setMinimumHeight(self.fontMetrics().height() + 8)
        row = QHBoxLayout(content)
        row.setContentsMargins(8, 0, 6, 0)
        row.setSpacing(14)
        for widget in (self.summary, self.message, self.stage, self.bar, self.cancel):
            row.addWidget(widget, stretch=int(widget is self.message))
        self.addPermanentWidget(content, 1)

        self._fade = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._fade.timeout.connect(self.message.clear)
        session.said.connect(self._say)
        session.busy_changed.connect(self._on_busy_changed)
        session.job.progressed.connect(self._on_progress)
        self._on_busy_changed()

    @Slot(str)
    def _say(self, text: str) -> None:
        self.message.setText(text)
        self._fade.start()

    @Slot()
    def _on_busy_changed(self) -> None:
        for widget in (self.stage, self.bar, self.cancel):
            widget.setVisible(self._session.busy)
        if self._session.busy:
            self.message.clear()
            self._on_progress(self._session.job_title, 0, 0)

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        left = self._time_left.update(stage, done, total, time.monotonic())
        parts = (stage[:1].upper() + stage[1:], f"{done:,} of {total:,}" if total else "", left)
        self.stage.setText("  ·  ".join(part for part in parts if part))
        self.bar.setRange(0, total)
        self.bar.setValue(done)
