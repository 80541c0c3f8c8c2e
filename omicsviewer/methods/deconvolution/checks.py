"""What a table must be for deconvolution, and the mending of what can be mended."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError

MAX_FEATURES = 200_000
MAX_VALUES = 100_000_000


@dataclass(frozen=True)
class Checked:
    values: Floats  # (features, samples), complete
    informative: Bools  # (features,): varies, and was mostly measured
    warnings: tuple[str, ...]


def check_values(values: Floats, *, min_samples: int) -> Floats:
    """A private copy of `values`, or an `InputError`."""
    if np.ndim(values) != 2:
        raise InputError(
            "Deconvolution needs a table with a row for each feature and a column for each sample."
        )
    features, samples = np.shape(values)
    if features > MAX_FEATURES or features * samples > MAX_VALUES:
        raise InputError(
            f"The table has {features:,} features and {samples:,} samples. Deconvolution takes at most "
            f"{MAX_FEATURES:,} features and {MAX_VALUES:,} values; remove the weakest features first."
        )
    if samples < min_samples:
        raise InputError(
            f"Too few samples: deconvolution needs at least {min_samples}, and more samples than sources, "
            f"but the table has {samples}. Add samples, or check that the samples are the columns."
        )
    values = np.array(values, float, order="C")
    if np.isinf(values).any():
        raise InputError("The table holds infinite values. Replace them with measured values or empty cells.")
    if (negative := values < 0).any():
        row, column = np.unravel_index(negative.argmax(), values.shape)
        raise InputError(
            f"The table holds negative values ({negative.sum():,}; the first is {values[row, column]:.4g}, for "
            f"feature {row + 1} in sample {column + 1}). Deconvolution needs linear intensities: undo any "
            "logarithm or centring, or set values below the background to zero."
        )
    if len(empty := np.flatnonzero(~(values > 0).any(axis=0))):
        raise InputError(_no_signal(empty, "every value is zero or missing"))
    return values


def complete(values: Floats, *, min_features: int) -> Checked:
    """Fill missing values by NIPALS (Wu 2021, 5.2.4), and find the rows that say nothing."""
    missing = np.isnan(values)
    highest, lowest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    varies = highest - lowest > 1e-12 * highest
    sparse = varies & (missing.mean(axis=1) > 0.5)
    informative = varies & ~sparse
    if informative.sum() < min_features:
        raise InputError(
            f"Only {informative.sum()} of the {len(values)} features vary between samples; the rest are constant "
            f"or mostly empty. Deconvolution needs at least {min_features} that vary: use a fuller table."
        )
    if len(empty := np.flatnonzero(~(values[informative] > 0).any(axis=0))):
        raise InputError(_no_signal(empty, "every feature that varies is zero or missing"))
    warnings = []
    if not varies.all():
        warnings.append(
            f"Constant or empty features say nothing of the proportions: {(~varies).sum():,} set aside."
        )
    if sparse.any():
        warnings.append(f"Features that are missing in most samples: {sparse.sum():,} set aside.")
    if missing.any():
        from omicsviewer.methods.imputation.nipals import impute_nipals

        values = np.where(missing & ~varies[:, None], np.nan_to_num(highest)[:, None], values)
        if filled := missing[varies].sum():
            values[varies] = np.maximum(impute_nipals(values[varies]), 0)
            warnings.append(f"Missing values were filled by NIPALS first: {filled:,} of {values.size:,}.")
    return Checked(values, informative, tuple(warnings))


def check_sources(sources: int, features: int, samples: int) -> None:
    for count, noun in ((samples, "samples"), (features, "usable features")):
        if sources > count:
            raise InputError(
                f"There are more sources ({sources}) than {noun} ({count}), so they cannot be told apart. "
                f"Ask for fewer sources, or add {noun}."
            )


def _no_signal(columns: np.ndarray, cause: str) -> str:
    numbers = ", ".join(str(column + 1) for column in columns[:10]) + (
        " and more" if len(columns) > 10 else ""
    )
    noun = "samples" if len(columns) > 1 else "sample"
    return f"There is no signal in {noun} {numbers} (counted from the left): {cause}. Leave out such samples."
