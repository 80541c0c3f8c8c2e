"""Gets curves ready for ncGTW: finds their peaks, and evens out heights so that only places count."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.eics.traces import (
    FWHM_PER_SIGMA,
    background,
    smooth_rows,
    smoothing_for,
    summit,
)
from omicsviewer.model.arrays import Bools, Floats, Ints

NARROWEST = 2.0  # points
FAINT = 0.04  # of a run's highest peak: smaller ones have less say
DOUBTFUL, CERTAIN = 4.0, 9.0  # standard deviations of the smoothed noise


class Landmarks(NamedTuple):
    """The peaks of all runs, by run and then by place."""

    run: Ints
    place: Floats  # of the apex, in points
    height: Floats
    certainty: Floats  # 0 for what may be noise, to 1


@dataclass(frozen=True)
class Prepared:
    signal: Floats  # (runs, points): smoothed, without baseline
    levelled: Floats  # the same, with every clear peak scaled to a height of 1
    width: float  # of a typical peak at half height, in points
    detail: float  # the same, or less where peaks crowd: the scale on which they are told apart
    peaks: Landmarks

    @property
    def has_peak(self) -> Bools:
        return np.bincount(self.peaks.run, self.peaks.certainty, len(self.signal)) > 0.25


def prepare(
    curves: Floats, *, width: float | None = None, noise: Floats | None = None, faint: float = 0.0
) -> Prepared:
    """`curves` is (runs, points). The `width` and each smoothed curve's `noise` may be left out.

    Peaks lower than `faint`, in the curves' units, have less say.
    """
    width = max(width or typical_width(curves), NARROWEST)
    sigma = smoothing_for(width)
    smoothed = smooth_rows(curves, sigma)
    baseline, own_noise = background(curves, smoothed, sigma)
    signal = smoothed - baseline[:, None]
    noise = np.maximum(own_noise if noise is None else noise, 1e-9 * np.abs(smoothed).max(axis=1) + 1e-300)
    faints = np.maximum(FAINT * signal.max(axis=1), faint)
    strength = _peak_strength(curves - baseline[:, None], signal, noise, width, sigma)
    certainty = np.clip((strength - DOUBTFUL) / (CERTAIN - DOUBTFUL), 0, 1)
    certainty *= np.clip(2 * signal / np.maximum(faints, noise)[:, None] - 0.5, 0, 1)
    run, point = np.nonzero(certainty)
    peaks = Landmarks(run.copy(), _summits(signal, run, point), signal[run, point], certainty[run, point])
    detail = _detail(peaks, width)
    levelled = _level(signal, peaks, np.maximum(faints, CERTAIN * noise), detail)
    return Prepared(signal, levelled, width, detail, peaks)


def typical_width(curves: Floats) -> float:
    """The usual width of the highest peak, in points, among the curves that stand out of their noise."""
    width = NARROWEST
    curves = curves[:: len(curves) // 100 + 1]
    for _ in range(4):  # noise makes a peak look narrow until it is smoothed enough
        sigma = max(1.0, width / 4)
        smoothed = smooth_rows(curves, sigma)
        baseline, noise = background(curves, smoothed, sigma)
        signal = smoothed - baseline[:, None]
        clarity = signal.max(axis=1) / (noise + 1e-3 * np.abs(smoothed).max(axis=1) + 1e-300)
        clear = (clarity > 1e-3) & (clarity >= min(CERTAIN, np.median(clarity)))
        if not clear.any():
            break
        seen = 2 * float(np.quantile(_half_widths(signal[clear]), 0.35))
        width = min(np.sqrt(max(seen**2 - (FWHM_PER_SIGMA * sigma) ** 2, NARROWEST**2)), curves.shape[1] / 2)
    return float(width)


def _half_widths(signal: Floats) -> Floats:
    """From each row's top to half its height, on the steeper side: the other may run into a neighbour."""
    rows, points = np.arange(len(signal)), np.arange(signal.shape[1])
    top, half = signal.argmax(axis=1), signal.max(axis=1) / 2
    below = np.where(signal < half[:, None], np.abs(points - top[:, None]), len(points)).argmin(axis=1)
    above = below + np.sign(top - below)
    overshoot = (half - signal[rows, below]) / (signal[rows, above] - signal[rows, below] + 1e-300)
    return np.abs(below - top) - np.clip(overshoot, 0, 1)


