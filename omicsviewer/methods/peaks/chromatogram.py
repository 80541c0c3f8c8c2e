"""Finds the peaks of one extracted-ion chromatogram (EIC). Positions are in scans until reported."""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.methods.peaks.background import measure_background
from omicsviewer.model.arrays import Floats, Ints

# Columns of a table of found peaks: the fields of `Peaks`, then the scans of the top and of the bounds.
MZ, APEX, START, END, WIDTH, HEIGHT, AREA, SIGNAL_TO_NOISE, TOP, FIRST, LAST = range(11)
COLUMNS = 11

FWHM_PER_SIGMA = 2.3548
MIN_DIP = 0.15  # a valley must fall this share below the lower of two tops to part them
DIP_SIGMAS = 3.5  # and this many standard deviations of the smoothed noise
BASELINE_REACH = 12  # typical widths on each side of a peak that give its baseline and noise
CLEAR = 10  # signal to noise from which a peak need not prove that it outlasts chance
CHANCE = 1e-4  # of noise lasting as many scans as a weak peak must
MIN_BESIDE = 5  # scans
FOOT = 0.005  # share of its height at which a peak ends
LOW_FLANK = 0.1  # below this share of its height, a peak ends where the signal rises again
MAX_FLANK = 4  # widths from the apex at which a peak ends in any case


class Criteria(NamedTuple):
    width: float  # typical full width at half height, in scans
    sigma: float  # of the smoothing, in scans
    kernel: Floats
    noise: float  # the least noise to assume: thresholded data shows none between its peaks
    signal_to_noise: float
    min_height: float
    min_scans: int


def criteria_for(width: float, noise: float, signal_to_noise: float, min_height: float) -> Criteria:
    """`width` is in scans. A sigma of 0.8 scans is the least that evens out alternating scans."""
    sigma = max(0.8, 0.2 * width)
    reach = int(np.ceil(2.5 * sigma))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    min_scans = int(np.clip(round(0.5 * width), 3, 6))
    limits = float(noise), float(signal_to_noise), float(min_height)
    return Criteria(float(width), sigma, kernel / kernel.sum(), *limits, min_scans)


@njit(nogil=True, cache=True)
def find_in_chromatogram(times: Floats, raw: Floats, criteria: Criteria, found: Floats) -> int:
    """Writes a row of `found`, (scans, COLUMNS), for each peak in time order, and returns how many."""
    smooth = _smooth(raw, criteria.kernel)
    tops = _distinct_tops(raw, smooth, criteria)
    count = 0
    left = int(np.int64(0))  # a literal 0 would have numba compile _measure twice
    for k, top in enumerate(tops):
        right = len(raw) - 1 if k == len(tops) - 1 else _valley(smooth, top, tops[k + 1])
        if _measure(times, raw, smooth, left, top, right, criteria, found[count]):
            count += 1
        left = right
    return count


@njit(nogil=True, cache=True)
def _smooth(raw: Floats, kernel: Floats) -> Floats:
    """Gaussian smoothing that bridges single lost scans and holds the ends level."""
    scans, reach = len(raw), len(kernel) // 2
    padded = np.empty(scans + 2 * reach)
    padded[: reach + 1], padded[reach + scans - 1 :] = raw[0], raw[-1]
    inner = padded[reach + 1 :]
    for scan in range(scans - 2):
        inner[scan] = raw[scan + 1] if raw[scan + 1] > 0 else min(raw[scan], raw[scan + 2])
    smooth = np.zeros(scans)
    for k in range(len(kernel)):
        shifted, weight = padded[k:], kernel[k]
        for scan in range(scans):
            smooth[scan] += weight * shifted[scan]
    return smooth


@njit(nogil=True, cache=True)
def _distinct_tops(raw: Floats, smooth: Floats, criteria: Criteria) -> Ints:
    """The maxima that a real valley parts from every higher one."""
    sigmas = DIP_SIGMAS / np.sqrt(2 * np.sqrt(np.pi) * criteria.sigma)  # smoothing lowers white noise
    least = sigmas * criteria.noise
    start, end = int(np.int64(0)), len(raw) - 1
    tops = np.empty(len(raw), np.int64)
    count = 0
    for scan in range(1, len(raw) - 1):
        level = smooth[scan]
        if level <= least or level <= smooth[scan - 1] or level < smooth[scan + 1]:
            continue
        dip = level - max(_saddle(smooth, scan, start), _saddle(smooth, scan, end))
        if dip < max(least, MIN_DIP * level):
            continue
        if dip > 0.7 * level or dip > sigmas * _roughness(raw, scan, int(criteria.width) + 3):
            tops[count] = scan
            count += 1
    return tops[:count]


