"""Tolerance, peak width and noise of a run, from the data."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.peaks.detection import PeakParameters, estimate_peak_parameters
from omicsviewer.model.arrays import Floats
from omicsviewer.model.run import Run

SIGNAL_TO_NOISE = 2.0  # lower than for lone peaks, since isotopes must confirm each
CROWDED = 0.05  # chance of a centroid within the tolerance of any m/z, from which noise passes for ions
OVER_CHANCE = 2.0
BETWEEN_ISOTOPES = 0.43  # Da; a step that leads to no related peak
MOST_POINTS = 600_000
STRIPS = 20


def peak_settings(run: Run, ppm: float | None) -> PeakParameters:
    """As peak detection estimates them, unless noise so outnumbers ions that it has set the tolerance."""
    run = _strips(run)
    given = PeakParameters(mz_tolerance=ppm, signal_to_noise=SIGNAL_TO_NOISE)
    settings = estimate_peak_parameters([run], given)
    if ppm is not None:
        return settings
    keys = np.sort(_keys(run, run.mz, 0))
    by_chance = _distances(keys, _keys(run, run.mz + BETWEEN_ISOTOPES, 0)) / run.mz
    reach = np.quantile(by_chance, CROWDED)
    if 1e-6 * (settings.mz_tolerance or 0) <= reach:
        return settings
    before, after = (_distances(keys, _keys(run, run.mz, step)) / run.mz <= reach for step in (-1, 1))
    lasting = before & after
    if lasting.mean() < OVER_CHANCE * CROWDED**2:
        return settings
    ions = Run(run.times, run.mz[lasting], run.intensities[lasting], run.scans[lasting])
    tight = estimate_peak_parameters([ions], replace(given, peak_width=1.0))
    return estimate_peak_parameters(
        [run], replace(given, mz_tolerance=tight.mz_tolerance, mz_floor=tight.mz_floor)
    )


def width_in_scans(run: Run, settings: PeakParameters) -> float:
    return min((settings.peak_width or 0.0) / float(np.median(np.diff(run.times))), len(run.times))


def _strips(run: Run) -> Run:
    """Of a large run, strips of m/z spread over its range."""
    if len(run.mz) <= MOST_POINTS:
        return run
    length = MOST_POINTS // STRIPS
    starts = np.linspace(0, len(run.mz) - length, STRIPS).astype(np.int64)
    points = (starts[:, None] + np.arange(length)).ravel()
    return Run(run.times, run.mz[points], run.intensities[points], run.scans[points])


def _keys(run: Run, mz: Floats, step: int) -> Floats:
    """Numbers that sort by scan, then by m/z."""
    keys: Floats = (run.scans + step) * 4 * (run.mz[-1] + BETWEEN_ISOTOPES) + mz
    return keys


def _distances(keys: Floats, targets: Floats) -> Floats:
    above = np.searchsorted(keys, targets).clip(max=len(keys) - 1)
    distances: Floats = np.minimum(np.abs(keys[above] - targets), np.abs(keys[above - 1] - targets))
    return distances
