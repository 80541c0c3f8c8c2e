"""The exponentially modified Gaussian of equation 4.9, on an axis where the peak's bounds are 0 and 1.

A shape is three numbers that the data tell apart better than the paper's mu, sigma and zeta: the centre of mass,
the logarithm of the standard deviation, and the tailing, whose tanh is in proportion to the skewness.
A negative tailing mirrors the curve, for a peak that fronts.
"""

from functools import cache

import numpy as np
from scipy.special import log_ndtr, ndtr

from omicsviewer.model.arrays import Floats

LONGEST_TAIL = 0.95  # 1 / zeta, as a part of the standard deviation
REACH, STEPS = 10.0, 32  # the table's columns: standard deviations to both sides, and how many to each
MOST_TAILING, TAILING_STEPS = 4.0, 8  # the same for its rows


def density(at: Floats, shape: Floats) -> Floats:
    """The height of one of `PeakFits.shapes`, for a peak whose area is 1."""
    width = np.exp(shape[1])
    return shape[3] * _curve((at - shape[0]) / width, shape[2])[1] / width


def inside(shapes: Floats) -> Floats:
    """The part of each curve's area that lies between the bounds, from (curves, 3)."""
    so_far = _curve((np.array([[0.0], [1.0]]) - shapes[:, 0]) / np.exp(shapes[:, 1]), shapes[:, 2])[0]
    return so_far[1] - so_far[0]


@cache
def cumulative_table() -> Floats:
    """(tailing, place): the area so far. Looking it up is several times quicker than exp and erfc."""
    places = np.arange(-REACH * STEPS, REACH * STEPS + 1) / STEPS
    tailing = np.arange(-MOST_TAILING * TAILING_STEPS, MOST_TAILING * TAILING_STEPS + 1) / TAILING_STEPS
    return _curve(places, tailing[:, None])[0]


def _curve(places: Floats, tailing: Floats) -> tuple[Floats, Floats]:
    """The area so far and the height, for a mean of 0 and a standard deviation of 1."""
    tail = np.maximum(LONGEST_TAIL * np.cbrt(np.tanh(np.abs(tailing))), 0.01)
    sigma = np.sqrt(1 - tail**2)
    z, rate = (np.where(tailing < 0, -places, places) + tail) / sigma, sigma / tail
    held_back = np.exp(rate**2 / 2 - rate * z + log_ndtr(z - rate))
    so_far = ndtr(z) - held_back
    return np.where(tailing < 0, 1 - so_far, so_far), held_back / tail
