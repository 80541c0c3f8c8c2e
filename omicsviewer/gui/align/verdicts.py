"""Flag, accept, reject and exclude: by one key each, or by buttons that show their keys."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.filters import is_left
from omicsviewer.gui.align.queue import Queue
from omicsviewer.gui.commands import Command
from omicsviewer.gui.labels import label
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.feature import Verdict
from omicsviewer.study import feature_edits

_VERDICTS = {
    Verdict.ACCEPTED: ("Accept", "A", "Take the areas from the alignment on the right, and go on."),
    Verdict.REJECTED: ("Reject", "R", "Keep the feature, with areas from the global correction, and go on."),
    Verdict.EXCLUDED: ("Exclude", "X", "Leave the feature out of the table and all later steps, and go on."),
    Verdict.UNREVIEWED: ("Unreview", "U", "Take back the verdict."),
}


def key_button(command: Command, text: str = "") -> QPushButton:
    """The command's button, with its key at the right."""
    button = command.button(text)
    button.setStyleSheet("QPushButton { text-align: left; padding: 6px 22px 6px 10px; }")
    key = label(command.shortcut().toString())
    ink = "palette(placeholder-text)"
    key.setStyleSheet(f"color: {ink}; border: 1px solid {ink}; border-radius: 3px; font-size: 7pt;")
    key.setAlignment(Qt.AlignmentFlag.AlignCenter)
    key.setFixedSize(15, 15)
    row = QHBoxLayout(button)
    row.setContentsMargins(0, 0, 7, 0)
    row.addWidget(key, alignment=Qt.AlignmentFlag.AlignRight)
    return button


class Verdicts(QWidget):
    def __init__(self, workspace: Workspace, current: CurrentFeature, queue: Queue) -> None:
        super().__init__()
        self._current, self._queue, self._study = current, queue, current.study
        self._noted_id = ""  # the feature whose note is in the field
        self.commands = {
            verdict: workspace.add_command(
                name,
                partial(self._judge, verdict),
                shortcut=key,
                tip=tip,
                why_disabled=partial(self._why_not_judge, verdict),
                checked=None if verdict == Verdict.UNREVIEWED else partial(self._has, verdict),
            )
            for verdict, (name, key, tip) in _VERDICTS.items()
        }
        self.flag = workspace.add_command(
            "Flag as misaligned",
            self._toggle_flag,
            shortcut="F",
            tip="Put the feature among the flagged ones, and have ncGTW propose a realignment.",
            why_disabled=current.why_not_edit,
            checked=lambda: bool(current.view and current.view.row.review.analyst_flag),
        )
        self.realign = workspace.add_command(
            "Realign with ncGTW",
            self._realign,
            shortcut="G",
            tip="See what ncGTW makes of this feature. Its areas change only if you accept.",
            why_disabled=self._why_not_realign,
        )
        self.note = QLineEdit(placeholderText="Note (N)")
        self.note.setAccessibleName("Note")
        self.note.editingFinished.connect(self._save_note)
        self.note.returnPressed.connect(queue.table.setFocus)
        workspace.add_command(
            "Write a note", self.note.setFocus, shortcut="N", why_disabled=current.why_not_edit
        )

        self.buttons = {verdict: key_button(command) for verdict, command in self.commands.items()}
        others = key_button(self.flag, "Flag"), key_button(self.realign, "Realign")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        for place, button in enumerate((*self.buttons.values(), *others)):
            grid.addWidget(button, place // 2, place % 2)
            grid.setColumnStretch(place % 2, 1)
        grid.addWidget(self.note, 3, 0, 1, 2)
        current.changed.connect(self._show_note)

    def _has(self, verdict: Verdict) -> bool:
        return self._current.view is not None and self._current.view.row.verdict == verdict

    def _why_not_judge(self, verdict: Verdict) -> str:
        if verdict == Verdict.UNREVIEWED and self._has(verdict):
            return "This feature has no verdict to take back."
        waiting = verdict == Verdict.ACCEPTED and self._current.unsettled
        return self._current.why_not_edit() or ("ncGTW has not finished yet." if waiting else "")

    def _why_not_realign(self) -> str:
        if self._has(Verdict.EXCLUDED):
            return "This feature is excluded. Press U to bring it back."
        done = self._current.view is not None and self._current.view.row.in_queue
        return self._current.why_not_edit() or ("It is realigned already; change a setting below." * done)

    def _judge(self, verdict: Verdict) -> None:
        self._queue.table.setFocus()  # saves whatever was being typed
        if self._why_not_judge(verdict):
            return
        feature_id, following = self._current.id, self._queue.upcoming(1)

        def judge_and_go_on() -> None:
            feature_edits.set_verdict(self._study, [feature_id], verdict)
            if following and verdict != Verdict.UNREVIEWED:
                self._queue.table.select(following[0].id)

        if self._current.edit(judge_and_go_on):
            row = self._study.row(feature_id)
            last = row.in_queue and not any(map(is_left, self._queue.rows))
            text = f"m/z {row.mz:.3f} at {row.rt:.0f} s is {verdict.value}."
            self._current.session.say(text + " Every flagged feature is reviewed." * last)

    def _toggle_flag(self) -> None:
        if view := self._current.view:
            flag = not view.row.review.analyst_flag
            self._current.edit(lambda: feature_edits.set_flag(self._study, [view.row.id], flag))

    def _realign(self) -> None:
        self._current.edit(lambda: feature_edits.request_realignment(self._study, [self._current.id]))

    @Slot()
    def _save_note(self) -> None:
        if self.note.isModified() and self._noted_id in self._study.features:
            self.note.setModified(False)
            self._current.edit(lambda: feature_edits.set_note(self._study, self._noted_id, self.note.text()))

    @Slot()
    def _show_note(self) -> None:
        if self._noted_id != self._current.id:
            self._save_note()
            self.note.setModified(False)
        view, self._noted_id = self._current.view, self._current.id
        if not self.note.isModified():
            self.note.setText(view.row.review.note if view else "")
            self.note.setCursorPosition(0)
        self.note.setEnabled(not self._current.why_not_edit())
