"""The shape of a tailing chromatographic peak: an exponentially modified Gaussian (EMG)."""

from functools import cache

import numpy as np
from scipy.special import erfc, erfcx

from omicsviewer.model.arrays import Floats

MAX_TAILING = 2.0


def tailing_peak(widths_from_apex: Floats, tailing: Floats) -> Floats:
    """An EMG with its apex at 0, a height of 1 and a full width at half height of 1.

    `tailing` is the time constant of the exponential over the Gaussian's sigma, from 0.1 to MAX_TAILING.
    """
    apex, height, width = _landmarks(tailing)
    return _emg(apex + widths_from_apex * width, tailing) / height


def tailing_peak_area(tailing: Floats) -> Floats:
    """The area under `tailing_peak`."""
    _, height, width = _landmarks(tailing)
    return 1 / (height * width)


def _emg(x: Floats, tailing: Floats) -> Floats:
    """The density for sigma 1. erfcx keeps the front from overflowing, and erfc the tail."""
    z = (1 / tailing - x) / np.sqrt(2)
    front = np.exp(-(x**2) / 2) * erfcx(np.maximum(z, 0))
    tail = np.exp(np.minimum(0.5 / tailing**2 - x / tailing, 0)) * erfc(np.minimum(z, 0))
    return np.where(z > 0, front, tail) / (2 * tailing)


def _landmarks(tailing: Floats) -> tuple[Floats, Floats, Floats]:
    grid, *columns = _landmark_table()
    apex, height, width = (np.interp(tailing, grid, column) for column in columns)
    return apex, height, width


@cache
def _landmark_table() -> tuple[Floats, Floats, Floats, Floats]:
    """Apex, height and half-height width by tailing; they have no closed form."""
    grid = np.linspace(0.1, MAX_TAILING, 39)
    x, step = np.linspace(-2, 5, 3501, retstep=True)
    curves = _emg(x, grid[:, None])
    height = curves.max(axis=1)
    return grid, x[curves.argmax(axis=1)], height, (curves >= height[:, None] / 2).sum(axis=1) * step
