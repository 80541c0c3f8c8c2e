"""What the feature is, why it was flagged, and what ncGTW made of it."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.widgets.labels import ElidedLabel, label, p_value, percent, restyle, tooltip
from omicsviewer.model.feature import Verdict
from omicsviewer.study.features import FeatureRow

_CV_TIP = "Standard deviation over mean, in the QCs. With under three QCs, in all runs but blanks."


class _Score(QLabel):
    """A score before and after, green where it got better and red where it got worse."""

    def __init__(self, name: str, write: Callable[[float], str], sign: int, tip: str) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self._write, self._sign = write, sign
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00 → 0.000") + 4)

    def _number(self, value: float) -> str:
        return "–" if math.isnan(value) else self._write(value)

    def set_values(self, before: float, after: float | None) -> None:
        colours, last = theme.colours(), before if after is None else after
        colour, lead = colours.text, ""
        if after is not None and not math.isnan(before):
            lead = f"<span style='color:{colours.muted}'>{self._number(before)} → </span>"
            gain = self._sign * (after - before)
            colour = colours.good if gain > 0.005 else colours.bad if gain < -0.005 else colour
        self.setText(f"{lead}<big><b style='color:{colour}'>{self._number(last)}</b></big>")


def _flag_text(row: FeatureRow) -> str:
    if row.flagged:
        return ("Flagged, by you too: " if row.review.analyst_flag else "Flagged: ") + row.reason
    return (
        "Flagged by you." if row.review.analyst_flag else "Not flagged: too little evidence of misalignment."
    )


def _p_text(p: float) -> str:
    text = p_value(p)
    return text and (f"p < {text[1:]}" if text.startswith("<") else f"p = {text}")


def _areas_text(row: FeatureRow) -> str:
    if row.verdict == Verdict.EXCLUDED:
        return "Excluded from the table"
    return "Areas from ncGTW" if row.realigned else "Areas from the global correction"


class Header(QWidget):
    def __init__(self, current: CurrentFeature) -> None:
        super().__init__()
        self._current = current
        self.title, self.areas = ElidedLabel("title"), ElidedLabel("muted")
        self.flag, self.checks = ElidedLabel(), label(wrap=True)
        self.checks.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.checks.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)  # or the plots would jump
        self.p_value = label(role="muted")
        self.p_value.setToolTip(
            tooltip("The chance of so strong a sign of misalignment in an aligned feature.")
        )
        self.scores = {
            "correlation": _Score(
                "Correlation", "{:.2f}".format, 1, "Of the EICs, over all pairs of runs. 1 is best."
            ),
            "overlap": _Score(
                "Overlap", "{:.2f}".format, 1, "The share of their area that two EICs have in common."
            ),
            "cv": _Score("Area CV", percent, -1, _CV_TIP),
        }
        top = QGridLayout()
        top.setVerticalSpacing(0)
        top.setHorizontalSpacing(14)
        top.addWidget(self.title, 0, 0)
        top.addWidget(self.areas, 1, 0)
        top.setColumnStretch(0, 1)
        for place, score in enumerate(self.scores.values(), 1):
            score.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom)
            top.addWidget(score, 0, place)
            top.addWidget(label(score.accessibleName(), "muted"), 1, place, Qt.AlignmentFlag.AlignRight)
        flag_row = QHBoxLayout()
        flag_row.addWidget(self.flag, 1)
        flag_row.addWidget(self.p_value)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 4, 12, 0)
        column.setSpacing(2)
        column.addLayout(top)
        column.addSpacing(4)
        column.addLayout(flag_row)
        column.addWidget(self.checks)
        current.changed.connect(self._draw)

    @Slot()
    def _draw(self) -> None:
        view, shown = self._current.view, self._current.shown
        if view is None:
            return
        row = view.row
        self.title.setText(f"m/z {row.mz:.4f}  ·  {row.rt:.0f} s")
        self.areas.setText(f"{row.id}  ·  {_areas_text(row)}")
        self.flag.setText(_flag_text(row))
        self.p_value.setText(_p_text(row.p_value))
        for name, score in self.scores.items():
            after = getattr(shown.alignment.scores, name) if shown else None
            score.set_values(getattr(view.before.scores, name), after)
        role, text = self._checks()
        self.checks.setText(text)
        self.checks.setToolTip(tooltip(text))
        restyle(self.checks, "role", role)

    def _checks(self) -> tuple[str, str]:
        current, shown = self._current, self._current.shown
        if current.problem:
            return "bad", f"ncGTW failed: {current.problem}"
        outdated = current.solving and current.view is not None and current.view.row.pending
        if shown is None or current.shown_parameters is None or outdated:
            return (
                "muted",
                "ncGTW is realigning…" if current.solving else "Press G to see what ncGTW makes of it.",
            )
        if shown.helps:
            return "good", f"✓ Passed the checks: {shown.reason}"
        return "warning", f"✗ Did not pass the checks: {shown.reason}"
