"""The exponentially modified Gaussian of equation 4.9, on an axis where the peak's bounds are 0 and 1.

A shape is three numbers that the data tell apart better than the paper's mu, sigma and zeta: the centre of mass,
the logarithm of the standard deviation, and the logit of the part of that deviation which is the tail's 1 / zeta.
"""

from functools import cache

import numpy as np
from scipy.special import expit, log_ndtr, ndtr

from omicsviewer.model.arrays import Floats

LONGEST_TAIL = 0.95  # of the standard deviation
FIRST, LAST, STEPS = -6.0, 12.0, 32  # the table's columns, in standard deviations, and how many to each
MOST_TAILING, TAILING_STEPS = 6.0, 4  # its rows reach this far to both sides


def density(at: Floats, shape: Floats) -> Floats:
    """The curve, scaled to an area of 1 between the bounds."""
    centre, width = shape[0], np.exp(shape[1])
    inside = np.diff(_cumulative((np.array([0.0, 1.0]) - centre) / width, shape[2]))[0]
    _, lagging, tail = _terms((at - centre) / width, shape[2])
    return lagging / (tail * width * inside)


@cache
def cumulative_table() -> Floats:
    """(tailing, place): the area so far. Looking it up is several times quicker than exp and erfc."""
    places = np.arange(FIRST * STEPS, LAST * STEPS + 1) / STEPS
    tailing = np.arange(-MOST_TAILING * TAILING_STEPS, MOST_TAILING * TAILING_STEPS + 1) / TAILING_STEPS
    return _cumulative(places, tailing[:, None])


def _cumulative(places: Floats, tailing: Floats) -> Floats:
    gaussian, lagging, _ = _terms(places, tailing)
    return gaussian - lagging


def _terms(places: Floats, tailing: Floats) -> tuple[Floats, Floats, Floats]:
    """The Gaussian's area so far, how much of it the tail still holds back, and the tail's length."""
    tail = LONGEST_TAIL * expit(tailing)
    sigma = np.sqrt(1 - tail**2)
    z, rate = (places + tail) / sigma, sigma / tail
    return ndtr(z), np.exp(rate**2 / 2 - rate * z + log_ndtr(z - rate)), tail
