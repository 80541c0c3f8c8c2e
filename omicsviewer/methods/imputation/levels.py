"""The scale on which values are imputed, and the small sums that all methods share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_FEATURES = 200_000
MAX_VALUES = 50_000_000
TINY = 1e-12


@dataclass(frozen=True)
class Levels:
    """A table without its empty rows and columns."""

    values: Floats  # NaN where missing
    rows: Bools  # which rows of the whole table are here
    columns: Bools
    in_logs: bool  # log2 was taken here, and must be undone
    sentence: str


def to_levels(values: Floats, *, logged: bool) -> Levels:
    values = _checked(values)
    seen = ~np.isnan(values)
    rows, columns = seen.sum(axis=1) > 0, seen.sum(axis=0) > 0
    levels = values[np.ix_(rows, columns)]
    if logged or (levels < 0).any() or not (levels > 0).any():
        reason = "were on a log scale already" if logged else "were not all positive"
        return Levels(levels, rows, columns, False, f"Values {reason}, so they were imputed as they are.")
    sentence = "Intensities were imputed as logarithms."
    if (zeros := levels == 0).any():
        least = np.min(levels, axis=1, where=levels > 0, initial=np.inf, keepdims=True)
        np.copyto(levels, np.where(np.isinf(least), least.min(), least) / 2, where=zeros)
        sentence += " Zeros were kept, and counted in the fit as half their feature's lowest positive value."
    return Levels(np.log2(levels, out=levels), rows, columns, True, sentence)


def _checked(values: Floats) -> Floats:
    try:
        values = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise InputError("Imputation needs a table of numbers, with NaN where one is missing.") from error
    if values.ndim != 2:
        raise InputError("Imputation needs a table with a row for each feature and a column for each sample.")
    if len(values) > MAX_FEATURES or values.size > MAX_VALUES:
        raise InputError(
            f"The table has {len(values):,} features and {values.size:,} values. Imputation takes at most "
            f"{MAX_FEATURES:,} features and {MAX_VALUES:,} values; remove the weakest features first."
        )
    if np.isinf(values).any():
        raise InputError("The table holds infinite values. Replace them with measured values or empty cells.")
    if np.isnan(values).all():
        raise InputError("The table has no values, so none can be filled in. Check that it holds numbers.")
    return values


def row_means(levels: Floats) -> Floats:
    """(features, 1), of the observed values."""
    return np.mean(levels, axis=1, where=~np.isnan(levels), keepdims=True)


def centred(levels: Floats) -> Floats:
    """Each row less its mean, and zero where missing."""
    return np.where(np.isnan(levels), 0, levels - row_means(levels))


def row_spreads(levels: Floats) -> Floats:
    """(features, 1) standard deviations, drawn towards the typical one by the weight of one value."""
    squares = np.square(centred(levels)).sum(axis=1, keepdims=True)
    counts = (~np.isnan(levels)).sum(axis=1, keepdims=True)
    varies = squares > 0
    typical = np.median(squares[varies] / np.maximum(counts[varies] - 1, 1)) if varies.any() else TINY
    return np.sqrt((squares + typical) / counts)


def hide(levels: Floats, wanted: Bools) -> Bools:
    """The observed cells of `wanted`, but none that would leave a row under two values or a column empty."""
    seen = ~np.isnan(levels)
    hidden = wanted & seen
    hidden[(seen & ~hidden).sum(axis=1) < 2] = False
    hidden[:, ~(seen & ~hidden).any(axis=0)] = False
    return hidden


def subsample(count: int, most: int, rng: np.random.Generator) -> np.ndarray:
    return np.sort(rng.permutation(count)[:most])


def blocks(count: int, size: int, progress: Progress) -> Iterator[slice]:
    """Slices of `range(count)`, with a chance to cancel before each."""
    size = max(size, 1)
    for start in range(0, count, size):
        progress.check()
        yield slice(start, start + size)
