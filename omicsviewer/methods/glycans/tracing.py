"""Follows a mass from scan to scan, and keeps account of the signal that ions have already explained."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.run import Run

SMOOTHING = 0.15  # sigma, in typical peak widths: it widens a peak by 6 %
LEAST_SMOOTHING = 0.7  # scans


def smoothed(traces: Floats, width: float) -> Floats:
    """Along the last axis. `width` is that of a typical peak, in scans."""
    result: Floats = gaussian_filter1d(traces, max(SMOOTHING * width, LEAST_SMOOTHING), mode="nearest")
    return result


def width_in_scans(times: Floats, width: float) -> float:
    return min(width / float(np.median(np.diff(times))), len(times)) if len(times) > 1 else 1.0


class Tracer:
    """The centroids of a run. Point -1 stands for a scan without one, and has no intensity."""

    def __init__(self, run: Run) -> None:
        self._scans = run.scans
        self._stride = 2 * float(run.mz[-1]) + 100
        # A stable sort of 16-bit keys takes linear time, and leaves m/z ascending within each scan.
        self._by_scan = np.argsort(run.scans.astype(np.min_scalar_type(len(run.times))), kind="stable")
        self._keys = np.r_[-np.inf, (run.scans * self._stride + run.mz)[self._by_scan], np.inf]
        self._by_scan = np.r_[-1, self._by_scan, -1]
        self.mz = np.append(run.mz, np.inf)
        self.intensities = np.append(run.intensities, np.float32(0))
        self.unexplained = self.intensities.copy()

    def trace(self, mz: Floats, half_width: float, scans: Ints) -> Ints:
        """(masses, scans): the centroid nearest to each mass in each scan, if one is within `half_width` Da.

        Taking the nearest, and not the sum over a window, keeps apart two ions that the instrument resolved.
        """
        targets = scans[:, None] * self._stride + mz
        above = np.searchsorted(self._keys, targets)
        nearest = above - (targets - self._keys[above - 1] < self._keys[above] - targets)
        return np.where(np.abs(self._keys[nearest] - targets) <= half_width, self._by_scan[nearest], -1).T

    def remainder(self, mz: float, half_width: float, first: int, last: int) -> tuple[float, float]:
        """The share of the signal in a box that is still unexplained, and the median m/z of that part."""
        low, high = np.searchsorted(self.mz, (mz - half_width, mz + half_width))
        scans = self._scans[low:high]
        points = low + np.flatnonzero((scans >= first) & (scans <= last))
        running = np.cumsum(self.unexplained[points], dtype=float)
        if len(points) == 0 or running[-1] <= 0:
            return 0.0, mz
        median = self.mz[points[np.searchsorted(running, running[-1] / 2)]]
        return float(running[-1] / self.intensities[points].sum()), float(median)

    def explain(self, points: Ints, intensities: Floats) -> None:
        self.unexplained[points] = np.maximum(self.unexplained[points] - intensities, 0)
