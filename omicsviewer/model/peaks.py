"""The peaks of one run, and the smooth warp that puts the run on the cohort's time axis."""

from dataclasses import dataclass, fields

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Peaks:
    """Parallel arrays, one entry a peak. Times are raw seconds."""

    mz: Floats
    apex: Floats
    start: Floats
    end: Floats
    width: Floats  # full width at half height
    height: Floats
    area: Floats
    signal_to_noise: Floats

    def __len__(self) -> int:
        return len(self.mz)

    def take(self, which: Ints | Bools) -> "Peaks":
        return Peaks(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def empty(cls) -> "Peaks":
        return cls(*(np.empty(0) for _ in fields(cls)))


@dataclass(frozen=True)
class Correction:
    """A rising, piecewise linear map from raw to corrected time; a constant shift beyond its knots."""

    raw: Floats
    corrected: Floats
    anchors: int = 0  # how many features it was fitted to

    @classmethod
    def identity(cls) -> "Correction":
        return cls(np.zeros(1), np.zeros(1))

    def to_corrected(self, raw: Floats) -> Floats:
        return raw + np.interp(raw, self.raw, self.corrected - self.raw)

    def to_raw(self, corrected: Floats) -> Floats:
        return corrected + np.interp(corrected, self.corrected, self.raw - self.corrected)
