"""Flag, accept, reject and exclude the selected features: by one key each, or by buttons that show their keys."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.queue.filters import is_left
from omicsviewer.gui.align.queue.pane import Queue
from omicsviewer.gui.align.wording import place_text
from omicsviewer.gui.widgets.labels import ElidedLabel, tooltip
from omicsviewer.gui.widgets.verdicts import VERDICT_KEYS, key_button
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.feature import Verdict
from omicsviewer.study import feature_edits
from omicsviewer.study.features import FeatureRow

_TIPS = {
    Verdict.ACCEPTED: "Take the areas from the alignment on the right, and go on.",
    Verdict.REJECTED: "Keep the feature, with areas from the global correction, and go on.",
    Verdict.EXCLUDED: "Leave the feature out of the table and all later steps, and go on.",
    Verdict.UNREVIEWED: "Take back the verdict.",
}


class Verdicts(QWidget):
    def __init__(self, workspace: Workspace, current: CurrentFeature, queue: Queue) -> None:
        super().__init__()
        self._current, self._queue, self._study = current, queue, current.study
        self._workspace = workspace
        self._noted_id = ""  # the feature whose note is in the field
        self.heading = ElidedLabel("heading")
        self.commands = {
            verdict: workspace.add_command(
                name,
                partial(self._judge, verdict),
                shortcut=key,
                tip=_TIPS[verdict],
                why_disabled=partial(self._why_not_judge, verdict),
                checked=None if verdict == Verdict.UNREVIEWED else partial(self._has, verdict),
            )
            for verdict, (name, key) in VERDICT_KEYS.items()
        }
        self.flag = workspace.add_command(
            "Flag as misaligned",
            self._toggle_flag,
            shortcut="F",
            tip="Put the feature among the flagged ones, and have ncGTW propose a realignment.",
            why_disabled=current.why_not_edit,
            checked=self._flagged,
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
        self.note.returnPressed.connect(workspace.focus_list)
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
        self._name_chosen()
        current.changed.connect(self._show_note)
        current.changed.connect(self._name_chosen)
        queue.table.selection_changed.connect(self._name_chosen)

    def _chosen(self) -> list[FeatureRow]:
        """The feature on screen may be a step ahead of its row in the list."""
        view = self._current.view
        return [view.row if view and row.id == view.row.id else row for row in self._queue.chosen()]

    def _all(self, test: Callable[[FeatureRow], bool]) -> bool:
        rows = self._chosen()
        return bool(rows) and all(map(test, rows))

    def _has(self, verdict: Verdict) -> bool:
        return self._all(lambda row: row.verdict == verdict)

    def _flagged(self) -> bool:
        return self._all(lambda row: row.review.analyst_flag)

    def _why_not_judge(self, verdict: Verdict) -> str:
        current = self._current
        if verdict == Verdict.UNREVIEWED and self._has(verdict):
            return "There is no verdict to take back."
        waiting = verdict == Verdict.ACCEPTED and any(
            current.unsettled if row.id == current.id else row.pending for row in self._chosen()
        )
        return current.why_not_edit() or ("ncGTW has not finished yet." if waiting else "")

    def _untried(self) -> list[str]:
        return [row.id for row in self._chosen() if not row.in_queue and row.verdict != Verdict.EXCLUDED]

    def _why_not_realign(self) -> str:
        if self._has(Verdict.EXCLUDED):
            return "This feature is excluded. Press U to bring it back."
        done = not self._untried()
        return self._current.why_not_edit() or ("It is realigned already; change a setting below." * done)

    def _judge(self, verdict: Verdict) -> None:
        self._workspace.focus_list()  # saves whatever was being typed
        if self._why_not_judge(verdict):
            return
        rows, following = self._chosen(), self._queue.upcoming(1)
        ids = [row.id for row in rows]

        def judge_and_go_on() -> None:
            feature_edits.set_verdict(self._study, ids, verdict)
            if following and verdict != Verdict.UNREVIEWED:
                self._queue.table.select(following[0].id)

        if self._current.edit(judge_and_go_on):
            row = rows[0]  # not from the study, where a job may have replaced the features by now
            last = row.in_queue and not any(map(is_left, self._queue.rows))
            judged = f"{len(ids):,} features are" if ids[1:] else f"{place_text(row)} is"
            self._current.session.say(
                f"{judged} {verdict.value}." + " Every flagged feature is reviewed." * last
            )

    def _toggle_flag(self) -> None:
        ids, flag = [row.id for row in self._chosen()], not self._flagged()
        self._current.edit(lambda: feature_edits.set_flag(self._study, ids, flag))

    def _realign(self) -> None:
        self._current.edit(lambda: feature_edits.request_realignment(self._study, self._untried()))

    @Slot()
    def _name_chosen(self) -> None:
        rows = self._chosen()
        if all(row.id == self._current.id for row in rows):
            self.heading.setText("Your verdict")
        else:
            whom = f"{len(rows):,} features" if rows[1:] else f"m/z {rows[0].mz:.3f}"
            self.heading.setText(f"Verdict on {whom}")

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
        reason = self._current.why_not_edit()
        self.note.setEnabled(not reason)
        self.note.setToolTip(tooltip(reason or "Your own words on this feature. They go into the export."))
