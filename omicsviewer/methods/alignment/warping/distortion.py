"""Undoes the stretching of peaks by the warps: each peak moves as a whole, with its apex (3.2.2.2)."""

import numpy as np

from omicsviewer.methods.alignment.eics.traces import interpolate_rows, smooth_rows
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.warping.preparation import Landmarks, Prepared
from omicsviewer.model.arrays import Bools, Floats, Ints

CAPTURE = 0.8  # peak widths: an apex that lands this near a common peak belongs to it
CLEAR = 2.5  # peak widths: nearer than this, another peak bends the shape
RIGID = 2.0  # peak widths on each side of an apex that keep their shape, if the next peak leaves room


def correct_distortion(
    prepared: Prepared, warps: Floats, guess: Floats, neighbours: Neighbourhood, freedom: float
) -> Floats:
    """Positions (runs, points) that follow `warps` between the peaks.

    `guess` is each run's first shift. `freedom`, 0 to 1, limits how far a peak may leave its warp.
    """
    peaks, width = prepared.peaks, prepared.detail
    axes = np.broadcast_to(np.arange(warps.shape[1], dtype=float), warps.shape)
    landed = _landing_places(peaks, warps)
    centres = common_peaks(landed, peaks.certainty, width)
    if not len(centres):
        return warps
    places = _assign(peaks, landed, centres, width, len(warps))
    centres, places = centres[~np.isnan(places).all(axis=0)], places[:, ~np.isnan(places).all(axis=0)]
    heights = interpolate_rows(places, axes, prepared.signal)
    for k in range(len(centres)):
        near = np.abs(places - places[:, k, None]) < CLEAR * prepared.width
        alone = (near & (heights > 0.2 * heights[:, k, None])).sum(axis=1) == 1
        places[:, k] = _refine(prepared.signal, places[:, k], alone, prepared.width)
    places = _fill_missing(places - centres - guess[:, None], neighbours) + centres + guess[:, None]
    if freedom < 1:
        warped = interpolate_rows(centres[None], warps, axes)
        places = warped + np.clip(places - warped, -freedom * width, freedom * width)
    return _through_peaks(warps, _in_order(places, centres), centres, width)


def common_peaks(landed: Floats, weights: Floats, width: float) -> Floats:
    """The places, in order, where apexes gather; no two are nearer than `CAPTURE` widths."""
    if not len(landed):
        return np.empty(0)
    cell, origin = width / 8, landed.min() - width
    cells = np.rint((landed - origin) / cell).astype(np.int64)
    density = smooth_rows(np.bincount(cells, weights, cells.max() + 9).astype(float)[None], 2.5)[0]
    tops = 1 + np.flatnonzero((density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:]))
    centres: list[float] = []
    supports: list[float] = []
    for top in tops[np.argsort(-density[tops], kind="stable")]:
        near = np.abs(cells - top) <= 4
        support, centre = (
            weights[near].sum(),
            np.average(landed[near], weights=weights[near]) if near.any() else 0,
        )
        distances = np.abs(np.array(centres) - centre) / width
        stray = (distances < CAPTURE) | ((distances < 1.5 * CAPTURE) & (support < 0.15 * np.array(supports)))
        if support >= max(0.5, 0.03 * max(supports, default=0)) and not stray.any():
            centres.append(float(centre))
            supports.append(support)
    return np.sort(centres)


def _landing_places(peaks: Landmarks, warps: Floats) -> Floats:
    left = np.minimum(peaks.place.astype(np.int64), warps.shape[1] - 2)
    share = peaks.place - left
    return (1 - share) * warps[peaks.run, left] + share * warps[peaks.run, left + 1]


