"""The methods with their scores, and the recommendation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from omicsviewer.gui import theme
from omicsviewer.gui.normalize.trials import Trial
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.tables.table import Table


class Figure(NamedTuple):
    title: str
    field: str  # of a `Score`
    format: str
    help: str
    factor: int = 1  # 100 shows a share in per cent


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
    Figure(
        "RMSE",
        "rmse",
        ".3f",
        "The error in log2 on known values that were hidden; 1 is twofold. Lower is better.",
    ),
    Figure("Bias", "bias", "+.2f", "The mean of imputed minus true, in log2. Nearer 0 is better."),
    Figure(
        "Wrong %",
        "classification_error",
        ".0f",
        "Samples that a classifier puts into the wrong group after imputing. It needs groups.",
        100,
    ),
)


class Scoreboard(FeatureTable):
    """A row a method. Going to one previews it."""

    def __init__(self, trial: Trial, figures: Sequence[Figure]) -> None:
        name = Column("Method", self._name, tip=self._tip, colour=self._colour)
        super().__init__("Methods", [name, *map(self._column, figures)], key=str)
        self._trial = trial
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.chosen.connect(self._on_chosen)
        trial.state_changed.connect(self.redraw)

    def _column(self, figure: Figure) -> Column:
        def value(method: str) -> float:
            return figure.factor * getattr(self._trial.scores.get(method), figure.field, math.nan)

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
        self.show_rows(step.offered(request.table) if request else [])
        if request:
            self.show_chosen(step.method_of(request))
        rows = len(self.rows) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 2)

    @Slot(object)
    def _on_chosen(self, method: str) -> None:
        self._trial.ask(self._trial.step.with_method(self._trial.request, method))


def advice(trial: Trial) -> str:
    """The recommendation with its reason, or why there is none."""
    if board := trial.board:
        return board.why.replace(" %", "\N{NO-BREAK SPACE}%")
    if trial.running:
        count = f"{len(trial.scores)} of {len(trial.step.offered(trial.request.table))}"
        return f"Scoring the methods: {count} done. You need not wait for this to apply one."
    if trial.preview and not (trial.preview.result or trial.problem or trial.preview.gaps.missing):
        return "No value is missing, so there is nothing to fill in."
    return trial.scoring_problem or (
        "Nothing to score." if trial.problem else "Not scored. Press F5 to score."
    )


def notes(trial: Trial) -> str:
    """How the scores were made."""
    return " ".join(getattr(trial.board, "notes", ()) or getattr(trial.board, "description", ()))
