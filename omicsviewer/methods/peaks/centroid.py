"""From the scans of a file to the clean centroids of one polarity."""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.run import Run, Scans

# Where a file says that it is profile data, less proof is asked than where it does not. The centroids of
# isotopes also rise and fall at even steps, so these stay below their spacing at charges 3 and 7.
WIDEST_STEP = {True: 0.3, False: 0.13}  # in m/z, between points that sample one peak
SHAPED_SHARE = {True: 0.3, False: 0.6}  # of the maxima of a scan, for it to be profile data
WIDEST_RELATIVE_STEP = 5e-5  # time-of-flight steps grow with m/z
VALLEY = 0.75  # two maxima are two peaks if the signal between them falls below this share of the lower
GAP = 2.5  # a step this many times as wide as the one beside it is a stretch of zeros left out
LOOK_BACK = 64  # how many points of one m/z are searched for a duplicate
LARGEST = float(np.finfo(np.float32).max)
SMALLEST = float(np.finfo(np.float32).tiny)


def centroid_run(scans: Scans, *, polarity: int = 0) -> Run:
    """The centroids of one polarity: +1, -1, or 0 for the one with more scans (positive on a tie).

    Each scan is judged by its points to be profile data or not. A profile peak becomes one point with its
    height. Zero, negative and non-finite points are dropped, exact duplicates count once, and scans of
    equal time become one. A polarity that the file lacks gives a run without scans.
    """
    chosen = np.flatnonzero(_of_polarity(scans.polarities, polarity))
    offsets = np.asarray(scans.offsets, np.int64)
    mz, heights, offsets = _valid_points(
        np.asarray(scans.mz, np.float64), scans.intensities, offsets[chosen], offsets[chosen + 1]
    )
    profile = _profile_scans(mz, heights, offsets, labelled=scans.profile)
    counts = _centroid_scans(mz, heights, offsets, profile, WIDEST_STEP[scans.profile])
    times, merged = np.unique(scans.times[chosen], return_inverse=True)
    owners = np.repeat(merged.astype(np.int32), counts)
    order = _nearly_sorting(mz[: len(owners)])
    heights = heights.view(heights.dtype.type)  # numba's copy of a dtype makes `ufunc.at` 20 times slower
    run = Run.from_points(times, mz[order], heights[order], owners[order])
    if len(times) == len(chosen):
        return run
    first = _first_of_their_kind(run.mz, run.intensities, run.scans)
    return Run(run.times, run.mz[first], run.intensities[first], run.scans[first])


@njit(nogil=True, cache=True)
def _nearly_sorting(mz: Floats) -> Ints:
    """The stable order of positive values by 33 leading bits, which leaves an exact sort little to do.

    This is a radix sort in three passes. Each key carries its index in its 31 lowest bits.
    """
    bits = mz.view(np.int64)  # positive floats are in the same order as their bits
    keys, spare = np.empty(len(mz), np.int64), np.empty(len(mz), np.int64)
    if len(mz) == 0:
        return keys
    lowest = bits.min()
    span, dropped = bits.max() - lowest, 0
    while span >> dropped >= 1 << 33:
        dropped += 1
    for point in range(len(mz)):
        keys[point] = (bits[point] - lowest) >> dropped << 31 | point
    for shift in (31, 42, 53):
        starts = np.zeros(2049, np.int64)
        for key in keys:
            starts[(key >> shift & 2047) + 1] += 1
        for digit in range(2048):
            starts[digit + 1] += starts[digit]
        for key in keys:
            spare[starts[key >> shift & 2047]] = key
            starts[key >> shift & 2047] += 1
        keys, spare = spare, keys
    for point in range(len(mz)):
        keys[point] &= (1 << 31) - 1
    return keys


def _of_polarity(polarities: Ints, wanted: int) -> Bools:
    """Scans that state no polarity are taken only if no scan states the opposite one."""
    wanted = wanted or (1 if polarities.sum() >= 0 else -1)
    return polarities == wanted if (polarities == -wanted).any() else np.ones(len(polarities), bool)


def _profile_scans(mz: Floats, heights: Floats, offsets: Ints, *, labelled: bool) -> Bools:
    """Scans whose maxima are sampled shapes. One with few maxima leans on the rest of the run."""
    shares, maxima = _shaped_shares(mz, heights, offsets, WIDEST_STEP[labelled])
    overall = (shares * maxima).sum() / max(maxima.sum(), 1)
    likely = (shares * maxima + 2 * overall) / (maxima + 2) > SHAPED_SHARE[labelled]
    return likely & ((shares > 0) | (maxima == 0))


@njit(nogil=True, cache=True)
def _valid_points(mz: Floats, intensities: Floats, starts: Ints, stops: Ints) -> tuple[Floats, Floats, Ints]:
    """Copy scans without their non-finite and repeated points. Zeros stay: they part profile peaks."""
    kept_mz = np.empty((stops - starts).sum(), np.float64)
    heights = np.empty(len(kept_mz), np.float32)
    offsets = np.zeros(len(starts) + 1, np.int64)
    count = 0
    for scan in range(len(starts)):
        for point in range(starts[scan], stops[scan]):
            if not (0 < mz[point] < np.inf and abs(intensities[point]) <= LARGEST):
                continue
            kept_mz[count] = mz[point]
            heights[count] = intensities[point] if intensities[point] >= SMALLEST else 0.0
            if not _is_repeat(kept_mz, heights, offsets[scan], count):
                count += 1
        offsets[scan + 1] = count
    return kept_mz, heights, offsets


