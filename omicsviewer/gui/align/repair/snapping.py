"""Which peak a dragged run is pinned by."""

import numpy as np

from omicsviewer.model.arrays import Floats

_RIVAL = 0.3  # of the grabbed peak's height; anything lower is taken for noise


def pinned_point(times: Floats, curve: Floats, width: float, grabbed: float, at_target: float) -> int:
    """The index of the apex that the drag brings closest to the feature's time.

    `grabbed` is where the curve was taken hold of, and `at_target` the time on it that now lies at the
    feature's. So pulling the right peak in and pushing a wrong one out come to the same.
    """
    distances = np.abs(times[:, None] - times)
    near = distances <= max(width / 2, 1.01 * float(np.median(np.diff(times))))
    heights = np.nan_to_num(curve, nan=-1.0)
    highest_near = np.where(near, heights, -np.inf).argmax(axis=1)
    held = int(np.where(np.isnan(curve), np.inf, np.abs(times - grabbed)).argmin())
    while heights[highest_near[held]] > heights[held]:
        held = int(highest_near[held])
    is_apex = (highest_near == np.arange(len(times))) & (heights > max(_RIVAL * heights[held], 0))
    apexes = np.append(held, np.flatnonzero(is_apex))
    return int(apexes[np.abs(times[apexes] - at_target).argmin()])