def _peak_strength(raw: Floats, signal: Floats, noise: Floats, width: float, sigma: float) -> Floats:
    """At each apex, and at each shoulder that is a peak of its own, how far it stands out; else 0."""
    bend = np.zeros(signal.shape)
    step = max(1, round(sigma))
    bend[:, step:-step] = 2 * signal[:, step:-step] - signal[:, : -2 * step] - signal[:, 2 * step :]
    likeness = np.exp(-((step / sigma) ** 2) / 4)  # the correlation of smoothed noise, one step apart
    bend /= np.sqrt(6 - 8 * likeness + 2 * likeness**4)
    return _strength(raw, signal, bend, noise, width)


@njit(nogil=True, cache=True)
def _strength(raw: Floats, signal: Floats, bend: Floats, noise: Floats, width: float) -> Floats:
    strength = np.zeros(signal.shape)
    points, near = signal.shape[1], max(1, int(0.75 * width))
    for run in range(len(signal)):
        curve, bends, found = signal[run], bend[run], strength[run]
        for p in range(1, points - 1):
            if curve[p - 1] < curve[p] >= curve[p + 1] and curve[p] > DOUBTFUL * noise[run]:
                prominence = _prominence(curve, p, int(3 * width))
                raised = 0
                for q in range(max(p - near, 0), min(p + near + 1, points)):
                    raised += raw[run, q] > 0.25 * curve[p]
                if prominence > 0.05 * curve[p] and raised >= min(near, 3):
                    found[p] = min(curve[p], 2 * prominence) / noise[run]
        for p in range(1, points - 1):
            if not (bends[p - 1] < bends[p] >= bends[p + 1] and bends[p] > DOUBTFUL * noise[run]):
                continue
            is_new = bends[p] > 0.04 * curve[p] > 0
            for q in range(max(p - near, 0), min(p + near + 1, points)):
                is_new = is_new and found[q] <= DOUBTFUL and bends[q] <= bends[p]
            if is_new:
                found[p] = min(curve[p], bends[p]) / noise[run]
    return strength


@njit(nogil=True, cache=True)
def _prominence(curve: Floats, top: int, reach: int) -> float:
    """How far the curve falls before it rises above `top`, on the side where it falls less."""
    prominence = curve[top]
    for direction in (-1, 1):
        p, lowest = top + direction, curve[top]
        while 0 <= p < len(curve) and curve[p] <= curve[top] and abs(p - top) <= reach:
            lowest = min(lowest, curve[p])
            p += direction
        if 0 <= p < len(curve) or curve[top] - lowest < 0.05 * curve[top]:
            prominence = min(prominence, curve[top] - lowest)
    return prominence


@njit(nogil=True, cache=True)
def _summits(signal: Floats, runs: Ints, points: Ints) -> Floats:
    places = points.astype(np.float64)
    for k in range(len(runs)):
        curve, p = signal[runs[k]], points[k]
        if curve[p - 1] <= curve[p] >= curve[p + 1]:
            places[k] = summit(curve, p)
    return places


def _level(signal: Floats, peaks: Landmarks, floors: Floats, detail: float) -> Floats:
    """Scale each peak to 1 and deepen the valleys, or the warps would pair equal heights."""
    levelled, axis = np.zeros(signal.shape), np.arange(signal.shape[1])
    firsts = np.searchsorted(peaks.run, np.arange(len(signal) + 1))
    tops = np.maximum(peaks.height / np.maximum(peaks.certainty, 0.2), floors[peaks.run])
    for run in np.flatnonzero(np.diff(firsts)):
        places = peaks.place[firsts[run] : firsts[run + 1]]
        nearest = firsts[run] + np.searchsorted((places[1:] + places[:-1]) / 2, axis)
        taper = np.exp(-(((axis - peaks.place[nearest]) / detail) ** 2) * 2)
        levelled[run] = np.clip(signal[run] / tops[nearest], 0, 1) * taper
    return levelled


def _detail(peaks: Landmarks, width: float) -> float:
    clear = peaks.certainty > 0.5
    gaps = np.diff(peaks.place[clear])[np.diff(peaks.run[clear]) == 0]
    return float(np.clip(np.quantile(gaps, 0.25) / 2, 0.6 * width, width)) if len(gaps) else width
