"""The sample sheet with its buttons, and the words that say how complete it is."""

from collections import Counter
from collections.abc import Container, Sequence

from PySide6.QtWidgets import QFrame, QGridLayout, QVBoxLayout

from omicsviewer.gui.commands import Command
from omicsviewer.gui.runs.sheet import SampleSheet
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.study.study import RunInfo

_HOW = "Select rows and type to fill a column, or paste from a spreadsheet."
_NO_GROUPS = "To compare groups later, select rows and type in the Group column, or import a sample sheet."


class SheetPane(QFrame):
    def __init__(self, sheet: SampleSheet, commands: Sequence[Command]) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._sheet = sheet
        self.hint = label(role="muted", wrap=True)
        foot = QGridLayout()
        foot.setSpacing(6)
        foot.setContentsMargins(6, 4, 10, 8)
        foot.addWidget(self.hint, 0, 0, 1, 2)
        for place, command in enumerate(commands):
            foot.addWidget(command.button(), 1 + place // 2, place % 2)
            foot.setColumnStretch(place % 2, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 6, 0, 0)
        column.setSpacing(2)
        column.addWidget(sheet, 1)
        column.addLayout(foot)

    def advise(self, why_read_only: str) -> None:
        groups = [row.sample.group for row in self._sheet.rows if row.sample.type == "sample"]
        self.hint.setText(why_read_only or (_NO_GROUPS if groups and not any(groups) else _HOW))


def summary(runs: list[RunInfo], outliers: Container[str]) -> str:
    kinds = Counter("excluded" if run.file.excluded else run.sample.type for run in runs)
    parts = [counted(kinds[kind], noun) for kind, noun in (("qc", "QC"), ("blank", "blank")) if kinds[kind]]
    if kinds["excluded"]:
        parts.append(f"{kinds['excluded']:,} excluded")
    if outlying := sum(run.name in outliers for run in runs):
        parts.append(f"{outlying:,} outlying (⚠)")
    if groups := {run.sample.group for run in runs} - {""}:
        parts.append(counted(len(groups), "group"))
    if len(batches := {run.sample.batch for run in runs}) > 1:
        parts.append(f"{len(batches)} batches")
    return "  ·  ".join([counted(len(runs), "run"), *parts])
