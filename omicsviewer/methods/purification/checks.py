"""What a table must be for purification, and its samples as shares of their totals."""

import numpy as np

from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError

MAX_VALUES = 20_000_000
MAX_CONTROLS = 1_000
MIN_FEATURES = 3


def check_tables(cases: Floats, controls: Floats, noun: str = "case") -> tuple[Floats, Floats]:
    """Both as (features, samples) arrays of floats, or an `InputError`."""
    cases, controls = _check_table(cases, noun), _check_table(controls, "control")
    if len(cases) != len(controls):
        raise InputError(
            f"The {noun}s have {len(cases):,} features and the controls {len(controls):,}. Give both the same "
            "features as rows, in the same order."
        )
    if controls.shape[1] > MAX_CONTROLS:
        raise InputError(
            f"There are {controls.shape[1]:,} controls, and purification takes at most {MAX_CONTROLS:,}. "
            "Choose those nearest to the tissue around the cases."
        )
    return cases, controls


def usable_features(cases: Floats, controls: Floats) -> Bools:
    """Those seen in a case and measured in a control. A measured zero counts for the controls."""
    usable = np.asarray((cases > 0).any(axis=1) & ~np.isnan(controls).all(axis=1))
    if usable.sum() < MIN_FEATURES:
        raise InputError(
            f"Only {usable.sum()} of the {len(cases):,} features were measured in both the cases and the "
            f"controls. Purification needs at least {MIN_FEATURES}: use a fuller table."
        )
    return usable


def shares(values: Floats, noun: str, typical: Floats | None = None) -> tuple[Floats, Floats]:
    """Columns that sum to 1, and their totals. A gap takes the `typical` share, by default its row's mean."""
    totals = np.nansum(values, axis=0)
    if len(empty := np.flatnonzero(totals == 0)):
        raise InputError(
            f"There is no signal in {noun} {empty[0] + 1} (counted from the left): every feature that the "
            "cases and the controls share is zero or missing. Leave out such samples."
        )
    missing = np.isnan(values)
    if missing.any():
        typical = _typical_shares(values, missing) if typical is None else typical
        values = np.where(missing, np.outer(typical, _sizes(totals, typical, missing)), values)
        totals = values.sum(axis=0)
    return values / totals, totals


def _typical_shares(values: Floats, missing: Bools) -> Floats:
    # A sample that lacks a large feature has too small a total, so sizes and shares are found in turn.
    sizes = totals = np.nansum(values, axis=0)
    for _ in range(4):
        typical: Floats = np.nanmean(values / sizes, axis=1)
        sizes = _sizes(totals, typical, missing)
    return typical


def _sizes(totals: Floats, typical: Floats, missing: Bools) -> Floats:
    return totals / np.maximum(typical @ ~missing, 1e-12)


def _check_table(values: Floats, noun: str) -> Floats:
    try:
        values = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"The {noun}s must be a table of numbers, with NaN for a missing value.") from None
    if values.ndim != 2 or not values.size:
        raise InputError(
            f"Purification needs at least one {noun}, as a table with a row for each feature and a column "
            "for each sample."
        )
    if values.size > MAX_VALUES:
        raise InputError(
            f"The {noun}s hold {values.size:,} values, and purification takes at most {MAX_VALUES:,}. "
            "Remove the weakest features first."
        )
    if np.isinf(values).any():
        raise InputError(
            f"The {noun}s hold infinite values. Replace them with measured values or empty cells."
        )
    if (negative := values < 0).any():
        row, column = np.unravel_index(negative.argmax(), values.shape)
        raise InputError(
            f"The {noun}s hold negative values, first {values[row, column]:.4g} for feature {row + 1} in "
            f"{noun} {column + 1}. Purification adds up intensities, so it needs them linear: use the table "
            "from before any logarithm or centring."
        )
    return values
