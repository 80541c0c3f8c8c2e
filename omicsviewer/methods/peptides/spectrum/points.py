"""Checking a spectrum, and telling profile data from centroids."""

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError

MOST_POINTS = 10_000_000
EVEN = 1.3  # two steps that differ by less are taken for the instrument's sampling


def checked(mz: ArrayLike, intensities: ArrayLike) -> tuple[Floats, Floats]:
    try:
        x, y = np.asarray(mz, np.float64), np.asarray(intensities, np.float64)
    except (TypeError, ValueError):
        raise InputError("The m/z values and intensities of a spectrum must be numbers.") from None
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(
            f"A spectrum needs one intensity for each m/z, in two flat lists, not {x.shape} and {y.shape}."
        )
    if len(x) > MOST_POINTS:
        raise InputError(f"The spectrum has {len(x):,} points; cut it to {MOST_POINTS:,} or fewer.")
    return x, y


def cleaned(mz: Floats, intensities: Floats) -> tuple[Floats, Floats]:
    """The finite points by rising m/z. Of points with one m/z the highest stays."""
    valid = np.flatnonzero(np.isfinite(mz) & np.isfinite(intensities) & (mz > 0))
    order = valid[np.argsort(mz[valid], kind="stable")]
    starts = np.flatnonzero(np.diff(mz[order], prepend=0))
    return mz[order[starts]], np.maximum.reduceat(intensities[order], starts)


def looks_like_profile(mz: Floats) -> bool:
    """Profile points come at even steps, which are finer or far more numerous than those of isotopes."""
    steps = np.diff(mz)
    if len(steps) < 15:
        return False
    even = np.mean(np.abs(np.log(steps[1:] / steps[:-1])) < np.log(EVEN))
    fine = np.median(steps) < 0.45 or np.median(steps / mz[1:]) < 3e-4
    return bool((even > 0.5 and np.median(steps) < 0.13) or (even > 0.8 and fine and len(steps) > 200))
