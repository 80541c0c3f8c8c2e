"""Gathers the MS1 scans that a reader finds, in any order, into a Scans."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.problems import Damaged, Refusal, TooLarge
from omicsviewer.formats.runs.source import Source
from omicsviewer.model.arrays import Floats
from omicsviewer.model.run import Scans

NO_POINTS = np.empty(0, np.float32)


class Scan(NamedTuple):
    time: float | None  # s
    polarity: int
    profile: bool
    mz: Floats
    intensities: Floats


class Collector:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.acquired = ""
        self.scans: list[Scan] = []
        self._points = 0

    def add(self, scan: Scan) -> None:
        if len(scan.mz) != len(scan.intensities):
            raise Damaged(f"a scan has {len(scan.mz)} m/z values but {len(scan.intensities)} intensities")
        if scan.time is not None and not math.isfinite(scan.time):
            raise Damaged(f"a scan has the time {scan.time}")
        self._points += len(scan.mz)
        self._keep_to_limits(scan)
        if scan.time is not None or len(scan.mz):
            self.scans.append(scan)

    def _keep_to_limits(self, scan: Scan) -> None:
        problems.require_scan_size(len(scan.mz))
        if len(self.scans) >= problems.RUN_SCANS:
            raise TooLarge(f"{problems.RUN_SCANS:,} MS1 scans a run")
        if self._points > problems.RUN_POINTS:
            raise TooLarge(f"{problems.RUN_POINTS:,} MS1 points a run")
        if self._points > problems.POINTS_ALLOWANCE + problems.POINTS_A_BYTE * self.source.consumed:
            raise TooLarge(f"{problems.POINTS_A_BYTE} points for each byte of the file")
        self.source.check()

    def require_times(self) -> None:
        """A lone spectrum needs no time; the scans of a run do."""
        if len(self.scans) > 1 and any(scan.time is None for scan in self.scans):
            raise Refusal(f"has MS1 scans without a retention time. {problems.CONVERT}")

    def finish(self) -> Scans:
        self.require_times()
        scans, self.scans = sorted(self.scans, key=lambda scan: scan.time or 0.0), []
        offsets = np.cumsum([0, *(len(scan.mz) for scan in scans)], dtype=np.int64)
        single = all(scan.intensities.dtype.char == "f" for scan in scans)
        result = Scans(
            times=np.array([scan.time or 0.0 for scan in scans], np.float64),
            polarities=np.array([scan.polarity for scan in scans], np.int8),
            offsets=offsets,
            mz=np.empty(offsets[-1], np.float64),
            intensities=np.empty(offsets[-1], np.float32 if single else np.float64),
            profile=any(scan.profile for scan in scans),
            acquired=self.acquired,
        )
        with np.errstate(invalid="ignore"):  # widening a signalling NaN warns
            while scans:  # each scan is let go once copied, so that a large run is not held twice
                self.source.check()
                scan = scans.pop()
                _copy_sorted(scan, *result.spectrum(len(scans)))
        return result


def _copy_sorted(scan: Scan, mz: Floats, intensities: Floats) -> None:
    mz[:], intensities[:] = scan.mz, scan.intensities
    if not (mz[1:] >= mz[:-1]).all():
        order = np.argsort(mz, kind="stable")
        mz[:], intensities[:] = mz[order], intensities[order]


def iso_time(text: str) -> str:
    """One spelling for each ISO 8601 time; empty for anything else."""
    try:
        return datetime.fromisoformat(text.strip()).isoformat()
    except ValueError:
        return ""