@njit(nogil=True, cache=True)
def _saddle(smooth: Floats, top: int, limit: int) -> float:
    """The lowest level on the way to higher ground. Of two equal tops, the earlier counts as higher."""
    lowest = smooth[top]
    step = 1 if limit > top else -1
    for scan in range(top + step, limit + step, step):
        if lowest == 0 or smooth[scan] > smooth[top] or (step < 0 and smooth[scan] == smooth[top]):
            break
        lowest = min(lowest, smooth[scan])
    return float(lowest)


@njit(nogil=True, cache=True)
def _valley(smooth: Floats, top: int, next_top: int) -> int:
    lowest = top
    for scan in range(top, next_top):
        if smooth[scan] < smooth[lowest]:
            lowest = scan
    return lowest


@njit(nogil=True, cache=True)
def _roughness(raw: Floats, centre: int, reach: int) -> float:
    """Scan-to-scan noise near a scan, from fourth differences, which a smooth peak hardly enters.

    Their square roots are averaged to resist outliers; for Gaussian noise the mean is sqrt(5.66 sigma).
    """
    first, last = max(centre - reach, 2), min(centre + reach, len(raw) - 3)
    total = 0.0
    for i in range(first, last + 1):
        total += np.sqrt(abs(raw[i - 2] - 4 * raw[i - 1] + 6 * raw[i] - 4 * raw[i + 1] + raw[i + 2]))
    return (total / max(last - first + 1, 1)) ** 2 / 5.66


@njit(nogil=True, cache=True)
def _measure(
    times: Floats,
    raw: Floats,
    smooth: Floats,
    left: int,
    top: int,
    right: int,
    criteria: Criteria,
    row: Floats,
) -> bool:
    """Fills `row` for the peak at `top`, between the valleys `left` and `right`, if it meets the criteria."""
    if _restored(smooth[top], criteria) < criteria.signal_to_noise * criteria.noise:
        return False
    half = (smooth[top] + max(_saddle(smooth, top, left), _saddle(smooth, top, right))) / 2
    rise, fall = _crossing(smooth, top, left, half), _crossing(smooth, top, right, half)
    height, second = _two_highest(raw[int(rise) : int(np.ceil(fall)) + 1])
    if height < criteria.min_height:
        return False
    before, after = _beside(raw, top, rise, fall, criteria.width)
    baseline, noise, occupied = measure_background(before, after, criteria.noise)
    signal = smooth[top] - baseline
    # The second highest point keeps a spike of one scan from counting.
    row[SIGNAL_TO_NOISE] = (
        min(_restored(signal, criteria), height - baseline, 2 * (second - baseline)) / noise
    )
    if row[SIGNAL_TO_NOISE] < criteria.signal_to_noise:
        return False

    half = baseline + signal / 2
    rise, fall = _crossing(smooth, top, left, half), _crossing(smooth, top, right, half)
    blurred = fall - rise
    foot, low = baseline + max(FOOT * signal, 0.2 * noise), baseline + LOW_FLANK * signal
    first = _bound(smooth, top, max(left, int(top - MAX_FLANK * blurred)), foot, low)
    last = _bound(smooth, top, min(right, int(top + MAX_FLANK * blurred) + 1), foot, low)
    if _longest_stretch(raw[first : last + 1], baseline) < _scans_needed(
        row[SIGNAL_TO_NOISE], occupied, criteria
    ):
        return False
    unblur = np.sqrt(max(1 - (FWHM_PER_SIGMA * criteria.sigma / blurred) ** 2, 0.25))
    row[MZ] = np.nan
    row[APEX] = _time_at(times, _apex(smooth, first, top, last, baseline + 0.8 * signal))
    row[START], row[END] = times[first], times[last]
    row[WIDTH] = (_time_at(times, fall) - _time_at(times, rise)) * unblur
    row[HEIGHT] = height
    row[AREA] = 0.0
    for scan in range(first, last):
        row[AREA] += (raw[scan] + raw[scan + 1]) / 2 * (times[scan + 1] - times[scan])
    row[TOP], row[FIRST], row[LAST] = top, first, last
    return True


