"""The elution peaks of a run, and their profiles. Candidates are proposed from these."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks
from omicsviewer.methods.peptides.run.lines import TINY, read_lines
from omicsviewer.methods.peptides.run.settings import width_in_scans
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run

PADDING = 3  # peak widths of empty scans
SMOOTHING = 0.15  # sigma, in peak widths
SLAB = 500_000  # centroids searched between two looks at Cancel
SLAB_MARGIN = 0.5  # Da
BATCH_CELLS = 20_000  # peaks times scans; a batch takes a small part of a second


@dataclass(frozen=True)
class Sources:
    """Elution peaks of about one length."""

    mz: Floats
    first: Ints  # scans
    stop: Ints
    profiles: Floats  # (peaks, scans) from `first` on, 1 at the apex and 0 from `stop` on


def find_elution_peaks(run: Run, settings: PeakParameters, progress: Progress) -> tuple[Floats, Ints, Ints]:
    """m/z, first scan and stop scan of each, the shortest first.

    Empty scans are put at both ends, so that a peak which the run cuts short is still a peak.
    """
    count = int(PADDING * width_in_scans(run, settings)) + 5
    steps = np.median(np.diff(run.times)) * np.arange(1, count + 1)
    times = np.concatenate([run.times[0] - steps[::-1], run.times, run.times[-1] + steps])
    cuts = [0.0, *run.mz[SLAB::SLAB], np.inf]
    found = []
    for done, (low, high) in enumerate(pairwise(cuts)):
        progress.report("Finding elution peaks", done, len(cuts) - 1)
        slab = slice(*np.searchsorted(run.mz, [low - SLAB_MARGIN, high + SLAB_MARGIN]))
        padded = Run(times, run.mz[slab], run.intensities[slab], run.scans[slab] + np.int32(count))
        peaks = detect_peaks(padded, settings)
        found.append(np.array([peaks.mz, peaks.start, peaks.end])[:, (peaks.mz >= low) & (peaks.mz < high)])
    mz, start, end = np.hstack(found)
    first, stop = np.searchsorted(run.times, start), np.searchsorted(run.times, end, side="right")
    order = np.argsort(stop - first, kind="stable")
    order = order[(stop - first)[order] > 1]
    return mz[order], first[order], stop[order]


def in_batches(run: Run, settings: PeakParameters, mz: Floats, first: Ints, stop: Ints) -> Iterator[Sources]:
    """The peaks of `find_elution_peaks` with their profiles."""
    start = 0
    while start < len(mz):
        lengths = (stop - first)[start : start + BATCH_CELLS]
        count = max(int((lengths * np.arange(1, len(lengths) + 1) <= BATCH_CELLS).sum()), 1)
        batch = slice(start, start + count)
        half_width = settings.mz_half_width(mz[batch])
        signal = read_lines(run, mz[batch], half_width, first[batch], stop[batch], lengths[count - 1]).signal
        profiles = as_profiles(signal, lengths[:count], width_in_scans(run, settings))
        yield Sources(mz[batch], first[batch], stop[batch], profiles)
        start += count


def as_profiles(signal: Floats, lengths: Ints, width: float) -> Floats:
    """Smoothed rows with an apex of 1. No shape is assumed."""
    inside = np.arange(signal.shape[1]) < lengths[:, None]
    sigma = max(SMOOTHING * width, 0.5)
    smooth, weight = (gaussian_filter1d(rows, sigma, mode="constant") for rows in (signal, inside * 1.0))
    smooth = inside * smooth / (weight + TINY)
    profiles: Floats = smooth / (smooth.max(axis=1, keepdims=True) + TINY)
    return profiles
