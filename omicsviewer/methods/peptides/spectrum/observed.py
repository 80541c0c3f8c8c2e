"""A spectrum as the fit sees it: values, their noise, and what a peak at any m/z would add to them."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import ndimage, sparse

from omicsviewer.methods.peptides.spectrum import peak_list
from omicsviewer.methods.peptides.spectrum.background import baseline_and_noise
from omicsviewer.methods.peptides.spectrum.widths import FWHM, Widths
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError

DEVIATION = 0.12  # of a real peak's height from the averagine model
FLOOR_IN_NOISE = 3.0  # an instrument that drops low points does so at about this many noise deviations
RINGING = 0.003  # of a peak's height: side lobes and tails, which repeat its isotope pattern
RINGING_PPM = 150.0  # how far they reach
SIGMA = 2.0  # of a peak, in points of the even grid
REACH = 7  # points on each side that a peak covers
MOST_GRID_POINTS = 20_000_000


class Observed(ABC):
    values: Floats  # (rows,) above the baseline
    peaks: Floats  # m/z, rising
    peak_heights: Floats
    ppm: float

    @abstractmethod
    def heights_at(self, mz: Floats) -> Floats: ...

    @abstractmethod
    def noise_at(self, mz: Floats) -> Floats:
        """How high a peak could be there without showing."""

    @abstractmethod
    def widths_at(self, mz: Floats) -> Floats:
        """In m/z, how near two peaks must be to be taken for one."""

    @abstractmethod
    def rows(self, mz: Floats, heights: Floats) -> tuple[Any, Floats]:
        """For templates with these peaks (templates, peaks): a sparse (templates, rows) matrix, and the
        squared length, in noise deviations, of the part of each that falls on no row."""

    @abstractmethod
    def deviations(self, doubt: Floats) -> Floats:
        """The standard deviation of each row. `doubt` (rows,) is a signal that may or may not be there."""

    @abstractmethod
    def shows(self, mz: Floats) -> Bools:
        """Whether there is any signal at each m/z."""

    @abstractmethod
    def hidden_peaks(self, residual: Floats, doubt: Floats) -> Floats:
        """The m/z of peaks that show only once their neighbours are taken away."""

    @abstractmethod
    def shifts(self, mz: Floats, heights: Floats, others: Floats, doubt: Floats) -> Floats:
        """How far in m/z each template should move to fit best, beside the signal `others` (rows,)."""


class Sticks(Observed):
    """Centroids. A predicted peak falls on the nearest one within the tolerance, or counts as missing."""

    def __init__(self, mz: Floats, heights: Floats, ppm: float | None) -> None:
        self.ppm = ppm or peak_list.tolerance_ppm(mz, heights)
        # A sum of scans, or a split top, has several centroids for one peak.
        starts = np.flatnonzero(np.diff(mz, prepend=0) > 0.25e-6 * self.ppm * mz)
        self.values = self.peak_heights = np.add.reduceat(heights, starts)
        self.peaks = np.add.reduceat(mz * heights, starts) / self.values
        self._floor = np.maximum(peak_list.detection_floor(self.values), 1e-6 * self.values.max())

    def heights_at(self, mz: Floats) -> Floats:
        closest = peak_list.nearest(self.peaks, mz)
        return np.where(np.abs(self.peaks[closest] - mz) <= self.widths_at(mz), self.values[closest], 0)

    def noise_at(self, mz: Floats) -> Floats:
        return self._floor[peak_list.nearest(self.peaks, mz)]

    def widths_at(self, mz: Floats) -> Floats:
        return 1e-6 * self.ppm * mz

    def rows(self, mz: Floats, heights: Floats) -> tuple[Any, Floats]:
        seen = self.heights_at(mz) > 0
        missing = ~seen & (mz < self.peaks[-1])  # the scan may have ended at its last peak
        entries = heights[seen], (np.nonzero(seen)[0], peak_list.nearest(self.peaks, mz[seen]))
        matrix = sparse.csr_array(entries, shape=(len(mz), len(self.values)))
        return matrix, ((missing * heights / self.noise_at(mz)) ** 2).sum(axis=1)

    def deviations(self, doubt: Floats) -> Floats:
        reach = self.peaks[:, None] * (1 + 1e-6 * RINGING_PPM * np.array([-1, 1]))
        tops = np.maximum.reduceat(np.append(self.values, 0), np.searchsorted(self.peaks, reach).ravel())[::2]
        noise = np.maximum(self._floor / FLOOR_IN_NOISE, RINGING * tops)
        return np.sqrt(noise**2 + (DEVIATION * self.values) ** 2 + doubt**2)

    def shows(self, mz: Floats) -> Bools:
        return self.heights_at(mz) > 0

    def hidden_peaks(self, residual: Floats, doubt: Floats) -> Floats:
        return np.zeros(0)

    def shifts(self, mz: Floats, heights: Floats, others: Floats, doubt: Floats) -> Floats:
        """A centroid counts by its height, and less where the template explains only a part of it."""
        closest = peak_list.nearest(self.peaks, mz)
        weights = self.shows(mz) * heights * np.minimum(heights / self.values[closest], 1) ** 2
        return np.asarray((weights * (self.peaks[closest] - mz)).sum(axis=1) / weights.sum(axis=1))


class Curve(Observed):
    """Profile data, on a grid where every peak is a Gaussian of the same width."""

    def __init__(self, mz: Floats, intensities: Floats, widths: Widths, ppm: float | None) -> None:
        self.widths = widths
        self._start = widths.distance(mz[:1])[0]
        raw = _resampled(self._points(mz), intensities)
        self._baseline, self._noise = baseline_and_noise(raw, SIGMA)
        self.values = raw - self._baseline
        if np.mean(raw == 0) > 0.1:
            self._allow_for_dropped_points(raw)
        self.peaks, self.peak_heights = self._peaks_of(self.values, self._noise)
        near = 0.7e6 / (FWHM * widths.resolution)  # overlaps move an apex by a part of the width
        measured = peak_list.tolerance_ppm(self.peaks, self.peak_heights) if len(self.peaks) else 0
        self.ppm = ppm or float(f"{np.clip(max(near, min(measured, 3 * near)), 2, 500):.2g}")

    def _peaks_of(self, values: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """The m/z and heights of the maxima that stand out."""
        from scipy.signal import find_peaks

        smooth = ndimage.gaussian_filter1d(values, SIGMA / 2)
        tops = find_peaks(smooth, height=2.5 * noise, prominence=2 * noise, wlen=201)[0]
        before, top, after = smooth[tops - 1], smooth[tops], smooth[tops + 1]
        shifts = 0.5 * (after - before) / np.maximum(2 * top - before - after, 1e-9 * top)
        return self.widths.position(self._start + (tops + shifts) / SIGMA), top * np.sqrt(1.25)

    def baseline_at(self, mz: Floats) -> Floats:
        return self._at(self._baseline, mz)

    def heights_at(self, mz: Floats) -> Floats:
        return self._at(self.values, mz)

    def noise_at(self, mz: Floats) -> Floats:
        return np.where(self._points(mz) < len(self.values), self._at(self._noise, mz), np.inf)

    def widths_at(self, mz: Floats) -> Floats:
        return self.widths.sigma(mz)

    def rows(self, mz: Floats, heights: Floats) -> tuple[Any, Floats]:
        return self.gaussians(mz, heights, np.ones(len(mz))), np.zeros(len(mz))

    def gaussians(self, mz: Floats, heights: Floats, stretch: Floats) -> Any:
        """As `rows`, with each template's peaks `stretch` times as wide as usual."""
        templates, peaks = np.nonzero(heights)
        centres, sigmas = self._points(mz[templates, peaks])[:, None], SIGMA * stretch[templates, None]
        reach = int(REACH * stretch.max(initial=1))
        points = np.rint(centres).astype(np.int64) + np.arange(-reach, reach + 1)
        shapes = heights[templates, peaks, None] * np.exp(-0.5 * ((points - centres) / sigmas) ** 2)
        inside = (points >= 0) & (points < len(self.values))
        entries = shapes[inside], (templates[np.nonzero(inside)[0]], points[inside])
        return sparse.csr_array(entries, shape=(len(mz), len(self.values)))

    def deviations(self, doubt: Floats) -> Floats:
        """A peak errs as a whole and its flanks are not Gaussian: its points share its top's deviation."""
        variances = (DEVIATION * np.maximum(self.values, 0)) ** 2 + doubt**2
        spread = ndimage.gaussian_filter1d(ndimage.maximum_filter1d(variances, REACH), SIGMA)
        reach = int(1e-6 * RINGING_PPM * self.widths.resolution * FWHM * SIGMA)
        noise = np.maximum(self._noise, RINGING * ndimage.maximum_filter1d(self.values, 2 * reach + 1))
        return np.asarray(np.sqrt((noise**2 + spread) * np.sqrt(np.pi) * SIGMA))

    def shows(self, mz: Floats) -> Bools:
        return self.heights_at(mz) > 2 * self.noise_at(mz)

    def hidden_peaks(self, residual: Floats, doubt: Floats) -> Floats:
        return self._peaks_of(residual, self.deviations(doubt) / np.sqrt(np.sqrt(np.pi) * SIGMA))[0]

    def shifts(self, mz: Floats, heights: Floats, others: Floats, doubt: Floats) -> Floats:
        """Gauss-Newton on all positions and heights together, so that overlapping ions do not pull."""
        from scipy.sparse.linalg import spsolve

        weights = 1 / self.deviations(doubt)
        widths, moved = self.widths_at(mz[:, :1]), np.zeros((len(mz), 1))
        for _ in range(3):
            centres = mz + moved * widths
            shapes = self.rows(centres, heights)[0]
            ahead, behind = (self.rows(centres + step * widths, heights)[0] for step in (0.1, -0.1))
            design = sparse.vstack([(ahead - behind) / 0.2, shapes]) @ sparse.diags_array(weights)
            residual = weights * (self.values - others - shapes.sum(axis=0))
            damped = design @ design.T + sparse.eye_array(2 * len(mz))
            moved[:, 0] += np.clip(spsolve(damped.tocsc(), design @ residual)[: len(mz)], -0.5, 0.5)
        return (moved * widths)[:, 0]

    def _points(self, mz: Floats) -> Floats:
        return np.asarray(SIGMA * (self.widths.distance(mz) - self._start))

    def _at(self, values: Floats, mz: Floats) -> Floats:
        points = self._points(mz)
        return np.asarray(ndimage.map_coordinates(values, points[None], order=1, mode="nearest"))

    def _allow_for_dropped_points(self, raw: Floats) -> None:
        """Where the instrument has set the noise to zero, its lowest peaks say how high it was."""
        tops = np.flatnonzero((raw[1:-1] > np.maximum(raw[:-2], 0)) & (raw[1:-1] >= raw[2:])) + 1
        if len(tops):
            floor = np.interp(np.arange(len(raw)), tops, peak_list.detection_floor(raw[tops]))
            self._noise = np.maximum(self._noise, floor / FLOOR_IN_NOISE)


def _resampled(points: Floats, intensities: Floats) -> Floats:
    """The mean around each whole number. A gap wider than a peak is a stretch of zeros left out."""
    if points[-1] > MOST_GRID_POINTS:
        raise InputError(
            "The peaks are too narrow for a spectrum of this range. Cut it into parts, lower the resolution, "
            "or have it read as centroids."
        )
    gaps = np.flatnonzero(np.diff(points) > 2 * FWHM * SIGMA)
    edges = np.concatenate([points[gaps] + SIGMA, points[gaps + 1] - SIGMA])
    grid = np.arange(int(points[-1]) + 2) - 0.5
    order = np.argsort(np.concatenate([points, edges]))
    x, y = np.concatenate([points, edges])[order], np.concatenate([intensities, np.zeros(len(edges))])[order]
    knots = np.union1d(x, grid)
    heights = np.interp(knots, x, y)
    areas = np.append(np.diff(knots) * (heights[1:] + heights[:-1]) / 2, 0)
    return np.add.reduceat(areas, np.searchsorted(knots, grid))[:-1]
