"""One spectrum from several scans."""

import numpy as np

from omicsviewer.methods.peaks.centroid import GAP
from omicsviewer.methods.peaks.detection import FALLBACK_TOLERANCE
from omicsviewer.methods.peaks.instrument import mz_scatter
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run, Scans
from omicsviewer.study.annotation.records import TimeRange

Points = tuple[Floats, Floats]  # m/z, rising, and intensities
_POINTS_IN_A_PEAK = 2  # a scan with more points than this for each centroid is a profile


def spectrum_of(
    scans: Scans, run: Run, polarity: int, chosen: TimeRange | None, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """m/z, intensities, and the times of the scans that were summed. `run` has the centroids of `scans`."""
    first, stop = _between(run.times, chosen) if chosen and len(run.times) > 1 else (0, len(run.times))
    times = run.times[first:stop]
    own = np.isin(scans.times, times) & (scans.polarities != -polarity)
    spectra = [_finite(*scans.spectrum(scan)) for scan in np.flatnonzero(own).tolist()]
    if len(spectra) == 1:
        return *spectra[0], times
    pooled = (run.scans >= first) & (run.scans < stop)
    if sum(len(mz) for mz, _ in spectra) > _POINTS_IN_A_PEAK * pooled.sum():
        return *summed_profiles(spectra, progress), times
    scatter = mz_scatter(run) if len(run.mz) else None
    ppm = scatter[0] if scatter else FALLBACK_TOLERANCE
    return *summed_centroids(run.mz[pooled], run.intensities[pooled], ppm, progress), times


def _between(times: Floats, chosen: TimeRange) -> tuple[int, int]:
    """A range that falls between two scans takes the nearer."""
    start, end = chosen
    first, stop = int(np.searchsorted(times, start)), int(np.searchsorted(times, end, side="right"))
    if first < stop:
        return first, stop
    distances = np.abs(times - (start + end) / 2)
    if first in (0, len(times)) and min(abs(times[0] - end), abs(times[-1] - start)) > np.diff(times).min():
        raise InputError(
            f"it has no scan from {start:g} to {end:g} s. "
            f"Choose times, in seconds, from {times[0]:.1f} to {times[-1]:.1f}."
        )
    return int(distances.argmin()), int(distances.argmin()) + 1


def _finite(mz: Floats, intensities: Floats) -> Points:
    good = np.isfinite(mz) & np.isfinite(intensities) & (mz > 0)
    return mz[good].astype(np.float64), intensities[good].astype(np.float64)


def summed_profiles(spectra: list[Points], progress: Progress) -> Points:
    """On the points of the fullest scan, and of the others where that one leaves its zeros out."""
    spectra = sorted((s for s in spectra if len(s[0]) > 2), key=lambda s: -len(s[0]))
    if not spectra:
        return np.empty(0), np.empty(0)
    grid = spectra[0][0]
    for mz, _ in spectra[1:]:
        progress.check()
        above = np.searchsorted(grid, mz).clip(1, len(grid) - 1)
        distance = np.minimum(np.abs(grid[above] - mz), np.abs(grid[above - 1] - mz))
        grid = np.union1d(grid, mz[distance > 0.75 * _local_steps(mz)])
    total = np.zeros(len(grid))
    for mz, intensities in spectra:
        progress.check()
        steps, local = np.diff(mz), _local_steps(mz)
        is_gap = steps > GAP * np.maximum(local[:-1], local[1:])
        interval = (np.searchsorted(mz, grid, side="right") - 1).clip(0, len(steps) - 1)
        sampled = ~is_gap[interval] | (grid == mz[interval]) | (grid == mz[interval + 1])
        total += np.interp(grid, mz, intensities, left=0, right=0) * sampled
    return grid, total


def _local_steps(mz: Floats) -> Floats:
    """The distance from each point to its nearer neighbour."""
    steps = np.diff(mz, prepend=-np.inf, append=np.inf)
    return np.asarray(np.minimum(steps[:-1], steps[1:]))


def summed_centroids(mz: Floats, intensities: Floats, ppm: float, progress: Progress) -> Points:
    """From the pooled centroids, rising in m/z. The strongest left takes all within `ppm`, so none chain."""
    first = np.searchsorted(mz, mz * (1 - 1e-6 * ppm))
    stop = np.searchsorted(mz, mz * (1 + 1e-6 * ppm), side="right")
    owners = np.where(stop - first == 1, np.arange(len(mz)), -1)
    for done, point in enumerate(np.argsort(-intensities, kind="stable").tolist()):
        if done % 20_000 == 0:
            progress.check()
        if owners[point] < 0:
            near = owners[first[point] : stop[point]]
            near[near < 0] = point
    groups = np.unique(owners, return_inverse=True)[1]
    sums = np.bincount(groups, intensities)
    centres = np.bincount(groups, intensities * mz) / sums
    order = np.argsort(centres, kind="stable")
    return centres[order], sums[order].astype(np.float64)
