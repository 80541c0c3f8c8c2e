"""The scoreboards: a short one in the list pane, and a page with every figure."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication, QFrame, QPlainTextEdit, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.labels import label
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.tables import Column, Table


class Figure(NamedTuple):
    title: str
    field: str  # of a `Score`
    format: str
    help: str


NORMALIZE_FIGURES = (
    Figure("RSD %", "qc_rsd", ".1f", "The median RSD of QCs that were held out of the fit. Lower is better."),
    Figure("Kept %", "effect_kept", ".0f", "How much of the differences between groups is left. 100 is all."),
    Figure(
        "D-ratio %", "d_ratio", ".0f", "The spread of held-out QCs over that of samples. Lower is better."
    ),
    Figure("Varying %", "varying_ions", ".1f", "Features whose held-out QCs still differ by position."),
    Figure("Time (s)", "seconds", ".2f", "How long the method took."),
)
IMPUTE_FIGURES = (
    Figure("RMSE", "rmse", ".3f", "The error on known values that were hidden. Lower is better."),
    Figure("Bias", "bias", "+.2f", "The mean of imputed minus true. Nearer 0 is better."),
    Figure("Misclass.", "classification_error", ".0%", "Samples put into the wrong group after imputing."),
)


def percent(value: float) -> str:
    return f"{value:.1f} %" if math.isfinite(value) else "unknown"


class Scoreboard(Table):
    """A row a method. Going to one previews it."""

    def __init__(self, trial: Trial, figures: Sequence[Figure]) -> None:
        name = Column("Method", self._name, tip=self._tip, colour=self._colour)
        super().__init__([name, *map(self._column, figures)], key=str)
        self._trial, self._echoing = trial, False
        self.setAccessibleName("Methods")
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.current_changed.connect(self._on_current)
        trial.state_changed.connect(self.redraw)

    def _column(self, figure: Figure) -> Column:
        def value(method: str) -> float:
            return getattr(self._trial.scores.get(method), figure.field, math.nan)

        def text(method: str) -> str:
            if method not in self._trial.scores and self._trial.running:
                return "…"
            return format(value(method), figure.format) if math.isfinite(value(method)) else "–"

        width = QFontMetrics(QApplication.font()).horizontalAdvance(figure.title) + 22
        return Column(figure.title, value, text, figure.help, width, True, self._tip, self._colour)

    def _is_recommended(self, method: str) -> bool:
        return bool(self._trial.board and self._trial.board.recommended == method)

    def _name(self, method: str) -> str:
        return "★ " * self._is_recommended(method) + self._trial.step.methods[method][0]

    def _problem(self, method: str) -> str:
        score = self._trial.scores.get(method)
        return getattr(score, "problem", "") or getattr(score, "note", "")

    def _tip(self, method: str) -> str:
        return "\n".join(filter(None, [*self._trial.step.methods[method], self._problem(method)]))

    def _colour(self, method: str) -> str | None:
        if self._is_recommended(method):
            return theme.colours().good
        return theme.colours().muted if self._problem(method) else None

    @Slot()
    def redraw(self) -> None:
        request, step = self._trial.request, self._trial.step
        self._echoing = True
        self.set_rows(step.offered(request.table) if request else [])
        if request and self.selected_rows() != [step.method_of(request)]:
            self.select(step.method_of(request))
        self._echoing = False
        rows = len(self.rows) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 2)

    @Slot(object)
    def _on_current(self, method: Any) -> None:
        if method and not self._echoing:
            self._trial.ask(self._trial.step.with_method(self._trial.request, method))


def advice(trial: Trial) -> str:
    """The recommendation with its reason, or why there is none."""
    if board := trial.board:
        return board.why.replace(" %", "\N{NO-BREAK SPACE}%")
    if trial.running:
        return "Scoring every method on this table…"
    return trial.scoring_problem or (
        "Not scored. Press F5 to score." if trial.is_current else "Nothing to score."
    )


def notes(trial: Trial) -> str:
    """How the scores were made."""
    return " ".join(getattr(trial.board, "notes", ()) or getattr(trial.board, "description", ()))


class ScoresPage(QFrame):
    def __init__(self, trial: Trial) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._trial = trial
        self.board, self.notes = Scoreboard(trial, NORMALIZE_FIGURES), label(role="muted", wrap=True)
        meanings = "\n".join(f"{figure.title}: {figure.help}" for figure in NORMALIZE_FIGURES[:-1])
        column = QVBoxLayout(self)
        for widget in (self.board, label(meanings, wrap=True), self.notes):
            column.addWidget(widget)
        self.left_out = QPlainTextEdit(readOnly=True)
        self.left_out.setAccessibleName("Injections out of the fit")
        self.left_out.setFrameShape(QFrame.Shape.NoFrame)
        column.addWidget(label("Injections out of the fit", "section"))
        column.addWidget(self.left_out, 1)
        trial.state_changed.connect(self._show_notes)

    @Slot()
    def _show_notes(self) -> None:
        preview = self._trial.preview
        self.notes.setText(notes(self._trial))
        reasons = sorted(preview.reasons.items()) if preview else []
        lines = [f"{preview.table.samples[column]}: {reason}" for column, reason in reasons]
        self.left_out.setPlainText("\n".join(lines) or "None.")
