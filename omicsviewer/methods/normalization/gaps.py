"""Summaries of tables in which NaN is a gap. Where there is nothing to summarise they give NaN, quietly."""

import numpy as np

from omicsviewer.model.arrays import Floats

MAD_TO_SD = 1.4826


def logs_of(values: Floats) -> Floats:
    """Natural logarithms, with a gap for whatever is not a positive finite number."""
    return np.log(values, out=np.full(values.shape, np.nan), where=(values > 0) & np.isfinite(values))


def mean_of(table: Floats, axis: int = 1) -> Floats:
    seen = ~np.isnan(table)
    counts = seen.sum(axis)
    return np.asarray(np.sum(table, axis, where=seen) / np.where(counts > 0, counts, np.nan))


def sd_of(table: Floats) -> Floats:
    """Of each row."""
    counts = (~np.isnan(table)).sum(1)
    variance = mean_of((table - mean_of(table)[:, None]) ** 2)
    return np.asarray(np.sqrt(variance * counts / np.where(counts > 1, counts - 1, np.nan)))


def median_of(table: Floats, axis: int = 1) -> Floats:
    if not table.shape[axis]:
        return mean_of(table, axis)
    ranked = np.sort(table, axis)
    counts = (~np.isnan(table)).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ranked, middle, axis) for middle in ((counts - 1) // 2, counts // 2))
    return np.asarray((low + high).squeeze(axis) / 2)


def typical(values: Floats) -> float:
    """The median of a vector."""
    return float(median_of(values, 0))


def bridged(rows: Floats) -> Floats:
    """A copy in which each gap holds the mean of the nearest value on either side; an empty row holds zeros."""
    seen, places = ~np.isnan(rows), np.arange(rows.shape[1])
    before = np.maximum.accumulate(np.where(seen, places, 0), 1)
    after = np.minimum.accumulate(np.where(seen, places, len(places) - 1)[:, ::-1], 1)[:, ::-1]
    left, right = np.take_along_axis(rows, before, 1), np.take_along_axis(rows, after, 1)
    return np.nan_to_num((np.fmin(left, right) + np.fmax(left, right)) / 2)
