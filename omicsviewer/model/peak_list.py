"""Peaks or targets that come from outside."""

from dataclasses import dataclass, replace

from omicsviewer.model.peaks import Peaks


@dataclass(frozen=True)
class PeakList:
    """What the file does not give is NaN. With `runs`, a row is a peak of one run; without, a target."""

    source: str  # the file's name
    peaks: Peaks
    runs: tuple[str, ...] = ()  # one for each row
    names: tuple[str, ...] = ()  # one for each row, or none
    unit_stated: bool = False  # otherwise its times may be minutes

    def from_minutes(self) -> "PeakList":
        old = self.peaks
        peaks = replace(old, apex=60 * old.apex, start=60 * old.start, end=60 * old.end, width=60 * old.width)
        return replace(self, peaks=peaks, unit_stated=True)