def _assign(peaks: Landmarks, landed: Floats, centres: Floats, width: float, runs: int) -> Floats:
    """(runs, common peaks): the place of each run's own peak; NaN where it has none."""
    nearest: Ints = np.searchsorted((centres[1:] + centres[:-1]) / 2, landed)
    distance = np.abs(landed - centres[nearest]) / width
    candidates = np.flatnonzero(
        (distance <= (1 + peaks.certainty) * CAPTURE * 0.75) & (peaks.certainty > 0.2)
    )
    candidates = candidates[np.argsort((distance - peaks.certainty)[candidates], kind="stable")]
    _, best = np.unique((peaks.run * len(centres) + nearest)[candidates], return_index=True)
    chosen = candidates[best]
    places = np.full((runs, len(centres)), np.nan)
    places[peaks.run[chosen], nearest[chosen]] = peaks.place[chosen]
    return places


def _refine(signal: Floats, places: Floats, alone: Bools, width: float) -> Floats:
    """Shift the peaks that stand alone, by fractions of a point, to match their mean shape best."""
    present = np.flatnonzero(alone)
    if len(present) < 2:
        return places
    rows, apexes = signal[present], places[present]
    axes = np.broadcast_to(np.arange(signal.shape[1], dtype=float), rows.shape)
    offsets, moved = np.linspace(-1.25 * width, 1.25 * width, 21), np.zeros(len(present))
    for _ in range(3):
        shapes = interpolate_rows((apexes + moved)[:, None] + offsets, axes, rows)
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300
        mean = shapes.mean(axis=0)
        # To first order, a * mean(t - d) is a * mean - a * d * slope.
        basis = np.array([mean, -np.gradient(mean, offsets), np.ones(len(mean))])
        size, lag, _ = np.linalg.pinv(basis.T) @ shapes.T
        moved = np.clip(moved + lag / np.maximum(size, 0.3), -0.3 * width, 0.3 * width)
    refined = places.copy()
    refined[present] = apexes + moved - np.median(moved)
    return refined


def _fill_missing(shifts: Floats, neighbours: Neighbourhood) -> Floats:
    """A missing peak keeps the distance from the run's other peaks that it has in the neighbouring runs."""
    filled, count = shifts.copy(), shifts.shape[1]
    for k in range(count):
        for other in (k - 1, k + 1, k - 2, k + 2):
            if 0 <= other < count and np.isnan(filled[:, k]).any():
                beside = shifts[:, other] + neighbours.fill(shifts[:, k] - shifts[:, other])
                filled[:, k] = np.where(np.isnan(filled[:, k]), beside, filled[:, k])
        filled[:, k] = neighbours.fill(filled[:, k])
    return filled


def _in_order(places: Floats, centres: Floats) -> Floats:
    """Keep each run's peaks at least a fifth of their usual distance apart."""
    return np.maximum.accumulate(places - centres / 5, axis=1) + centres / 5


def _through_peaks(warps: Floats, places: Floats, centres: Floats, width: float) -> Floats:
    """Positions that take `places` to `centres`: of slope 1 around each, and like `warps` between."""
    runs, points = warps.shape
    axis = np.arange(points, dtype=float)
    gaps = np.minimum(np.diff(places, axis=1), np.diff(centres))
    halves = np.pad(np.minimum(0.4 * gaps, RIGID * width), ((0, 0), (1, 1)), constant_values=RIGID * width)
    sides = np.stack([-halves[:, :-1], halves[:, 1:]], axis=2)
    knots, targets = ((middle[..., None] + sides).reshape(runs, -1) for middle in (places, centres))
    knots, targets = (
        np.column_stack([ends[:, 0] - 4 * points, ends, ends[:, -1] + 4 * points])
        for ends in (knots, targets)
    )
    warped_knots = knots + interpolate_rows(knots, np.broadcast_to(axis, warps.shape), warps - axis)
    zone = interpolate_rows(axis[None], knots, np.broadcast_to(np.arange(knots.shape[1]), knots.shape))
    rigid = interpolate_rows(axis[None], knots, targets)
    return np.where(zone.astype(np.int64) % 2 == 1, rigid, interpolate_rows(warps, warped_knots, targets))
