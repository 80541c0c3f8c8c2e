"""The line under the plots: the selected run's peak, and what the mouse can do."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QHBoxLayout, QWidget

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.wording import area_text, origin_text
from omicsviewer.gui.widgets.labels import ElidedLabel, restyle
from omicsviewer.model.feature import Verdict
from omicsviewer.study import records


class Strip(QWidget):
    def __init__(self, current: CurrentFeature) -> None:
        super().__init__()
        self._current = current
        self._prompt = ""
        self.run, self.hint = ElidedLabel(), ElidedLabel("muted")
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 0, 12, 5)
        row.setSpacing(16)
        row.addWidget(self.run)
        row.addWidget(self.hint, 1)
        current.changed.connect(self.draw)
        current.run_changed.connect(self.draw)

    def prompt(self, text: str) -> None:
        """Ask for a click. An empty text brings the usual hint back."""
        self._prompt = text
        self.draw()

    @Slot()
    def draw(self) -> None:
        if self._current.view:
            self.run.setText(self._run_text())
            self.run.setVisible(bool(self.run.text()) and not self._prompt)
            role, text = self._hint()
            self.hint.setText(text)
            restyle(self.hint, "role", role)

    def _run_text(self) -> str:
        current, view, after = self._current, self._current.view, self._current.after
        if not (view and after and current.run):
            return ""
        run = view.runs.index(current.run)
        used, offered = (area_text(alignment.peaks.area[run]) for alignment in (view.current, after))
        origin = origin_text(after.peaks.origin[run], current.run in view.row.review.pins)
        area = f"area {used}" if used == offered else f"area {used}, if accepted {offered}"
        file = current.study.store.get(records.RUN, current.run)
        return "  ·  ".join(filter(None, [current.run, area, origin, file.note if file else ""]))

    def _hint(self) -> tuple[str, str]:
        current, view = self._current, self._current.view
        assert view
        review = view.row.review
        if self._prompt:
            return "warning", self._prompt
        if reason := current.why_not_edit():
            return "muted", reason
        waiting = not (current.after_in_use or current.unsettled or review.verdict == Verdict.EXCLUDED)
        if waiting and (review.pins or review.changes_peaks):
            return "warning", "The right side is not in use yet: A accepts it."
        if current.run:
            return "muted", "Drag its peak or its bounds. Esc lets go."
        return "muted", "Drag a dashed edge to set the bounds of all runs. Click a run to repair it alone."
