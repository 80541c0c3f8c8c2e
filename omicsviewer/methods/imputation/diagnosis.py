"""Whether values are missing at random, or because they are low."""

import numpy as np
from scipy.special import ndtr

from omicsviewer.methods.imputation.detection import Detection, fit_detection
from omicsviewer.methods.imputation.levels import Levels, row_means, row_spreads, to_levels
from omicsviewer.methods.imputation.result import Diagnosis
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

BINS = 20


def diagnose(values: Floats, *, logged: bool = False, progress: Progress | None = None) -> Diagnosis:
    """`values` is (features, samples) with NaN. Empty rows and columns count only in the share missing."""
    levels = to_levels(values, logged=logged)
    return describe(levels, fit_detection(levels.values, 0, progress or Progress()))


def describe(table: Levels, detection: Detection) -> Diagnosis:
    missing = np.isnan(table.values)
    share = float(1 - (~missing).sum() / (len(table.rows) * len(table.columns)))
    low_share = detection.low_share(float(missing.mean()))
    means, rates = row_means(table.values)[:, 0], missing.mean(axis=1)
    spreads = row_spreads(table.values)[:, 0]
    limits, widths = detection.curves(table.values)
    expected = _expected_rates(limits - means, spreads, widths, detection.rate)
    bins = np.array_split(means.argsort(), np.clip(len(means) // 5, 1, BINS))
    levels, observed, fitted = (
        np.array([of[rows].mean() for rows in bins]) for of in (means, rates, expected)
    )
    return Diagnosis(
        missing_share=share,
        low_share=low_share,
        levels=levels,
        missing_rates=observed,
        fitted_rates=fitted,
        feature_counts=np.array([len(rows) for rows in bins]),
        random_rate=detection.rate,
        level_label="Mean log2 intensity" if table.in_logs else "Mean value",
        sentence=_sentence(share, low_share, detection.own),
    )


def _expected_rates(margins: Floats, spreads: Floats, widths: Floats, rate: float) -> Floats:
    """The missing rate of features whose observed mean lies `margins` under the limit."""
    if np.isinf(margins).all():
        return np.full(len(margins), rate)
    total = np.hypot(spreads, widths)
    z = margins / total
    for _ in range(10):  # the true mean lies under the observed one
        kept = np.minimum(z, 3)
        z = margins / total + (spreads / total) ** 2 * np.exp(-0.5 * kept**2) / np.sqrt(2 * np.pi) / ndtr(
            -kept
        )
    return rate + (1 - rate) * ndtr(z)


def _sentence(share: float, low_share: float, own: bool) -> str:
    if not share:
        return "No value is missing."
    amount = f"{100 * share:.1f} %" if share >= 0.001 else "Under 0.1 %"
    opening = f"{amount} of the values are missing"
    low = "low for their feature" if own else "low"
    if low_share < 0.1:
        return f"{opening}, with little or no sign that low values go missing more often than others."
    if low_share > 0.9:
        return f"{opening}, nearly all because they are {low}."
    return (
        f"{opening}: about {5 * round(20 * low_share)} % of them because they are {low}, the rest at random."
    )
