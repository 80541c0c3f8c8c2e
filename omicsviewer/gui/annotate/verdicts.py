"""Accept or reject the selected molecules, and go on to the next."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.annotate.molecule_list import MoleculeList
from omicsviewer.gui.widgets.verdicts import VERDICT_KEYS, key_button
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.feature import Verdict
from omicsviewer.study.annotation import decisions

_TIPS = {
    Verdict.ACCEPTED: "Keep it as it is now, through every later search, and go on.",
    Verdict.REJECTED: "Leave it out of tables and exports, and go on.",
    Verdict.UNREVIEWED: "Take back the verdict.",
}


class Verdicts(QWidget):
    def __init__(self, part: Workspace, current: Current, molecules: MoleculeList) -> None:
        super().__init__()
        self._current, self._molecules = current, molecules
        self.commands = {
            verdict: part.add_command(
                VERDICT_KEYS[verdict][0],
                partial(self._judge, verdict),
                shortcut=VERDICT_KEYS[verdict][1],
                tip=tip,
                why_disabled=partial(self._why_not_judge, verdict),
                checked=None if verdict is Verdict.UNREVIEWED else partial(self._has, verdict),
            )
            for verdict, tip in _TIPS.items()
        }
        self.buttons = {verdict: key_button(command) for verdict, command in self.commands.items()}
        self.grid = QGridLayout(self)  # its fourth cell is free
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setSpacing(6)
        for place, button in enumerate(self.buttons.values()):
            self.grid.addWidget(button, place // 2, place % 2)
            self.grid.setColumnStretch(place % 2, 1)

    def _has(self, verdict: Verdict) -> bool:
        rows = self._molecules.selected()
        return bool(rows) and all(row.verdict is verdict for row in rows)

    def _why_not_judge(self, verdict: Verdict) -> str:
        nothing_to_do = verdict is Verdict.UNREVIEWED and self._has(verdict)
        return self._current.why_not_edit() or "There is no verdict to take back." * nothing_to_do

    def _judge(self, verdict: Verdict) -> None:
        current, molecules = self._current, self._molecules
        molecules.table.setFocus()  # saves whatever was being typed
        rows, following = molecules.selected(), molecules.following()

        def judge_and_go_on() -> None:
            decisions.set_verdict(current.study, rows, verdict)
            if following and verdict is not Verdict.UNREVIEWED:
                current.choose(following)

        if rows and current.session.attempt(judge_and_go_on):
            judged = f"{len(rows):,} {current.kind} are" if rows[1:] else f"{rows[0].title} is"
            current.session.say(f"{judged} {verdict.value}.")
