"""How a feature and its peaks are put into words, the same in the list and on every page."""

import math

from omicsviewer.gui import theme
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.widgets.labels import percent
from omicsviewer.gui.widgets.verdicts import verdict_colour
from omicsviewer.model.feature import Origin, Verdict
from omicsviewer.study.features import FeatureRow


def place_text(row: FeatureRow) -> str:
    return f"m/z {row.mz:.4f} at {row.rt:.0f} s"


def status(row: FeatureRow) -> str:
    if row.verdict != Verdict.UNREVIEWED:
        return row.verdict.value
    if row.pending:
        return "waiting"
    if row.proposal and row.flagged:
        return "realigned" if row.realigned else "doubtful"
    return "flagged" if row.review.analyst_flag else "tried" if row.in_queue else ""


def status_colour(row: FeatureRow) -> str:
    return theme.colours().warning if status(row) == "doubtful" else verdict_colour(row.verdict)


def story(row: FeatureRow) -> str:
    note = row.review.note and f"Note: {row.review.note}"
    return "\n".join(filter(None, (row.id, row.reason, row.proposal.reason if row.proposal else "", note)))


def _before_and_after(row: FeatureRow, score: str) -> list[float]:
    outcomes = [row.before, row.proposal.outcome] if row.proposal else [row.before]
    return [value for outcome in outcomes if not math.isnan(value := getattr(outcome.scores, score))]


def correlations(row: FeatureRow) -> str:
    return "→".join(f"{value:.2f}" for value in _before_and_after(row, "correlation"))


def cvs(row: FeatureRow) -> str:
    return "→".join(map(percent, _before_and_after(row, "cv"))).replace(" %→", "→")


def origin_text(origin: int, pinned: bool = False) -> str:
    if pinned and origin != Origin.ABSENT:
        return "pinned"
    return "by hand" if origin == Origin.MANUAL else Origin(origin).name.lower()


def area_text(area: float) -> str:
    return "none" if math.isnan(area) else short_number(area, 3)
