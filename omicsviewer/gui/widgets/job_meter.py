"""How far the long job is."""

import time

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QBoxLayout, QProgressBar, QWidget

from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import ElidedLabel

_SETTLED_AFTER = 1.0  # s; an earlier estimate would only flicker


def move_bar(bar: QProgressBar, done: int, total: int) -> None:
    """Left to itself, a bar would paint the whole window on the spot."""
    bar.setUpdatesEnabled(False)
    bar.setRange(0, total)
    bar.setValue(done)
    bar.setUpdatesEnabled(True)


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


class JobMeter(QWidget):
    """The stage, its count, the time left and a bar. It shows itself only while a job runs."""

    def __init__(self, session: Session, parent: QWidget, *, one_line: bool = False) -> None:
        super().__init__(parent)
        self._session = session
        self._time_left = TimeLeft()
        self.stage = ElidedLabel()
        side = Qt.AlignmentFlag.AlignRight if one_line else Qt.AlignmentFlag.AlignHCenter
        self.stage.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(160 if one_line else 400)
        direction = QBoxLayout.Direction
        box = QBoxLayout(direction.LeftToRight if one_line else direction.BottomToTop, self)
        box.setContentsMargins(0, 0, 0, 0)
        box.setSpacing(10)
        box.addWidget(self.stage)
        box.addWidget(self.bar)
        session.busy_changed.connect(self._on_busy_changed)
        session.job.progressed.connect(self._on_progress)
        self._on_busy_changed()

    @Slot()
    def _on_busy_changed(self) -> None:
        self.setVisible(self._session.busy)
        self._on_progress(self._session.job_title, 0, 0)

    @Slot(str, int, int)
    def _on_progress(self, stage: str, done: int, total: int) -> None:
        left = self._time_left.update(stage, done, total, time.monotonic())
        parts = (stage[:1].upper() + stage[1:], f"{done:,} of {total:,}" if total else "", left)
        self.stage.setText("  ·  ".join(part for part in parts if part))
        move_bar(self.bar, done, total)
