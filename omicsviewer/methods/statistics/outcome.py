"""What every test returns for a block of features."""

from typing import NamedTuple

import numpy as np
from scipy import special

from omicsviewer.model.arrays import Floats

NO_SPREAD = 1e-10  # in log2 units: less than this is rounding error


class Outcome(NamedTuple):
    """Each is (features,), and NaN where it cannot be had."""

    change: Floats  # cases less controls
    error: Floats  # its standard error; 0 if nothing varies around the fit
    freedom: Floats  # the degrees of freedom of that error
    statistic: Floats
    p_value: Floats
    batch_p_value: Floats
    interaction_p_value: Floats


def t_outcome(change: Floats, error: Floats, freedom: Floats) -> Outcome:
    """The two-sided t-test of an estimate."""
    error = np.where(error < NO_SPREAD, 0.0, error)
    t = np.where(error > 0, change / error, np.nan)
    absent = np.full(len(t), np.nan)
    return Outcome(change, error, freedom, t, 2 * special.stdtr(freedom, -np.abs(t)), absent, absent)