@njit(nogil=True, cache=True)
def _restored(smoothed: float, criteria: Criteria) -> float:
    """The height that a peak of typical width had before smoothing."""
    return float(smoothed * np.sqrt(1 + (FWHM_PER_SIGMA * criteria.sigma / max(criteria.width, 1.5)) ** 2))


@njit(nogil=True, cache=True)
def _beside(raw: Floats, top: int, rise: float, fall: float, width: float) -> tuple[Floats, Floats]:
    """The stretches before and after a peak; the whole EIC if the peak leaves too little of it."""
    reach = int(max(BASELINE_REACH * width, 4 * (fall - rise)))
    before = raw[max(top - reach, 0) : max(int(rise - (top - rise)), 0)]
    after = raw[int(fall + (fall - top)) + 1 : top + reach + 1]
    return (before, after) if len(before) + len(after) >= MIN_BESIDE else (raw[:top], raw[top:])


@njit(nogil=True, cache=True)
def _scans_needed(signal_to_noise: float, occupied: float, criteria: Criteria) -> float:
    """How many scans in a row a peak must last: a weak one longer than noise does where noise is frequent."""
    if signal_to_noise >= CLEAR or occupied == 0:
        return criteria.min_scans
    by_chance = np.log(CHANCE) / np.log(min(occupied, 0.5))
    return float(max(criteria.min_scans, min(by_chance, 1.25 * criteria.width)))


@njit(nogil=True, cache=True)
def _two_highest(values: Floats) -> tuple[float, float]:
    highest = second = 0.0
    for value in values:
        highest, second = max(highest, value), max(second, min(highest, value))
    return highest, second


@njit(nogil=True, cache=True)
def _bound(smooth: Floats, top: int, limit: int, foot: float, low: float) -> int:
    """The scan toward `limit` at which a flank reaches `foot`, or rises again from below `low`."""
    step = 1 if limit > top else -1
    for scan in range(top + step, limit, step):
        if smooth[scan] <= foot or smooth[scan] < min(low, smooth[scan + step]):
            return scan
    return limit


@njit(nogil=True, cache=True)
def _crossing(smooth: Floats, top: int, limit: int, level: float) -> float:
    """Where the curve first falls to `level` on the way from `top` to `limit`; `limit` if it never does."""
    step = 1 if limit > top else -1
    for scan in range(top, limit, step):
        if smooth[scan] <= level:
            return float(scan)
        if smooth[scan + step] <= level:
            return float(scan + step * (smooth[scan] - level) / (smooth[scan] - smooth[scan + step]))
    return float(limit)


@njit(nogil=True, cache=True)
def _longest_stretch(raw: Floats, baseline: float) -> int:
    """The most scans in a row that are above the baseline."""
    longest = current = 0
    for value in raw:
        current = current + 1 if value > baseline else 0
        longest = max(longest, current)
    return longest


@njit(nogil=True, cache=True)
def _apex(smooth: Floats, left: int, top: int, right: int, level: float) -> float:
    """The centre of the cap above `level`, or a parabola's vertex where the cap has too few scans."""
    first = int(np.ceil(_crossing(smooth, top, left, level)))
    last = int(_crossing(smooth, top, right, level))
    if last - first < 4:
        before, here, after = smooth[top - 1], smooth[top], smooth[top + 1]
        return float(top + 0.5 * (before - after) / (before - 2 * here + after))
    total = moment = 0.0
    for scan in range(first, last + 1):
        total += smooth[scan] - level
        moment += (smooth[scan] - level) * scan
    return moment / total


@njit(nogil=True, cache=True)
def _time_at(times: Floats, position: float) -> float:
    scan = min(int(position), len(times) - 2)
    return float(times[scan] + (position - scan) * (times[scan + 1] - times[scan]))
