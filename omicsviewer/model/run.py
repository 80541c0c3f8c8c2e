"""One LC-MS run: as read from its file, and sorted by m/z for cutting out chromatograms."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Scans:
    """The MS1 scans of a file in time order, with every stored point. m/z ascends within a scan."""

    times: Floats  # (scans,) s; two scans may share a time
    polarities: Ints  # (scans,) +1, -1, or 0 where the file does not say
    offsets: Ints  # (scans + 1,): scan i holds points offsets[i]:offsets[i + 1]
    mz: Floats
    intensities: Floats
    profile: bool = False  # True when the points sample peak shapes and are not centroids
    acquired: str = ""  # ISO 8601, empty where the file does not say

    def spectrum(self, scan: int) -> tuple[Floats, Floats]:
        points = slice(self.offsets[scan], self.offsets[scan + 1])
        return self.mz[points], self.intensities[points]


@dataclass(frozen=True)
class Run:
    """The centroids of one polarity, sorted by m/z, so that an EIC is a binary search and a slice."""

    times: Floats  # (scans,) s, strictly increasing
    mz: Floats  # (points,) float64, ascending
    intensities: Floats  # (points,) float32, positive
    scans: Ints  # (points,) int32: the scan that each point belongs to

    @classmethod
    def from_points(cls, times: Floats, mz: Floats, intensities: Floats, scans: Ints) -> "Run":
        order = np.argsort(mz, kind="stable")
        return cls(
            np.asarray(times, np.float64),
            mz[order].astype(np.float64, copy=False),
            intensities[order].astype(np.float32, copy=False),
            scans[order].astype(np.int32, copy=False),
        )

    def eic(self, mz_low: float, mz_high: float) -> Floats:
        """Summed intensity in each scan between two m/z values."""
        points = slice(np.searchsorted(self.mz, mz_low), np.searchsorted(self.mz, mz_high, side="right"))
        return np.bincount(self.scans[points], self.intensities[points], len(self.times)).astype(np.float64)

    def spectrum(self, scan: int) -> tuple[Floats, Floats]:
        points = np.flatnonzero(self.scans == scan)
        return self.mz[points], self.intensities[points]

    def total_ion_current(self) -> Floats:
        return np.bincount(self.scans, self.intensities, len(self.times)).astype(np.float64)

    def base_peak(self) -> Floats:
        highest = np.zeros(len(self.times), np.float32)
        np.maximum.at(highest, self.scans, self.intensities)
        return highest
