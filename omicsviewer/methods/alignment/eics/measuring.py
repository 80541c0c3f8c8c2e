"""Finds, bounds and measures one peak in each of a feature's chromatograms. Times are raw seconds."""

from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.eics.traces import (
    as_rows,
    background,
    interpolate_rows,
    noise_kept,
    scan_interval,
    smooth_rows,
    smoothing_for,
    summit,
)
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Eics, Evidence

SIGNIFICANT = 4.5  # standard deviations of the smoothed noise
TAIL = 0.05  # of a peak's height: its bounds widen until it has fallen this far
LEAST_EXTENT = 1.2  # peak widths to each side of the apex: 99.5 % of a Gaussian peak
BASELINE_REACH = 8  # peak widths
RESOLVED = 0.75  # peak widths: two maxima that lie closer are one jagged peak


class Traces(NamedTuple):
    """A feature's EICs, ready to be measured."""

    times: Floats  # (runs, points)
    values: Floats
    smoothed: Floats
    counts: Ints  # (runs,)
    baseline: Floats
    noise: Floats  # of the smoothed curve
    width: float  # the feature's, at half height

    @classmethod
    def of(cls, evidence: Evidence) -> "Traces":
        eics, feature, step = evidence.eics, evidence.feature, scan_interval(evidence.eics)
        width = float(feature.width) if feature.width > step else step
        sigma = smoothing_for(width / step)
        times, values, counts = (
            as_rows(eics.raw_times),
            as_rows(eics.intensities),
            eics.counts.astype(np.int64),
        )
        smoothed = smooth_rows(values, sigma, counts)
        baseline, noise = background(values, smoothed, sigma, _surroundings(evidence, width / step, step))
        # A short EIC tells its own noise poorly, and too low a guess would turn noise into peaks.
        noise = np.maximum(
            noise, max(np.sort(noise)[len(noise) // 2], noise_kept(sigma) * _hidden_noise(eics))
        )
        return cls(times, values, smoothed, counts, baseline, noise, width)


def _surroundings(evidence: Evidence, width: float, step: float) -> Ints:
    """(runs, 2): the points around each run's peak that tell its baseline. `width` is in points."""
    eics, feature = evidence.eics, evidence.feature
    if not eics.raw_times.size:
        return np.zeros((len(eics.counts), 2), np.int64)
    place = feature.detected[:, 0] - eics.raw_times[:, 0]
    place = np.where(np.isnan(place), feature.rt - eics.corrected_times[:, 0], place) / step
    length = 2 * int(BASELINE_REACH * width)
    first = np.maximum(np.minimum(place.astype(np.int64) - length // 2, eics.counts - length), 0)
    return np.column_stack([first, np.minimum(first + length, eics.counts)])


def _hidden_noise(eics: Eics) -> float:
    """An instrument that stores nothing below a threshold hides its noise; weak, lone points tell of it."""
    sample = eics.intensities[:: len(eics.counts) // 30 + 1]
    stored = sample[sample > 0]
    if not 0 < len(stored) < 0.9 * eics.counts[:: len(eics.counts) // 30 + 1].sum():
        return 0.0
    middle = sample[:, 1:-1]
    lone = np.sort(middle[(middle > 0) & (sample[:, :-2] == 0) & (sample[:, 2:] == 0)])
    weakest, highest = float(stored.min()), float(stored.max())
    stray = min(float(lone[len(lone) // 2]), 0.02 * highest) if len(lone) >= 5 else 0.0
    return min(max(0.6 * weakest, 0.9 * stray), 0.1 * highest)


@njit(nogil=True, cache=True)
def find_apexes(traces: Traces, low: Floats, high: Floats) -> Floats:
    """The apex of each run's highest real peak between `low` and `high`; NaN without one."""
    apexes = np.full(len(low), np.nan)
    for run in range(len(low)):
        times, curve, best = traces.times[run], traces.smoothed[run], -1
        if np.isnan(low[run]):
            continue
        for p in range(1, traces.counts[run] - 1):
            if not (low[run] <= times[p] <= high[run] and curve[p - 1] < curve[p] >= curve[p + 1]):
                continue
            if (best < 0 or curve[p] > curve[best]) and _is_peak(traces, run, p):
                best = p
        if best < 0:
            best = _shoulder(traces, run, low[run], high[run])
            apexes[run] = times[best] if best >= 0 else np.nan
        else:
            apexes[run] = times[best] + (summit(curve, best) - best) * (times[best + 1] - times[best - 1]) / 2
    return apexes


@njit(nogil=True, cache=True)
def _shoulder(traces: Traces, run: int, low: float, high: float) -> int:
    """Where a peak rides on a neighbour's flank, or -1. It bulges upwards; a bare tail never does."""
    times, curve, count = traces.times[run], traces.smoothed[run], traces.counts[run]
    if count < 5:
        return -1
    arm = max(2, round(0.5 * traces.width * (count - 1) / (times[count - 1] - times[0])))
    best, largest, before, bulge = -1, 0.7 * SIGNIFICANT * traces.noise[run], np.inf, np.inf
    for p in range(arm - 1, count - arm - 1):
        after = curve[p + 1] - (curve[p + 1 - arm] + curve[p + 1 + arm]) / 2
        if before < bulge >= after and bulge > largest and low <= times[p] <= high:
            height = curve[p] - traces.baseline[run]
            on_flank = (
                max(curve[max(p - 3 * arm, 0)], curve[min(p + 3 * arm, count - 1)]) > curve[p] + height / 2
            )
            if on_flank and 0.05 * height < bulge < 0.6 * height:
                best, largest = p, bulge
        before, bulge = bulge, after
    return best


@njit(nogil=True, cache=True)
def _is_peak(traces: Traces, run: int, top: int) -> bool:
    """Whether a local maximum is more than noise, a spike, or a ripple on another peak's flank."""
    times, curve, values = traces.times[run], traces.smoothed[run], traces.values[run]
    height, noise = curve[top] - traces.baseline[run], traces.noise[run]
    if height <= max(SIGNIFICANT * noise, 1e-6 * curve[top]):
        return False
    raised = int(values[top] > traces.baseline[run] + 0.25 * height)
    for direction in (-1, 1):
        p, lowest = top + direction, curve[top]
        while 0 <= p < traces.counts[run] and curve[p] <= curve[top]:
            distance = abs(times[p] - times[top])
            if distance > 2 * traces.width:
                break
            if distance <= 0.75 * traces.width or abs(p - top) == 1:
                raised += int(values[p] > traces.baseline[run] + 0.25 * height)
            lowest = min(lowest, curve[p])
            p += direction
        if curve[top] - lowest < max(0.6 * SIGNIFICANT * noise, 0.1 * height):
            return False
    return raised >= (3 if traces.width > 1.5 * (times[top + 1] - times[top - 1]) else 2)


def typical_extents(traces: Traces, apexes: Floats) -> tuple[float, float]:
    """How far the feature's median peak reaches before and after its apex. `apexes` is (runs,), with NaN."""
    runs = np.flatnonzero(~np.isnan(apexes))
    if not len(runs):
        return LEAST_EXTENT * traces.width, LEAST_EXTENT * traces.width
    runs, offsets = runs[:: len(runs) // 30 + 1], np.arange(-30, 41) / 10
    at = apexes[runs, None] + offsets * traces.width
    shapes = interpolate_rows(at, traces.times[runs], traces.smoothed[runs], traces.counts[runs])
    shapes -= traces.baseline[runs, None]
    shape = np.sort(shapes / np.maximum(shapes[:, 30:31], 1e-30), axis=0)[(len(runs) - 1) // 2]
    return _foot(shape[30::-1]) * traces.width, _foot(shape[30:]) * traces.width


def _foot(flank: Floats) -> float:
    """After how many widths a flank, sampled ten times a width, is down or meets the next peak."""
    lowest = np.minimum.accumulate(flank)
    rising = np.flatnonzero((flank > np.maximum(lowest, 0) + 0.015)[10:])
    if len(rising):
        lowest = lowest[: 10 + rising[0]]
    foot = int((lowest <= max(lowest[-1], 0) + 0.005).argmax()) / 10
    return max(foot, RESOLVED if len(rising) and lowest[-1] > TAIL else LEAST_EXTENT)


@njit(nogil=True, cache=True)
def find_bounds(traces: Traces, apexes: Floats, extent: float, fences: Floats, direction: int) -> Floats:
    """Where each peak starts (`direction` -1) or ends (+1).

    That is `extent` seconds from its apex in every run, so that areas are comparable; further where the peak
    has not yet come down; and nearer where a valley parts it from the next peak. `fences` holds the apex of
    the next known peak on this side, or NaN.
    """
    bounds = apexes + direction * extent
    for run in range(len(apexes)):
        count, apex = traces.counts[run], apexes[run]
        if np.isnan(apex) or count == 0:
            continue
        times, curve, baseline = traces.times[run], traces.smoothed[run], traces.baseline[run]
        p = 0
        while p < count - 1 and times[p] + times[p + 1] < 2 * apex:
            p += 1
        height, valley, fence = curve[p] - baseline, -1, abs(fences[run] - apex)
        floor = baseline + max(TAIL * height, 2 * traces.noise[run])
        rise = max(SIGNIFICANT * traces.noise[run], TAIL * height)
        reach = extent
        while 0 <= p + direction < count:
            p += direction
            distance = direction * (times[p] - apex)
            if distance > reach + traces.width:
                break
            if distance < 0.5 * traces.width:
                continue
            if valley < 0 or curve[p] < curve[valley]:
                valley = p
                if floor < curve[p] and distance <= 2 * extent:
                    reach = max(reach, distance)
            if distance >= fence or (curve[p] > curve[valley] + rise and distance > traces.width):
                # A shoulder has no valley: part the two peaks halfway.
                reach = min(reach, fence / 2 if valley == p else direction * (times[valley] - apex))
                break
        bounds[run] = min(max(apex + direction * reach, times[0]), times[count - 1])
    return bounds


@njit(nogil=True, cache=True)
def measure_areas(traces: Traces, starts: Floats, ends: Floats) -> Floats:
    """The area between each unsmoothed EIC and its baseline, by trapezoids, in intensity times seconds."""
    areas = np.zeros(len(starts))
    for run in range(len(starts)):
        times, values, area = traces.times[run], traces.values[run], 0.0
        for p in range(traces.counts[run] - 1):
            left, right = max(times[p], starts[run]), min(times[p + 1], ends[run])
            if right > left:
                share = ((left + right) / 2 - times[p]) / (times[p + 1] - times[p])
                area += (right - left) * (
                    values[p] + share * (values[p + 1] - values[p]) - traces.baseline[run]
                )
        areas[run] = max(area, 0.0)
    return areas
