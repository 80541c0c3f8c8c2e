"""Curves whose peaks have known places, and two simple aligners to compare ncGTW with."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

DRIFTS = ("linear", "curved", "wave", "walk", "step")


@dataclass(frozen=True)
class Planted:
    curves: np.ndarray  # (runs, points)
    apexes: np.ndarray  # (runs, peaks), in points, also of missing peaks
    present: np.ndarray
    spacing: float

    def landed(self, positions):
        axis = np.arange(positions.shape[1])
        return np.array([np.interp(own, axis, row) for own, row in zip(self.apexes, positions, strict=True)])

    def share_in_true_group(self, positions):
        """A peak is right if it lands within a quarter spacing of its group's median, and of no other."""
        landed = np.where(self.present, self.landed(positions), np.nan)
        near = np.abs(landed[:, :, None] - np.nanmedian(landed, axis=0)) <= self.spacing / 4
        right = np.diagonal(near, axis1=1, axis2=2) & (near.sum(axis=2) == 1)
        return right[self.present].mean()


def close_peaks(seed, *, runs=30, drift=None, apart=0.0):
    """Two or three close peaks of varying height, a tenth missing, that drift further than their spacing.

    Width, spacing, noise, length and the course of the drift are drawn from the seed. The last peak drifts by
    `apart` spacings more than the first.
    """
    rng = np.random.default_rng(seed)
    count, sigma = rng.integers(2, 4), rng.uniform(1.2, 5)
    spacing = sigma * rng.uniform(3.5, 7)
    order = np.linspace(0, 1, runs)
    course = {
        "linear": order,
        "curved": order ** rng.uniform(0.5, 2.5),
        "wave": np.sin(2 * np.pi * (rng.uniform(0.4, 1) * order + rng.random())),
        "walk": np.cumsum(rng.normal(0.5, 1, runs)),
        "step": order + 0.6 * (order > 0.5),
    }[drift or DRIFTS[seed % len(DRIFTS)]]
    course = (course - course.min()) / np.ptp(course)
    shifts = (course if rng.random() < 0.5 else 1 - course) * spacing * rng.uniform(1.2, 3)
    shifts += rng.normal(0, rng.uniform(0, 0.07) * spacing, runs)
    margin = sigma * rng.uniform(4, 20)
    gaps = spacing * (1 + apart * order[:, None] / (count - 1))
    apexes = margin + (shifts - shifts.min())[:, None] + gaps * np.arange(count)
    heights = rng.uniform(0.3, 1, (runs, count)) * rng.uniform(0.5, 1, count)
    present = rng.random((runs, count)) >= 0.1
    axis = np.arange(int(apexes.max() + margin))
    shapes = np.exp(-0.5 * ((axis - apexes[:, :, None]) / sigma) ** 2)
    curves = np.einsum("rk,rkp->rp", heights * present, shapes)
    curves += rng.normal(0, rng.choice([0, 0.005, 0.01, 0.02, 0.04]), curves.shape)
    if rng.random() < 0.5:
        curves = curves.clip(0)
    return Planted(curves, apexes, present, spacing)


def paper_case(shifts, missing, *, spacing=10, half_width=4, seed=0):
    """Three sinusoidal peaks, as in section 2.3 of Wu's dissertation. `missing` lists (run, peak)."""
    apexes = 12.0 + np.array(shifts)[:, None] + spacing * np.arange(3)
    present = np.ones(apexes.shape, bool)
    for run, peak in missing:
        present[run, peak] = False
    heights = np.random.default_rng(seed).uniform(0.8, 1.2, apexes.shape) * present
    phase = ((np.arange(apexes.max() + 12) - apexes[:, :, None]) / half_width).clip(-1, 1)
    return Planted(np.einsum("rk,rkp->rp", heights, 1 + np.cos(np.pi * phase)), apexes, present, spacing)


def shift_to_highest_point(curves):
    tops = gaussian_filter1d(curves, 1, axis=1).argmax(axis=1)
    return np.arange(curves.shape[1]) - (tops - np.median(tops))[:, None]


def dtw_to_reference(curves):
    """Plain DTW of each smoothed, scaled curve to the one that is most like the others."""
    curves = gaussian_filter1d(curves, 1, axis=1)
    curves = curves / (curves.max(axis=1, keepdims=True) + 1e-12)
    reference = curves[(curves @ curves.mean(axis=0)).argmax()]
    return np.array([_dtw(curve, reference) for curve in curves])


def _dtw(curve, reference):
    points = len(curve)
    total = np.full((points + 1, points + 1), np.inf)
    total[0, 0] = 0
    for p in range(points):
        sums = np.concatenate([[0], np.cumsum(np.abs(curve[p] - reference))])
        total[p + 1, 1:] = sums[1:] + np.minimum.accumulate(
            np.minimum(total[p, :-1], total[p, 1:]) - sums[:-1]
        )
    p, q, path = points, points, []
    while p and q:
        path.append((p - 1, q - 1))
        p, q = min((p - 1, q - 1), (p - 1, q), (p, q - 1), key=total.__getitem__)
    own, other = np.array(path).T
    return np.bincount(own, other) / np.bincount(own)
