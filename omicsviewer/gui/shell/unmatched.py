"""The list of decisions whose features the last alignment did not find."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.session import Session
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.dialogs import Dialog, add_close
from omicsviewer.gui.widgets.labels import label

if TYPE_CHECKING:
    from omicsviewer.study.records import Review

_EXPLANATION = (
    "The last alignment did not find these features. Your decisions on them are kept, and apply again if a "
    "later alignment finds them. Meanwhile they count in no table."
)


def _decisions(review: "Review") -> str:
    made = {
        review.verdict.value: review.verdict.value != "unreviewed",
        "flag": review.analyst_flag,
        "parameters": review.parameters,
        "pins": review.pins,
        "bounds": review.bounds or review.run_bounds,
        "absent peaks": review.absent,
    }
    return ", ".join(name for name, there in made.items() if there)


_COLUMNS = (
    Column("Feature", lambda row: row[0], width=130),
    Column("m/z", lambda row: row[1].place.mz, ".4f", width=90, numeric=True),
    Column("Time (s)", lambda row: row[1].place.rt, ".1f", width=80, numeric=True),
    Column("", lambda row: None, width=20),
    Column("Decisions", lambda row: _decisions(row[1]), tip=lambda row: _decisions(row[1])),
    Column("Note", lambda row: row[1].note, tip=lambda row: row[1].note),
)


class UnmatchedDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Decisions without a feature")
        self._session = session
        self.table = Table(_COLUMNS, key=lambda row: row[0])
        self.table.setAccessibleName(self.windowTitle())
        self._discard = Command(
            self,
            "Discard the selected",
            self._discard_selected,
            why_disabled=self._why_not,
            tip="Undo brings them back",
        )
        self.discard = self._discard.button()
        self.discard.setAutoDefault(False)
        text = _EXPLANATION if session.study.features.unmatched() else "Every decision has its feature."
        self.column.addWidget(label(text, wrap=True))
        self.column.addWidget(self.table)
        add_close(self, self.column).addButton(self.discard, QDialogButtonBox.ButtonRole.ResetRole)
        self.resize(720, 380)
        self.table.selection_changed.connect(self._discard.refresh)
        session.changed.connect(self._redraw)
        self._redraw()

    @Slot()
    def _redraw(self) -> None:
        self.table.set_rows(list(self._session.study.features.unmatched().items()))
        self._discard.refresh()

    def _why_not(self) -> str:
        reason = "" if self.table.selected_rows() else "Select some decisions first."
        return self._session.why_not_change() or reason

    def _discard_selected(self) -> None:
        from omicsviewer.study.repair_edits import discard_unmatched

        names = [name for name, _ in self.table.selected_rows()]
        if (
            self._session.attempt(lambda: discard_unmatched(self._session.study, names))
            and not self.table.rows
        ):
            self.accept()
