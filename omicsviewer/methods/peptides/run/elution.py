"""The elution peaks of a run, and their profiles. Candidates are proposed from these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from omicsviewer.methods.peaks.detection import PeakParameters, detect_peaks, estimate_peak_parameters
from omicsviewer.methods.peptides.run.lines import TINY, read_lines
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.run import Run

SIGNAL_TO_NOISE = 2.0  # lower than for lone peaks, since isotopes must confirm each
PADDING = 3  # peak widths of empty scans
SMOOTHING = 0.15  # sigma, in peak widths
BATCH_CELLS = 20_000  # peaks times scans; a batch takes a small part of a second


@dataclass(frozen=True)
class Sources:
    """Elution peaks of about one length."""

    mz: Floats
    first: Ints  # scans
    stop: Ints
    profiles: Floats  # (peaks, scans) from `first` on, 1 at the apex and 0 from `stop` on


def peak_settings(run: Run, ppm: float | None) -> PeakParameters:
    """Tolerance, peak width and noise, from the data."""
    given = PeakParameters(mz_tolerance=ppm, signal_to_noise=SIGNAL_TO_NOISE)
    return estimate_peak_parameters([run], given)


def width_in_scans(run: Run, settings: PeakParameters) -> float:
    return min((settings.peak_width or 0.0) / float(np.median(np.diff(run.times))), len(run.times))


def find_elution_peaks(run: Run, settings: PeakParameters) -> tuple[Floats, Ints, Ints]:
    """m/z, first scan and stop scan of each, the shortest first.

    Empty scans are put at both ends, so that a peak which the run cuts short is still a peak.
    """
    count = int(PADDING * width_in_scans(run, settings)) + 5
    steps = np.median(np.diff(run.times)) * np.arange(1, count + 1)
    times = np.concatenate([run.times[0] - steps[::-1], run.times, run.times[-1] + steps])
    peaks = detect_peaks(replace(run, times=times, scans=run.scans + np.int32(count)), settings)
    first, stop = np.searchsorted(run.times, peaks.start), np.searchsorted(run.times, peaks.end, side="right")
    order = np.argsort(stop - first, kind="stable")
    return peaks.mz[order], first[order], stop[order]


def in_batches(run: Run, settings: PeakParameters, mz: Floats, first: Ints, stop: Ints) -> Iterator[Sources]:
    """The peaks of `find_elution_peaks` with their profiles."""
    start = 0
    while start < len(mz):
        lengths = (stop - first)[start : start + BATCH_CELLS]
        count = max(np.count_nonzero(lengths * np.arange(1, len(lengths) + 1) <= BATCH_CELLS), 1)
        batch = slice(start, start + count)
        signal = read_lines(run, settings, mz[batch], first[batch], stop[batch], lengths[count - 1]).signal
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
