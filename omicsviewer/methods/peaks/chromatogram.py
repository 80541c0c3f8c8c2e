"""Finds the peaks of one extracted-ion chromatogram (EIC). Positions are in scans until a peak is reported."""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints

# Columns of a table of found peaks: the fields of `Peaks`, then the scans of the top and of the bounds.
MZ, APEX, START, END, WIDTH, HEIGHT, AREA, SIGNAL_TO_NOISE, TOP, FIRST, LAST = range(11)
COLUMNS = 11

FWHM_PER_SIGMA = 2.3548
MIN_DIP = 0.15  # a valley must fall this share below the lower of two tops to part them
DIP_SIGMAS = 3.5  # and this many standard deviations of the smoothed noise
BASELINE_REACH = 12  # typical widths on each side of a peak that give its baseline and noise
FOOT = 0.005  # share of its height at which a peak ends
MAX_FLANK = 6  # half-widths from the apex at which a peak ends in any case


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
    left = 0
    for k, top in enumerate(tops):
        right = len(raw) - 1 if k == len(tops) - 1 else top + int(np.argmin(smooth[top : tops[k + 1]]))
        if _measure(times, raw, smooth, left, top, right, criteria, found[count]):
            count += 1
        left = right
    return count


@njit(nogil=True, cache=True)
def _smooth(raw: Floats, kernel: Floats) -> Floats:
    """Gaussian smoothing that bridges single lost scans and holds the ends level. Skips empty stretches."""
    scans, reach = len(raw), len(kernel) // 2
    padded = np.zeros(scans + 4 * reach)
    for at in range(scans + 2 * reach):
        scan = min(max(at - reach, 0), scans - 1)
        value = raw[scan]
        if value == 0 and 0 < scan < scans - 1:
            value = min(raw[scan - 1], raw[scan + 1])
        if value > 0:
            for k in range(len(kernel)):
                padded[at + k] += value * kernel[k]
    return padded[2 * reach : 2 * reach + scans]


@njit(nogil=True, cache=True)
def _distinct_tops(raw: Floats, smooth: Floats, criteria: Criteria) -> Ints:
    """The maxima that a real valley parts from every higher one."""
    gain = np.sqrt(np.sum(criteria.kernel**2))  # what smoothing leaves of white noise
    least = DIP_SIGMAS * gain * criteria.noise
    tops = np.empty(len(raw), np.int64)
    count = 0
    for scan in range(1, len(raw) - 1):
        level = smooth[scan]
        if level <= least or level <= smooth[scan - 1] or level < smooth[scan + 1]:
            continue
        dip = level - max(_saddle(smooth, scan, -1), _saddle(smooth, scan, 1))
        if dip < max(least, MIN_DIP * level):
            continue
        if dip > 0.7 * level or dip > DIP_SIGMAS * gain * _roughness(raw, scan, int(2 * criteria.width) + 2):
            tops[count] = scan
            count += 1
    return tops[:count]


@njit(nogil=True, cache=True)
def _saddle(smooth: Floats, top: int, step: int) -> float:
    """The lowest level on the way to higher ground. Of two equal tops, the earlier counts as higher."""
    lowest = smooth[top]
    scan = top + step
    while 0 <= scan < len(smooth) and lowest > 0:
        if smooth[scan] > smooth[top] or (step < 0 and smooth[scan] == smooth[top]):
            break
        lowest = min(lowest, smooth[scan])
        scan += step
    return float(lowest)


@njit(nogil=True, cache=True)
def _roughness(raw: Floats, centre: int, reach: int) -> float:
    """Scan-to-scan noise near a scan, from fourth differences, which a smooth peak hardly enters."""
    first, last = max(centre - reach, 2), min(centre + reach, len(raw) - 3)
    if last < first:
        return 0.0
    sizes = np.empty(last - first + 1)
    for i in range(first, last + 1):
        sizes[i - first] = abs(raw[i - 2] - 4 * raw[i - 1] + 6 * raw[i] - 4 * raw[i + 1] + raw[i + 2])
    sizes.sort()
    return float(sizes[len(sizes) // 2] / (0.6745 * np.sqrt(70)))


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
    half = smooth[top] / 2
    rise, fall = _crossing(smooth, top, left, half), _crossing(smooth, top, right, half)
    height = raw[int(np.ceil(rise)) : int(fall) + 1].max()
    if height < max(criteria.min_height, criteria.signal_to_noise * criteria.noise):
        return False
    baseline, noise = _background(raw, top, rise, fall, criteria)
    signal = smooth[top] - baseline
    if signal <= 0:
        return False
    half = baseline + signal / 2
    rise, fall = _crossing(smooth, top, left, half), _crossing(smooth, top, right, half)
    blurred = fall - rise
    width = np.sqrt(max(blurred**2 - (FWHM_PER_SIGMA * criteria.sigma) ** 2, blurred**2 / 4))
    # Smoothing lowers a peak as much as it widens it; the highest raw point alone would reward spikes.
    row[SIGNAL_TO_NOISE] = min(signal * blurred / width, height - baseline) / noise
    if row[SIGNAL_TO_NOISE] < criteria.signal_to_noise:
        return False

    foot = baseline + max(FOOT * signal, 0.2 * noise)
    flank = MAX_FLANK * blurred / 2
    first = int(_crossing(smooth, top, max(left, int(rise - flank)), foot))
    last = int(np.ceil(_crossing(smooth, top, min(right, int(fall + flank)), foot)))
    if _longest_stretch(raw[first : last + 1], baseline) < criteria.min_scans:
        return False
    row[MZ] = np.nan
    row[APEX] = _time_at(times, _apex(smooth, left, top, right, baseline + 0.8 * signal))
    row[START], row[END] = times[first], times[last]
    row[WIDTH] = (_time_at(times, fall) - _time_at(times, rise)) * width / blurred
    row[HEIGHT] = height
    row[AREA] = 0.0
    for scan in range(first, last):
        row[AREA] += (raw[scan] + raw[scan + 1]) / 2 * (times[scan + 1] - times[scan])
    row[TOP], row[FIRST], row[LAST] = top, first, last
    return True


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
def _background(raw: Floats, top: int, rise: float, fall: float, criteria: Criteria) -> tuple[float, float]:
    """Baseline and noise beside a peak, from the lower quantiles, which neighbouring peaks leave alone."""
    reach = int(max(BASELINE_REACH * criteria.width, 4 * (fall - rise)))
    before = raw[max(top - reach, 0) : max(int(rise - (top - rise)), 0)]
    after = raw[int(fall + (fall - top)) + 1 : top + reach + 1]
    beside = np.concatenate((before, after))
    if np.count_nonzero(beside) <= 0.35 * len(beside):
        return 0.0, criteria.noise
    beside.sort()
    low, middle, high = (
        beside[int(0.1 * len(beside))],
        beside[int(0.4 * len(beside))],
        beside[int(0.65 * len(beside))],
    )
    return float(middle), max(float(high - low) / 1.67, criteria.noise)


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
