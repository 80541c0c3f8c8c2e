"""Row-by-row arithmetic on chromatograms: smoothing, background, and reading one axis on another."""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Eics

FWHM_PER_SIGMA = 2.3548


def as_rows(values: Floats) -> Floats:
    """One memory layout for every kernel, so that each is compiled once."""
    return np.require(values, np.float64, ["C", "W"])


def scan_interval(eics: Eics) -> float:
    """The typical time between two scans, in seconds."""
    points = eics.raw_times.shape[1]
    if points < 2:
        return 1.0
    rows = np.arange(len(eics.counts))
    last = np.where(eics.counts > 1, eics.counts, points) - 1
    steps = np.sort((eics.raw_times[rows, last] - eics.raw_times[:, 0]) / last)
    return float(steps[len(steps) // 2]) or 1.0


def smoothing_for(width: float) -> float:
    """The sigma that quietens noise without blurring a peak of this width; both in points."""
    return max(1.0, width / 5)


def gaussian_taps(sigma: float) -> Floats:
    reach = int(4 * sigma + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return taps / taps.sum()


def smooth_rows(values: Floats, sigma: float, counts: Ints | None = None) -> Floats:
    """Smooth the first `counts` points of each row, mirrored at the ends. `sigma` is in points."""
    counts = np.full(len(values), values.shape[1]) if counts is None else counts
    return _convolve(as_rows(values), counts.astype(np.int64), gaussian_taps(sigma))


@njit(nogil=True, cache=True, fastmath=True)
def _convolve(values: Floats, counts: Ints, taps: Floats) -> Floats:
    result = np.zeros(values.shape)
    reach = len(taps) // 2
    padded = np.empty(values.shape[1] + 2 * reach)
    for row in range(len(values)):
        count, source, target = counts[row], values[row], result[row]
        if count == 0:
            continue
        for p in range(count):
            padded[reach + p] = source[p]
        for p in range(reach):
            padded[reach - 1 - p] = source[min(p, count - 1)]
            padded[reach + count + p] = source[max(count - 1 - p, 0)]
        for tap in range(len(taps)):
            weight, moved = taps[tap], padded[tap:]
            for p in range(count):
                target[p] += weight * moved[p]
    return result


def noise_kept(sigma: float) -> float:
    """The share of the standard deviation of white noise that smoothing leaves."""
    return float(np.linalg.norm(gaussian_taps(sigma)))


def background(
    values: Floats, smoothed: Floats, sigma: float, spans: Ints | None = None
) -> tuple[Floats, Floats]:
    """Each row's baseline, and the standard deviation that noise leaves in its smoothed curve.

    `spans` is (runs, 2): the first point to look at and the one after the last.
    """
    spans = np.tile([0, values.shape[1]], (len(values), 1)) if spans is None else spans
    kept = noise_kept(sigma)
    removed = np.sqrt(1 - 2 * gaussian_taps(sigma).max() + kept**2)
    return _background(as_rows(values), smoothed, np.ascontiguousarray(spans, np.int64), kept / removed)


@njit(nogil=True, cache=True, fastmath=True)
def _background(values: Floats, smoothed: Floats, spans: Ints, gain: float) -> tuple[Floats, Floats]:
    levels, noises = np.zeros(len(values)), np.zeros(len(values))
    for row in range(len(values)):
        raw, curve = values[row, spans[row, 0] : spans[row, 1]], smoothed[row, spans[row, 0] : spans[row, 1]]
        ceiling, last = 1e300, 0.0
        for _ in range(8):  # each round leaves out what stands above the last round's noise
            quiet, total, squares = 0.0, 0.0, 0.0
            for p in range(len(raw)):
                is_quiet = 1.0 if curve[p] <= ceiling else 0.0
                quiet += is_quiet
                total += is_quiet * curve[p]
                squares += is_quiet * (raw[p] - curve[p]) ** 2
            if quiet in (0.0, last) or quiet < 0.1 * len(raw):
                break
            levels[row], noises[row] = total / quiet, gain * np.sqrt(squares / quiet)
            ceiling, last = levels[row] + 2.5 * noises[row], quiet
    return levels, noises


def interpolate_rows(at: Floats, x: Floats, y: Floats, counts: Ints | None = None) -> Floats:
    """`np.interp` for every row of `x` and `y`. `at` is (runs, n), or (1, n) for all; NaN stays NaN."""
    counts = np.full(len(x), x.shape[1]) if counts is None else counts
    return _interpolate(as_rows(at), as_rows(x), as_rows(y), counts.astype(np.int64))


def convert_times(times: Floats | float, source: Floats, target: Floats) -> Floats:
    """One time for each run, taken from one (runs, points) axis to another. Past the ends the shift stays."""
    times = np.zeros(len(source)) + times
    if source.shape[1] == 0:
        return times
    inside = np.minimum(np.maximum(times, source[:, 0]), source[:, -1])
    return interpolate_rows(inside[:, None], source, target)[:, 0] + times - inside


@njit(nogil=True, cache=True)
def _interpolate(at: Floats, x: Floats, y: Floats, counts: Ints) -> Floats:
    result = np.zeros((len(x), at.shape[1]))
    for row in range(len(x)):
        wanted, xs, ys, last = at[min(row, len(at) - 1)], x[row], y[row], counts[row] - 1
        if last < 0:
            continue
        p = 0
        for k in range(len(wanted)):
            time = wanted[k]
            if np.isnan(time):
                result[row, k] = np.nan
            elif time <= xs[0]:
                result[row, k] = ys[0]
            elif time >= xs[last]:
                result[row, k] = ys[last]
            else:
                while xs[p] > time:
                    p -= 1
                while xs[p + 1] <= time:
                    p += 1
                result[row, k] = ys[p] + (ys[p + 1] - ys[p]) * (time - xs[p]) / (xs[p + 1] - xs[p])
    return result


@njit(nogil=True, cache=True)
def summit(curve: Floats, p: int) -> float:
    """The top of the parabola through a local maximum and its two neighbours, in points."""
    if p <= 0 or p >= len(curve) - 1:
        return float(p)
    bend = curve[p - 1] - 2 * curve[p] + curve[p + 1]
    if bend >= 0:
        return float(p)
    return p + min(0.5, max(-0.5, 0.5 * (curve[p - 1] - curve[p + 1]) / bend))
