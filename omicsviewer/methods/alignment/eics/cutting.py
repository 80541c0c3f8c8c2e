"""Cuts the EICs of all features out of one run, and gives stored EICs their times back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.feature import Eics
from omicsviewer.model.peaks import Correction
from omicsviewer.model.run import Run


@dataclass(frozen=True)
class ScanTimes:
    """The raw and corrected time of every scan of a cohort, its runs end to end."""

    raw: Floats
    corrected: Floats
    offsets: Ints  # (runs + 1,)

    @classmethod
    def of(cls, raw: Floats, offsets: Ints, corrections: Sequence[Correction]) -> "ScanTimes":
        runs = np.split(raw, offsets[1:-1])
        corrected = [
            correction.to_corrected(times) for correction, times in zip(corrections, runs, strict=True)
        ]
        return cls(raw, np.concatenate(corrected), offsets)

    def windows(self, starts: Floats, ends: Floats) -> tuple[Ints, Ints]:
        """The first scan and the number of scans of each corrected window in each run: two (runs, windows)."""
        first, counts = np.empty((2, len(self.offsets) - 1, len(starts)), np.int32)
        for run, times in enumerate(np.split(self.corrected, self.offsets[1:-1])):
            first[run] = np.searchsorted(times, starts)
            counts[run] = np.searchsorted(times, ends, side="right") - first[run]
        return first, counts

    def eics(self, first_scans: Ints, counts: Ints, intensities: Floats) -> Eics:
        """Past a run's last scan, times go on at its mean interval."""
        begins, lasts = self.offsets[:-1], self.offsets[1:] - 1
        wanted = (begins + first_scans)[:, None] + np.arange(intensities.shape[1])
        scans = np.minimum(wanted, lasts[:, None])
        spans = self.raw[lasts] - self.raw[begins]
        interval = np.where(spans > 0, spans / np.maximum(lasts - begins, 1), 1.0)
        beyond = (wanted - scans) * interval[:, None]
        return Eics(
            self.raw[scans] + beyond, self.corrected[scans] + beyond, intensities, counts.astype(np.int64)
        )


def cut_eics(run: Run, mz_ranges: Floats, first_scans: Ints, counts: Ints, offsets: Ints) -> Floats:
    """The EICs of (features, 2) m/z ranges, end to end: that of feature i starts at `offsets[i]`."""
    lows, highs = (
        np.searchsorted(run.mz, mz_ranges[:, 0]),
        np.searchsorted(run.mz, mz_ranges[:, 1], side="right"),
    )
    eics = np.zeros(offsets[-1], np.float32)
    _accumulate(run.scans, run.intensities, lows, highs, first_scans, counts, offsets, eics)
    return eics


@njit(nogil=True, cache=True)
def _accumulate(
    scans: Ints,
    intensities: Floats,
    lows: Ints,
    highs: Ints,
    first: Ints,
    counts: Ints,
    offsets: Ints,
    eics: Floats,
) -> None:
    for feature in range(len(lows)):
        for point in range(lows[feature], highs[feature]):
            place = scans[point] - first[feature]
            if 0 <= place < counts[feature]:
                eics[offsets[feature] + place] += intensities[point]
