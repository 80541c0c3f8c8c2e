"""Takes settings from a table of the study, and shows them before they are used."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.dialogs import Dialog, add_buttons
from omicsviewer.gui.widgets.labels import label, percent, restyle
from omicsviewer.gui.widgets.table_picker import TablePicker
from omicsviewer.methods.planning.pilot import Pilot
from omicsviewer.study.planning.piloting import from_table
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.scales import LooksLogged

_PURPOSE = (
    "Sets abundance, variation and detection so that the simulated table looks like this one. "
    "Each feature is taken for a protein. Fold changes are left for you to set."
)
_FOLD = "Span of abundance"  # the one figure of a match that is no share


class PilotDialog(Dialog):
    def __init__(self, parent: QWidget, current: Current) -> None:
        super().__init__(parent, "Start from a pilot")
        self._current = current
        self._found: Scenario | None = None
        self.task, self.table, self.scale = Task(self), TablePicker(current.study), ScaleBox()
        self.table.show_tables()
        self.scale.show_scale("auto")
        self.message, self.findings = label(wrap=True), QScrollArea(widgetResizable=True)
        self.findings.setAccessibleName("What the pilot gives")
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = self.column
        column.addWidget(label(_PURPOSE, wrap=True))
        column.addWidget(self.table)
        column.addWidget(self.scale)
        column.addWidget(self.message)
        column.addWidget(self.findings, 1)
        self.use = add_buttons(self, column, "Use these settings")
        self.resize(780, 560)
        self.table.chosen.connect(self._estimate)
        self.scale.chosen.connect(self._estimate)
        self.task.done.connect(self._on_done)
        self.task.failed.connect(self._on_failed)
        self.finished.connect(self._on_finished)
        self._estimate()

    def _say(self, text: str, role: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))
        restyle(self.message, "role", role)

    @Slot()
    def _estimate(self) -> None:
        self.use.setEnabled(False)
        self._say("Measuring the table, and matching a simulation to it…", "muted")
        self.findings.setWidget(_sheet())
        study, draft = self._current.study, self._current.draft
        self.task.start(partial(from_table, study, draft, self.table.name, self.scale.box.currentData()))

    @Slot(object)
    def _on_done(self, found: tuple[Scenario, Pilot]) -> None:
        self._found, pilot = found
        self._say("", "muted")
        self.findings.setWidget(_findings(pilot, self._current.draft))
        self.use.setEnabled(True)
        self.use.setDefault(True)

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        if isinstance(error, LooksLogged):
            self._say(f"The values of {self.table.name} look logged. Say above what they are.", "warning")
        else:
            self._say(str(self._current.session.refusal(error) or "Nothing could be estimated."), "bad")

    @Slot(int)
    def _on_finished(self, accepted: int) -> None:
        self.task.cancel()
        if accepted and self._found:
            self._current.try_out(self._found)
            self._current.session.say(f"Took the settings from the table {self.table.name}.")


def _sheet() -> QFrame:
    sheet = QFrame()
    sheet.setProperty("role", "page")
    return sheet


def _findings(pilot: Pilot, before: Scenario) -> QWidget:
    was = before.parameters
    estimates = [
        (
            each.label,
            *(short_number(v or 0, 3) for v in (getattr(was, each.name), each.value)),
            each.how.replace(" %", "\N{NBSP}%"),
        )
        for each in pilot.estimates
    ]
    matches = [
        (
            each.label,
            *(
                f"{v:,.1f}-fold" if each.label == _FOLD else percent(v, 1)
                for v in (each.pilot, each.simulated)
            ),
        )
        for each in pilot.matches
    ]
    sheet = _sheet()
    grid = QGridLayout(sheet)
    grid.setHorizontalSpacing(16)
    grid.setColumnStretch(3, 1)
    for titles, rows in (
        (("Setting", "Was", "Becomes", "Why"), estimates),
        (("How well it matches", "Pilot", "Simulated"), matches),
    ):
        for cells in (titles, *rows):
            line = grid.rowCount()
            for place, text in enumerate(cells):
                cell = label(text, "section" if cells is titles else "muted" * (place == 3), wrap=place == 3)
                side = Qt.AlignmentFlag.AlignRight if place in (1, 2) else Qt.AlignmentFlag.AlignLeft
                cell.setAlignment(side | Qt.AlignmentFlag.AlignTop)
                grid.addWidget(cell, line, place)
        grid.setRowMinimumHeight(grid.rowCount(), 6)
    for warning in pilot.warnings:
        grid.addWidget(label(f"⚠ {warning}", "warning", wrap=True), grid.rowCount(), 0, 1, 4)
    grid.setRowStretch(grid.rowCount(), 1)
    return sheet
