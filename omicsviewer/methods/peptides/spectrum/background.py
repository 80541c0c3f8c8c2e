"""The baseline and noise of a profile spectrum."""

import numpy as np
from scipy import ndimage

from omicsviewer.model.arrays import Floats

BASELINE_SPAN = 30  # in peak standard deviations
NOISE_SPAN = 300
CLIP = 3.0  # what lies more noise deviations above the baseline is signal
ROUNDS = 12
QUIETEST = 1e-5  # of the highest peak


def baseline_and_noise(values: Floats, sigma: float) -> tuple[Floats, Floats]:
    """For points on which peaks have the standard deviation `sigma`. Noise is that of a peak's height.

    The baseline starts from the sliding minimum of Sun 2012, which lies below the noise, and rises to the
    mean of what is not signal. Noise is measured below it, where peaks have no part, and after smoothing to
    the width of a peak, so that it does not matter whether neighbouring points are independent.
    """
    stride = max(int(sigma), 1)
    smooth = ndimage.gaussian_filter1d(values, sigma)[::stride]
    span, noise_span = (round(width * sigma / stride) | 1 for width in (BASELINE_SPAN, NOISE_SPAN))
    baseline = _averaged(ndimage.grey_opening(smooth, span), span)
    noise = np.zeros(len(smooth))
    for _ in range(ROUNDS):
        excess = smooth - baseline
        below = np.maximum(_averaged((excess < 0).astype(float), noise_span), 0.05)
        noise = np.sqrt(np.pi / 2) * _averaged(np.maximum(-excess, 0), noise_span) / below
        baseline = baseline + _averaged(_averaged(np.where(excess < CLIP * noise, excess, 0), span), span)
    noise = np.maximum(np.sqrt(2) * noise, QUIETEST * np.ptp(smooth))  # smoothing lowers a peak by root two
    points = np.arange(len(values))
    return np.interp(points, points[::stride], baseline), np.interp(points, points[::stride], noise)


def _averaged(values: Floats, span: int) -> Floats:
    means: Floats = ndimage.uniform_filter1d(values, span)
    return means
