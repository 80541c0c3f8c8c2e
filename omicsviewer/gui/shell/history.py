"""The panel that lists every edit, and goes back or forward to any of them."""

from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage import log
from omicsviewer.study.storage.log import Edit

_STATES = {log.DONE: "", log.UNDONE: "undone", log.ABANDONED: "undone for good"}


def _faded(edit: Edit) -> str | None:
    return None if edit.state == log.DONE else theme.colours().muted


def _when(edit: Edit) -> str:
    return f"{datetime.fromisoformat(edit.time).astimezone():%Y-%m-%d %H:%M:%S}"


def _column(title: str, field: str, width: int = 0) -> Column:
    def text(edit: Edit) -> str:
        return str(getattr(edit, field))

    return Column(title, text, width=width, tip=text, colour=_faded)


class HistoryPanel(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self._session = session
        digit = self.fontMetrics().horizontalAdvance("0")
        columns = [
            Column("When", lambda edit: edit.id, _when, width=20 * digit, colour=_faded),
            _column("What", "what", 24 * digit),
            _column("Subject", "subject"),
            _column("Old", "old"),
            _column("New", "new"),
            Column("State", lambda edit: _STATES[edit.state], width=16 * digit, colour=_faded),
        ]
        self.table = Table(columns, key=lambda edit: edit.id)
        self.table.setAccessibleName("History")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.undo = Command(
            self,
            "Undo to here",
            partial(self._replay, log.DONE),
            why_disabled=partial(self._why_not, log.DONE),
            tip="Undo the selected edit and all that followed it",
        )
        self.redo = Command(
            self,
            "Redo to here",
            partial(self._replay, log.UNDONE),
            why_disabled=partial(self._why_not, log.UNDONE),
            tip="Redo the undone edits up to the selected one",
        )
        self.undo_button, self.redo_button = self.undo.button(), self.redo.button()
        self._hint = label(role="muted", wrap=True)
        self._hint.setFixedWidth(19 * digit)
        side = QVBoxLayout()  # beside the list, because a small screen has no height to spare
        side.setContentsMargins(12, 6, 12, 6)
        side.setSpacing(4)
        side.addWidget(self._hint, 1, Qt.AlignmentFlag.AlignTop)
        side.addWidget(self.undo_button)
        side.addWidget(self.redo_button)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addLayout(side)
        row.addWidget(self.table, 1)
        for signal in (session.opened, session.changed, session.busy_changed):
            signal.connect(self._redraw)
        self.table.selection_changed.connect(self._refresh_commands)
        self.table.clicked.connect(self._show_subject)
        self.table.activated.connect(self._show_subject)
        self.hide()

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._redraw()

    @Slot()
    def _redraw(self) -> None:
        if self.isVisible() and self._session.has_study:
            edits = self._session.study.history()
            self.table.set_rows(edits[::-1])
            hint = f"{counted(len(edits), 'edit')}.\nClick one to see it."
            self._hint.setText(hint if edits else "No edits yet.")
            self._refresh_commands()

    @Slot()
    def _refresh_commands(self) -> None:
        self.undo.refresh()
        self.redo.refresh()

    def _why_not(self, state: str) -> str:
        edit = self.table.current_row()
        wanted = "in force" if state == log.DONE else "undone and can be redone"
        reason = "" if edit and edit.state == state else f"Select an edit that is {wanted}."
        return self._session.why_not_change() or reason

    def _replay(self, state: str) -> None:
        study, chosen, back = (
            self._session.study,
            self.table.rows[self.table.currentIndex().row()],
            state == log.DONE,
        )
        count = sum(
            edit.state == state and (edit.id >= chosen.id if back else edit.id <= chosen.id)
            for edit in study.history()
        )
        title, news = ("Undoing", "Undone") if back else ("Redoing", "Redone")

        def work(progress: Progress) -> None:
            for done in range(count):
                progress.report(title, done, count)
                study.undo() if back else study.redo()

        self._session.run_job(title, work, lambda _: self._session.say(f"{news}: {counted(count, 'edit')}."))

    @Slot()
    def _show_subject(self) -> None:
        from omicsviewer.study import records

        session, edit = self._session, self.table.current_row()
        if edit is None:
            return
        study = session.study
        moves = study.store.query(lambda connection: log.moves_of(connection, edit.id))
        features = [move.key for move in moves if move.kind in (records.REVIEW.name, records.CUSTOM.name)]
        runs = [move.key for move in moves if move.kind in (records.RUN.name, records.SAMPLE.name)]
        if present := [name for name in features if name in study.features]:
            session.show_feature(present[0])
        elif features:
            session.say("The study no longer has that feature.")
        elif runs:
            session.run_wanted.emit(runs[0])
