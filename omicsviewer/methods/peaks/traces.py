"""Finds the ions of a run, strongest first, and hands the EIC of each to the chromatographic stage.

Points are sorted by m/z, as in `Run`. An EIC is centred on its ion, so no bin edge cuts a peak in two.
"""

import numpy as np
from numba import njit

from omicsviewer.methods.peaks.chromatogram import (
    COLUMNS,
    FIRST,
    LAST,
    MZ,
    TOP,
    Criteria,
    find_in_chromatogram,
)
from omicsviewer.model.arrays import Bools, Floats, Ints

MAX_SHARED = 0.25  # share of its signal that a peak may have in common with peaks already found

Points = tuple[Floats, Floats, Ints]  # m/z, intensity, scan


@njit(nogil=True, cache=True)
def seed_strengths(points: Points, scan_count: int, relative: float, floor: float, least: float) -> Floats:
    """For each point, its ion's summed intensity over three scans.

    It is 0 unless the ion shows in all three and stays near `least` or above, which rules out most noise.
    """
    mz, intensities, scans = points
    window = np.zeros(scan_count + 2)  # the EIC around the current point, with an empty scan at each end
    members = np.zeros(scan_count + 2, np.int32)
    strengths = np.zeros(len(mz), np.float32)
    low = high = 0
    for point in range(len(mz)):
        half_width = max(relative * mz[point], floor)
        while high < len(mz) and mz[high] <= mz[point] + half_width:
            window[scans[high] + 1] += intensities[high]
            members[scans[high] + 1] += 1
            high += 1
        while mz[low] < mz[point] - half_width:
            window[scans[low] + 1] -= intensities[low]
            members[scans[low] + 1] -= 1
            low += 1
        at = scans[point] + 1
        strength = window[at - 1] + window[at] + window[at + 1]
        if members[at - 1] and members[at + 1] and window[at] >= least and strength >= 2.4 * least:
            strengths[point] = strength - window[at] + intensities[point]
    return strengths


@njit(nogil=True, cache=True)
def find_in_run(
    times: Floats, points: Points, seeds: Ints, ions: int, relative: float, floor: float, criteria: Criteria
) -> Floats:
    """A table of peaks, row after row. `seeds` are the points to start from, strongest first.

    The search stops after the EICs of `ions` ions.
    """
    mz, intensities, scans = points
    visited = np.zeros(len(mz), np.bool_)  # no use as a seed any more
    claimed = np.zeros(len(mz), np.bool_)  # part of a peak
    cut_at = np.zeros(len(mz))  # the centre of the nearest EIC that held the point
    eic = np.zeros(len(times))
    found = np.empty((len(times), COLUMNS))
    table = []
    reach = int(criteria.width) + 1
    for seed in seeds:
        if ions == 0:
            break
        if visited[seed] or claimed[seed]:
            continue
        half_width = max(relative * mz[seed], floor)
        low, high = _slice(mz, seed, mz[seed], half_width)
        centre, _ = _weigh(points, claimed, low, high, scans[seed] - reach, scans[seed] + reach)
        for point in range(low, high):
            visited[point] |= (
                abs(scans[point] - scans[seed]) <= reach and abs(mz[point] - centre) <= half_width
            )
        if abs(centre - cut_at[seed]) <= half_width / 3:
            continue
        ions -= 1
        low, high = _slice(mz, seed, centre, half_width)
        eic[:] = 0
        for point in range(low, high):
            eic[scans[point]] += intensities[point]
            visited[point] |= abs(mz[point] - centre) <= half_width / 2
            if abs(mz[point] - centre) < abs(mz[point] - cut_at[point]):
                cut_at[point] = centre
        for row in found[: find_in_chromatogram(times, eic, criteria, found)]:
            if _claim(points, claimed, row, seed, centre, half_width, reach):
                for value in row:
                    table.append(value)
    return np.array(table)


@njit(nogil=True, cache=True)
def _claim(
    points: Points, claimed: Bools, row: Floats, seed: int, centre: float, half_width: float, reach: int
) -> bool:
    """Gives the peak in `row` its m/z and its points, unless it was found before or is another ion's."""
    mz, _, scans = points
    first, top, last = int(row[FIRST]), int(row[TOP]), int(row[LAST])
    since, until = max(first + 1, top - reach), min(last - 1, top + reach)
    low, high = _slice(mz, seed, centre, half_width)
    row[MZ], shared = _weigh(points, claimed, low, high, since, until)
    # A peak near the window's edge gets an EIC of its own later.
    is_centred = abs(row[MZ] - centre) <= half_width / 2 or first <= scans[seed] <= last
    if shared > MAX_SHARED or not is_centred:
        return False
    own_low, own_high = _slice(mz, seed, row[MZ], half_width)
    if _weigh(points, claimed, own_low, own_high, since, until)[1] > MAX_SHARED:
        return False
    for point in range(low, high):
        claimed[point] |= first < scans[point] < last
    return True


@njit(nogil=True, cache=True)
def _slice(mz: Floats, near: int, centre: float, half_width: float) -> tuple[int, int]:
    """The points within `half_width` of `centre`, found by walking from a point nearby."""
    low = high = near
    while low > 0 and mz[low - 1] >= centre - half_width:
        low -= 1
    while high < len(mz) and mz[high] <= centre + half_width:
        high += 1
    while low < high and mz[low] < centre - half_width:
        low += 1
    while high > low and mz[high - 1] > centre + half_width:
        high -= 1
    return low, high


@njit(nogil=True, cache=True)
def _weigh(points: Points, claimed: Bools, low: int, high: int, first: int, last: int) -> tuple[float, float]:
    """The intensity-weighted m/z of the points in a box, and the share of their signal already claimed."""
    mz, intensities, scans = points
    total = moment = taken = 0.0
    for point in range(low, high):
        if first <= scans[point] <= last:
            total += intensities[point]
            moment += intensities[point] * mz[point]
            if claimed[point]:
                taken += intensities[point]
    return (moment / total, taken / total) if total > 0 else (0.0, 1.0)
