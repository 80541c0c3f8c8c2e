"""Appendix B's sampler for the EICs of one feature: Gibbs steps, and Metropolis-Hastings for the shapes.

    scan = area * present * curve(shape) + noise      (4.8)

Areas and shapes are normal around the feature's own (B.2, B.8), the noise variance is inverse gamma (4.10), and
`present` is Bernoulli with a beta prior (4.11). Scans come divided by the feature's mean area.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.random import Generator

from omicsviewer.methods.purification.spm.shape import MOST_TAILING, REACH, STEPS, TAILING_STEPS
from omicsviewer.model.arrays import Floats

QUANTITIES = ("Area", "Position", "Width", "Tailing", "Noise")
USUAL_SHAPE = (0.5, -1.7, 0.2)  # the prior of a feature's mean shape, and its standard deviations
USUAL_SHAPE_SD = (0.3, 1.0, 0.5)
RUN_SHAPE_SD = (0.03, 0.1, 0.15)  # the prior guess of how much shapes differ between runs
NOISE_WEIGHT = 2.0  # the shape parameter of the noise's inverse gamma
LEAST_NOISE = 1e-3  # of a peak's area: no real peak follows the curve more closely
PRESENT_WEIGHT = 5.0  # the beta prior: whole scans for each one seen, so that damage stays the exception
SETTLING = 6  # the first sweeps of the warm-up take any better shape, and no scan as missing
LEAST_INSIDE = 0.2  # of a curve's area lies between the bounds

Triple = tuple[float, float, float]


class Chain(NamedTuple):
    """Where a chain stands. Its arrays are changed in place."""

    areas: Floats  # (runs,)
    shapes: Floats  # (runs + 1, 3); the last row is the feature's mean shape
    noise: Floats  # (runs,) variances
    present: Floats  # (runs, scans): the part of its signal that each scan has kept

    @classmethod
    def start(cls, scans: Floats, rng: Generator) -> "Chain":
        """Around the moments of the mean peak, and further from them than the posterior reaches."""
        areas, count = scans.sum(axis=1), scans.shape[1]
        places, weights = (np.arange(count) + 0.5) / count, scans.sum(axis=0) / areas.sum()
        centre = places @ weights
        width = np.sqrt((places - centre) ** 2 @ weights + 0.1 / count**2)
        shape = np.array([centre, np.log(width), 0.2]) + rng.uniform(-1, 1, 3) * [0.3 * width, 0.3, 0.4]
        noise = (areas / count) ** 2
        return cls(areas, np.tile(shape, (len(areas) + 1, 1)), noise, np.ones(scans.shape))


@njit(nogil=True, cache=True)
def advance(scans: Floats, chain: Chain, table: Floats, draws: Floats, done: int, rng: Generator) -> None:
    """Fill `draws` (sweeps, quantities, runs) from `scans` (runs, scans). The chain is `done` sweeps old.

    Noise is recorded as a log variance. The kernels below allocate nothing, so they skip reference counting.
    """
    areas, shapes, noise, _ = chain
    runs, count = scans.shape
    curves, trial = np.empty((runs, count, 4)), np.empty((runs, count, 4))
    for run in range(runs):
        _trace(table, shapes[run, 0], shapes[run, 1], shapes[run, 2], curves, run)
    observed = scans.sum(axis=1)
    usual, usual_precision = np.array(USUAL_SHAPE), 1 / np.array(USUAL_SHAPE_SD) ** 2
    mean_shape, precision = shapes[runs], np.empty(3)
    for sweep in range(len(draws)):
        settling = done + sweep < SETTLING
        _draw_mean_shape(rng, shapes, precision)
        for run in range(runs):
            _move(rng, scans, chain, table, curves, trial, run, run + 1, run, mean_shape, precision, settling)
        if sweep % 2:  # Weak peaks hold each other in place, unless all of them move at once.
            _move(rng, scans, chain, table, curves, trial, 0, runs, runs, usual, usual_precision, settling)
        _draw_areas(rng, scans, chain, curves)
        _draw_noise(rng, scans, chain, curves, observed)
        if not (sweep % 2 or settling):
            _draw_present(rng, scans, chain, curves)
        for run in range(runs):
            draws[sweep, 0, run], draws[sweep, 4, run] = areas[run], np.log(noise[run])
            for k in range(3):
                draws[sweep, 1 + k, run] = shapes[run, k]


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy", _nrt=False)
def _trace(table: Floats, centre: float, log_width: float, tailing: float, curves: Floats, run: int) -> bool:
    """Write each scan's share of the area, and its slopes by the three shape numbers. False for no peak."""
    if not (abs(tailing) < MOST_TAILING and abs(log_width) < 10):
        return False
    count, narrowness = curves.shape[1], np.exp(-log_width)
    row = int((tailing + MOST_TAILING) * TAILING_STEPS)
    up = (tailing + MOST_TAILING) * TAILING_STEPS - row
    first = before = (0.0, 0.0, 0.0, 0.0)
    for edge in range(count + 1):
        place = min(max((edge / count - centre) * narrowness, -REACH), REACH - 1e-6)
        column = int((place + REACH) * STEPS)
        along = (place + REACH) * STEPS - column
        low, high = table[row, column], table[row + 1, column]
        low_rise, high_rise = table[row, column + 1] - low, table[row + 1, column + 1] - high
        low, high = low + along * low_rise, high + along * high_rise
        slope = (low_rise + up * (high_rise - low_rise)) * STEPS
        here = (low + up * (high - low), -slope * narrowness, -slope * place, (high - low) * TAILING_STEPS)
        if edge == 0:
            first = here
        else:
            for k in range(4):
                curves[run, edge - 1, k] = here[k] - before[k]
        before = here
    if before[0] - first[0] < LEAST_INSIDE:
        return False
    scale = 1 / (before[0] - first[0])
    for scan in range(count):
        share = curves[run, scan, 0] = curves[run, scan, 0] * scale
        for k in range(1, 4):
            curves[run, scan, k] = (curves[run, scan, k] - share * (before[k] - first[k])) * scale
    return True


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy", _nrt=False)
def _bowl(
    scans: Floats, chain: Chain, curves: Floats, first: int, last: int, offset: Triple, precision: Floats
) -> tuple[float, Triple, Triple, Triple]:
    """The log posterior of a shape that lies `offset` from its prior mean, and its Gauss-Newton picture.

    That is the Cholesky factor of the curvature (its diagonal, and what lies below) and the whitened gradient.
    """
    h00, h11, h22, h10, h20, h21 = precision[0], precision[1], precision[2], 0.0, 0.0, 0.0
    g0, g1, g2 = -h00 * offset[0], -h11 * offset[1], -h22 * offset[2]
    misfit = -(g0 * offset[0] + g1 * offset[1] + g2 * offset[2])
    for run in range(first, last):
        weight = 1 / np.sqrt(chain.noise[run])
        for scan in range(scans.shape[1]):
            size = chain.areas[run] * weight * chain.present[run, scan]
            rest = scans[run, scan] * weight - size * curves[run, scan, 0]
            a, b, c = size * curves[run, scan, 1], size * curves[run, scan, 2], size * curves[run, scan, 3]
            misfit, g0, g1, g2 = misfit + rest * rest, g0 + a * rest, g1 + b * rest, g2 + c * rest
            h00, h11, h22 = h00 + a * a, h11 + b * b, h22 + c * c
            h10, h20, h21 = h10 + a * b, h20 + a * c, h21 + b * c
    d0 = np.sqrt(h00)
    l10, l20 = h10 / d0, h20 / d0
    d1 = np.sqrt(max(h11 - l10 * l10, precision[1]))
    l21 = (h21 - l20 * l10) / d1
    d2 = np.sqrt(max(h22 - l20 * l20 - l21 * l21, precision[2]))
    z0 = g0 / d0
    z1 = (g1 - l10 * z0) / d1
    return -misfit / 2, (d0, d1, d2), (l10, l20, l21), (z0, z1, (g2 - l20 * z0 - l21 * z1) / d2)


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _move(
    rng: Generator,
    scans: Floats,
    chain: Chain,
    table: Floats,
    curves: Floats,
    trial: Floats,
    first: int,
    last: int,
    leader: int,
    mean: Floats,
    precision: Floats,
    settling: bool,
) -> None:
    """Shift the shapes of runs `first` to `last` alike, with row `leader`, whose prior is `mean` and `precision`.

    The Gaussian proposal leans towards the best fit. A full stride is an independent draw where the posterior is
    normal; short ones get on where it is not.
    """
    shapes = chain.shapes
    stride = 1.0 if rng.random() < 0.7 else 0.15
    spread = np.sqrt(stride * (2 - stride))
    offset = (shapes[leader, 0] - mean[0], shapes[leader, 1] - mean[1], shapes[leader, 2] - mean[2])
    before, diagonal, below, pull = _bowl(scans, chain, curves, first, last, offset, precision)
    e0, e1, e2 = rng.standard_normal(), rng.standard_normal(), rng.standard_normal()
    s2 = (stride * pull[2] + spread * e2) / diagonal[2]
    s1 = (stride * pull[1] + spread * e1 - below[2] * s2) / diagonal[1]
    s0 = (stride * pull[0] + spread * e0 - below[0] * s1 - below[1] * s2) / diagonal[0]
    volume = diagonal[0] * diagonal[1] * diagonal[2]
    for run in range(first, last):
        if not _trace(table, shapes[run, 0] + s0, shapes[run, 1] + s1, shapes[run, 2] + s2, trial, run):
            return
    offset = (offset[0] + s0, offset[1] + s1, offset[2] + s2)
    after, diagonal, below, pull = _bowl(scans, chain, trial, first, last, offset, precision)
    back = (diagonal[0] * s0 + below[0] * s1 + below[1] * s2 + stride * pull[0]) ** 2
    back += (diagonal[1] * s1 + below[2] * s2 + stride * pull[1]) ** 2
    back += (diagonal[2] * s2 + stride * pull[2]) ** 2
    gain = after - before + (e0 * e0 + e1 * e1 + e2 * e2 - back / spread**2) / 2
    accepted = rng.random() * volume < np.exp(gain) * diagonal[0] * diagonal[1] * diagonal[2]
    if not (accepted or (settling and after > before)):
        return
    for run in range(first, max(last, leader + 1)):
        shapes[run, 0] += s0
        shapes[run, 1] += s1
        shapes[run, 2] += s2
    for run in range(first, last):
        for scan in range(curves.shape[1]):
            for k in range(4):
                curves[run, scan, k] = trial[run, scan, k]


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _draw_mean_shape(rng: Generator, shapes: Floats, precision: Floats) -> None:
    """B.9 and B.10."""
    runs = len(shapes) - 1
    for k in range(3):
        total, squares = 0.0, 2 * RUN_SHAPE_SD[k] ** 2
        for run in range(runs):
            total, squares = total + shapes[run, k], squares + (shapes[run, k] - shapes[runs, k]) ** 2
        precision[k] = rng.gamma(1 + runs / 2, 2 / squares)
        prior = 1 / USUAL_SHAPE_SD[k] ** 2
        shapes[runs, k] = _normal(
            rng, total * precision[k] + USUAL_SHAPE[k] * prior, runs * precision[k] + prior
        )


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _draw_areas(rng: Generator, scans: Floats, chain: Chain, curves: Floats) -> None:
    """B.2 to B.4. The areas' mean and variance are drawn afresh, so the chain need not keep them."""
    areas, runs = chain.areas, len(scans)
    prior = rng.gamma((runs + 1) / 2, 2 / (runs * areas.var() + 0.02))
    mean = _normal(rng, areas.sum() * prior, runs * prior)
    for run in range(runs):
        overlap, size = 0.0, 0.0
        for scan in range(scans.shape[1]):
            share = curves[run, scan, 0] * chain.present[run, scan]
            overlap, size = overlap + share * scans[run, scan], size + share * share
        area = _normal(rng, overlap / chain.noise[run] + mean * prior, size / chain.noise[run] + prior)
        if area > 0:
            areas[run] = area


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _draw_noise(rng: Generator, scans: Floats, chain: Chain, curves: Floats, observed: Floats) -> None:
    """B.7. The prior's scale is the feature's own, and grows with the `observed` area as counting noise does."""
    runs, count = scans.shape
    total = 0.0
    for run in range(runs):
        total += observed[run] / chain.noise[run]
    scale = rng.gamma(runs * NOISE_WEIGHT, 1 / total)
    for run in range(runs):
        squares = (LEAST_NOISE * observed[run]) ** 2
        for scan in range(count):
            fitted = chain.areas[run] * curves[run, scan, 0] * chain.present[run, scan]
            squares += (scans[run, scan] - fitted) ** 2
        rate = scale * observed[run] + squares / 2
        chain.noise[run] = rate / rng.gamma(NOISE_WEIGHT + count / 2, 1.0)


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _draw_present(rng: Generator, scans: Floats, chain: Chain, curves: Floats) -> None:
    """B.5 and B.6, by a jump between whole and damaged.

    Alignment spreads a missed scan over its neighbours, so a damaged scan keeps any part of its signal, not none.
    """
    present, damaged = chain.present, 0
    for run in range(len(scans)):
        for scan in range(scans.shape[1]):
            damaged += present[run, scan] < 1
    odds = rng.gamma(1.0 + damaged, 1.0) / rng.gamma((PRESENT_WEIGHT + 1) * present.size - damaged, 1.0)
    for run in range(len(scans)):
        sd = np.sqrt(chain.noise[run])
        for scan in range(scans.shape[1]):
            fitted, seen = max(chain.areas[run] * curves[run, scan, 0] / sd, 1e-9), scans[run, scan] / sd
            ratio = odds * np.sqrt(2 * np.pi) / fitted * np.exp(min((seen - fitted) ** 2 / 2, 100))
            is_whole, chance = present[run, scan] == 1, rng.random()
            if not is_whole and chance * ratio < 1:
                present[run, scan] = 1
            elif not is_whole or chance < ratio:
                part = (seen + rng.standard_normal()) / fitted
                if 0 <= part < 1:
                    present[run, scan] = part


@njit(nogil=True, cache=True, error_model="numpy", _nrt=False)
def _normal(rng: Generator, weighted_sum: float, precision: float) -> float:
    return (weighted_sum + rng.standard_normal() * np.sqrt(precision)) / precision