@njit(nogil=True, cache=True, inline="always")
def _is_repeat(mz: Floats, heights: Floats, start: int, point: int) -> bool:
    earlier = point - 1
    while earlier >= max(start, point - LOOK_BACK) and mz[earlier] == mz[point]:
        if heights[earlier] == heights[point]:
            return True
        earlier -= 1
    return False


@njit(nogil=True, cache=True)
def _first_of_their_kind(mz: Floats, heights: Floats, scans: Ints) -> Bools:
    """In points sorted by m/z and then by scan, those that repeat no earlier point of their scan."""
    first = np.ones(len(mz), np.bool_)
    start = 0
    for point in range(len(mz)):
        if scans[point] != scans[start]:
            start = point
        first[point] = not _is_repeat(mz, heights, start, point)
    return first


@njit(nogil=True, cache=True)
def _shaped_shares(mz: Floats, heights: Floats, offsets: Ints, widest: float) -> tuple[Floats, Floats]:
    """For each scan, the share of its maxima that have close, evenly spaced flanks, and their number.

    A maximum weighs by the root of its height, so that neither noise spikes nor one huge peak decide.
    """
    shares, maxima = np.zeros(len(offsets) - 1), np.zeros(len(offsets) - 1)
    for scan in range(len(shares)):
        shaped = total = 0.0
        for top in range(offsets[scan] + 1, offsets[scan + 1] - 1):
            left, height, right = heights[top - 1], heights[top], heights[top + 1]
            if height > left and height >= right:
                before, after = mz[top] - mz[top - 1], mz[top + 1] - mz[top]
                even = max(before, after) < min(
                    1.3 * min(before, after), max(widest, WIDEST_RELATIVE_STEP * mz[top])
                )
                weight = np.sqrt(height)
                maxima[scan] += 1
                total += weight
                if even and max(left, right) > 0.1 * height:
                    shaped += weight
        shares[scan] = shaped / total if total else 0.0
    return shares, maxima


@njit(nogil=True, cache=True)
def _centroid_scans(mz: Floats, heights: Floats, offsets: Ints, profile: Bools, widest: float) -> Ints:
    """Move the centroids to the front of `mz` and `heights`, and return how many each scan has."""
    counts = np.zeros(len(profile), np.int64)
    count = 0
    for scan in range(len(profile)):
        start, stop, before = offsets[scan], offsets[scan + 1], count
        if profile[scan]:
            x, y = mz[start:stop].copy(), heights[start:stop].copy()
            count += _pick_peaks(x, y, widest, mz[count:], heights[count:])
        else:
            for point in range(start, stop):
                if heights[point] > 0:
                    mz[count], heights[count] = mz[point], heights[point]
                    count += 1
        counts[scan] = count - before
    return counts


@njit(nogil=True, cache=True)
def _pick_peaks(x: Floats, y: Floats, widest: float, mz: Floats, heights: Floats) -> int:
    """Cut a profile spectrum at zeros, gaps and valleys; write a centroid for each piece and count them."""
    count = first = 0
    while first < len(x):
        if y[first] == 0:
            first += 1
            continue
        top = valley = first
        stop = first + 1
        while stop < len(x) and y[stop] > 0 and not _is_gap(x, stop, widest):
            if y[valley] < VALLEY * min(y[top], y[stop]):
                stop = valley + 1
                break
            if y[stop] > y[top]:
                top = valley = stop
            elif y[stop] < y[valley]:
                valley = stop
            stop += 1
        mz[count], heights[count] = _apex(x, y, first, top, stop)
        count += 1
        first = stop
    return count


@njit(nogil=True, cache=True, inline="always")
def _is_gap(x: Floats, point: int, widest: float) -> bool:
    step = x[point] - x[point - 1]
    before = x[point - 1] - x[point - 2] if point >= 2 else 0.0
    after = x[point + 1] - x[point] if point + 1 < len(x) else 0.0
    return (
        step > max(widest, WIDEST_RELATIVE_STEP * x[point])
        or 0 < GAP * before < step
        or 0 < GAP * after < step
    )


@njit(nogil=True, cache=True)
def _apex(x: Floats, y: Floats, first: int, top: int, stop: int) -> tuple[float, float]:
    """The m/z and height of a peak.

    A narrow peak gets the vertex of the Gaussian through its top three points. A wide one, whose top is
    noisy, gets the centre of what lies above half its height.
    """
    height = np.float64(y[top])
    weight = moment = 0.0
    above = 0
    for point in range(first, stop):
        if y[point] > height / 2:
            above += 1
            weight += y[point] - height / 2
            moment += (y[point] - height / 2) * (x[point] - x[top])
    if above <= 5 and first < top < stop - 1 and x[top - 1] < x[top] < x[top + 1]:
        before, after = x[top] - x[top - 1], x[top + 1] - x[top]
        rise, fall = np.log(height / y[top - 1]) / before, np.log(height / y[top + 1]) / after
        curvature = (rise + fall) / (before + after)
        if curvature > 0:
            shift = (rise / curvature - before) / 2
            gain = min(np.exp(curvature * shift**2), 1.5)  # more would be a ragged edge, not a Gaussian
            return x[top] + shift, min(height * gain, LARGEST)
    return x[top] + moment / weight, height
