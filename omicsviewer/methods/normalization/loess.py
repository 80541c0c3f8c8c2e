"""Local linear regression with tricube weights (Cleveland 1979), for many rows at the same points."""

import numpy as np

from omicsviewer.methods.normalization.gaps import mean_of
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

SPANS = (1.0, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1)
_FEWEST = 4  # neighbours: the farthest has no weight, and a line goes through any two


def loess(x: Floats, rows: Floats, at: Floats, span: float, *, leave_out: bool = False) -> Floats:
    """Smooth `rows` (features, len(x)) and evaluate them `at` other points. NaN has no weight.

    With `leave_out`, `at` is `x`, and each point is predicted from the others.
    """
    offsets = x[:, None] - at
    neighbours = min(len(x), max(_FEWEST + leave_out, int(span * len(x) + 1e-9)))
    radius = np.partition(np.abs(offsets), neighbours - 1, axis=0)[neighbours - 1]
    offsets = offsets / np.maximum(radius, 1e-12)
    # The trace of weight everywhere lets a row whose neighbourhood is all gaps fall back on its mean.
    weights = np.maximum(1 - np.abs(offsets) ** 3, 0) ** 3
    flat = weights + 1e-12
    if leave_out:
        np.fill_diagonal(weights, 0)
        np.fill_diagonal(flat, 0)
    seen, values = (~np.isnan(rows)).astype(float), np.nan_to_num(rows)
    total = seen @ flat
    total[total == 0] = np.nan
    centre, level = seen @ (weights * offsets) / total, values @ flat / total
    spread = seen @ (weights * offsets**2) / total - centre**2
    lean = values @ (weights * offsets) / total - centre * level
    return np.asarray(level - centre * np.divide(lean, spread, out=np.zeros_like(lean), where=spread > 1e-3))


def loess_cv(x: Floats, rows: Floats, at: Floats, progress: Progress) -> Floats:
    """`loess` with, for each row, the span of least leave-one-out error."""
    errors = []
    for span in SPANS:
        progress.check()
        errors.append(mean_of((loess(x, rows, x, span, leave_out=True) - rows) ** 2))
    best = np.nan_to_num(errors).argmin(0)
    smooth = np.empty((len(rows), len(at)))
    for index in np.unique(best):
        progress.check()
        smooth[best == index] = loess(x, rows[best == index], at, SPANS[index])
    return smooth
