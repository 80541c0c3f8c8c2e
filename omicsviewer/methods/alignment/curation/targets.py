"""Features at places that the analyst names by m/z and time."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from omicsviewer.methods.alignment.eics.scores import SCORE_REACH
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Feature
from omicsviewer.model.peaks import Correction, Peaks

HalfWidth = Callable[[Floats], Floats]
SOUGHT_WIDTHS = 3.0  # a listed time comes from another day or tool, and may be this far off
_MEMBER_WIDTHS = 1.5
_MARGIN_WIDTHS = 4.0
_LEAST_REACH = 6.0  # s: a time given as minutes with one decimal is no more exact


def time_reach(width: Floats | float) -> Floats:
    return np.maximum(SOUGHT_WIDTHS * np.asarray(width), _LEAST_REACH)


def match_targets(mz: Floats, rt: Floats, places: Floats, half_width: HalfWidth) -> Ints:
    """For each target the nearest of (features, 3) places, given as m/z, time and width; -1 without one."""
    order = np.argsort(places[:, 0])
    known, reach = places[order], half_width(mz)
    lows, highs = np.searchsorted(known[:, 0], mz - reach), np.searchsorted(known[:, 0], mz + reach)
    matches = np.full(len(mz), -1)
    for target, (low, high) in enumerate(zip(lows, highs, strict=True)):
        distances = np.abs(known[low:high, 1] - rt[target]) / time_reach(known[low:high, 2])
        if high > low and distances.min() <= 1:
            matches[target] = order[low + distances.argmin()]
    return matches


def features_at(
    mz: Floats,
    rt: Floats,
    peaks: Iterable[Peaks],
    corrections: Sequence[Correction],
    half_width: HalfWidth,
    *,
    width: float,
    reach: float,
) -> list[Feature]:
    """A feature for each target, centred on the detected peaks within `reach` seconds, if there are any.

    Times are corrected seconds; `width` is the typical peak width. `peaks` is read once, run by run.
    """
    tolerance = half_width(mz)
    span = reach + SCORE_REACH + 2 * _MARGIN_WIDTHS * width
    nearby: list[list[Floats]] = [[np.empty((0, 7))] for _ in mz]
    for run, (found, correction) in enumerate(zip(peaks, corrections, strict=True)):
        found = found.take(np.argsort(found.mz))
        times = correction.to_corrected(found.apex)
        table = np.column_stack(
            [np.full(len(found), run), found.apex, found.start, found.end, times, found.mz, found.width]
        )
        lows, highs = np.searchsorted(found.mz, mz - tolerance), np.searchsorted(found.mz, mz + tolerance)
        for target in np.flatnonzero(highs > lows):
            rows = table[lows[target] : highs[target]]
            nearby[target].append(rows[np.abs(rows[:, 4] - rt[target]) < span])
    return [
        _feature(
            float(mz[i]),
            float(rt[i]),
            float(tolerance[i]),
            np.concatenate(rows),
            len(corrections),
            width,
            reach,
        )
        for i, rows in enumerate(nearby)
    ]


def _feature(
    mz: float, rt: float, tolerance: float, peaks: Floats, runs: int, width: float, reach: float
) -> Feature:
    """`peaks` has the columns run, raw apex, start, end, corrected apex, m/z and width."""
    members = _nearest_in_each_run(peaks, rt, reach)
    if len(members):
        # The median of two isomers could fall between them; a peak's own time cannot.
        rt = float(np.sort(peaks[members, 4])[len(members) // 2])
        members = _nearest_in_each_run(peaks, rt, _MEMBER_WIDTHS * width)
        rt, mz, width = np.median(peaks[members, 4:], axis=0).tolist()
    detected = np.full((runs, 3), np.nan)
    detected[peaks[members, 0].astype(int)] = peaks[members, 1:4]
    margin = SCORE_REACH + _MARGIN_WIDTHS * width
    others = np.delete(peaks, members, axis=0)
    neighbours = others[np.abs(others[:, 4] - rt) < margin, :4]
    return Feature(
        mz, mz - tolerance, mz + tolerance, rt, width, rt - margin, rt + margin, detected, neighbours
    )


def _nearest_in_each_run(peaks: Floats, rt: float, reach: float) -> Ints:
    distances = np.abs(peaks[:, 4] - rt)
    order = np.argsort(distances, kind="stable")[: np.sum(distances <= reach)]
    return order[np.unique(peaks[order, 0], return_index=True)[1]]
