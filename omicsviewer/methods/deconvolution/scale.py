"""Sources add up only on a linear scale, so a logged table must be noticed and undone."""

import numpy as np

from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

SCALES = ("linear", "log2", "log10", "ln")
_BASES = {"log2": 2.0, "log10": 10.0, "ln": np.e}


def looks_logged(values: Floats) -> bool:
    """Whether (features, samples) are small, and scatter alike at all levels, as logarithms do.

    On a linear scale, a feature's scatter grows in step with its level, whatever the unit.
    """
    values = np.asarray(values, float)
    measured = np.isfinite(values) & (values != 0)
    if not measured.any() or not 1.5 < values[measured].max() < 45:
        return False
    rows = np.where(measured, values, np.nan)[measured.sum(axis=1) >= 2]
    if len(rows) < 3:
        return False
    levels, scatters = np.nanmean(rows, axis=1), np.nanstd(rows, axis=1)
    if levels.std() <= 3 * np.median(scatters):
        return False  # ratios or scores: the features share one level
    usable = (levels > np.quantile(levels, 0.25)) & (levels > 0) & (scatters > 0)
    if usable.sum() < 3 or np.ptp(levels[usable]) == 0:
        return bool(np.median(levels) < 0)
    spread = np.cov(np.log(levels[usable]), np.log(scatters[usable]))
    long_tail = np.quantile(levels, 0.99) - np.median(levels) > 6 * (
        np.median(levels) - np.quantile(levels, 0.01)
    )
    # A table that was scaled down to small numbers still spans decades; logarithms do not.
    narrow = np.quantile(levels, 0.02) > np.quantile(levels, 0.98) / 3
    return bool((narrow or spread[0, 1] < 0.5 * spread[0, 0]) and not long_tail)


def to_linear(values: Floats, scale: str) -> Floats:
    """`values`, which are on one of `SCALES`, as intensities. NaN stays."""
    if scale not in SCALES:
        raise InputError(f"The scale must be one of {', '.join(SCALES)}, not {scale!r}.")
    values = np.asarray(values, float)
    if scale == "linear":
        return values
    highest = np.max(values, where=np.isfinite(values), initial=0)
    if highest * np.log10(_BASES[scale]) > 100:
        raise InputError(f"Values up to {highest:.4g} cannot be on a {scale} scale. Choose linear.")
    return _BASES[scale] ** values
