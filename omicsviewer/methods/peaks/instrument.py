"""What a run shows of the instrument: how far its centroids scatter, and the weakest signal it stores."""

from typing import Any

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.run import Run

SAMPLED_POINTS = 20_000
MIN_POINTS = 20
STRONG = 15  # times the noise
NOISE_PER_THRESHOLD = 2 / 3
TOLERANCE_SIGMAS = 4.0


def noise_level(intensities: Floats) -> float:
    """From the weakest signal that is commonly stored: thresholds are set just above the noise."""
    return NOISE_PER_THRESHOLD * float(np.quantile(_thinned(intensities), 0.05))


def mz_scatter(run: Run) -> tuple[float, float] | None:
    """A tolerance in ppm, and its floor in Da, that hold an ion's centroids; None if no ion persists.

    The upper half of the mass range gives the first and the lowest quarter the second, since error in ppm
    grows toward low masses on time-of-flight and quadrupole instruments.
    """
    # Only strong points are surely ions: in dense data a weak point's nearest neighbour is chance.
    strong = min(STRONG * noise_level(run.intensities), np.quantile(_thinned(run.intensities), 0.9))
    points = np.flatnonzero((run.intensities >= strong) & (run.scans > 0) & (run.scans < len(run.times) - 1))
    points = _thinned(points)
    if len(points) < MIN_POINTS:
        return None
    mz = run.mz[points]
    steps = _steps_to_adjacent_scans(run, points) / mz
    larger = steps.max(axis=0)
    grid = _grid_step(run.mz)
    limit = np.clip(3 * _tolerance(steps.min(axis=0)), 2e-5, 2e-3)
    persists = larger * mz <= np.clip(limit * mz, 2.5 * grid, 0.5)
    if persists.sum() < MIN_POINTS:
        return None
    mz, steps = mz[persists], steps[:, persists]
    quarter, half = len(mz) // 4, len(mz) // 2
    floor = max(_tolerance(steps[:, :quarter] * mz[:quarter]), 2.5 * grid)
    return 1e6 * _tolerance(steps[:, half:]), floor


def _thinned(values: Any) -> Any:
    return values[:: 1 + len(values) // SAMPLED_POINTS]


def _tolerance(steps: Floats) -> float:
    """From the sizes of differences between two centroids, of which 80 % are under 1.81 sigma.

    Where centroids snap to the detector's bins most differences are 0; the others then give a bin's size.
    """
    moves = steps[steps > 0]
    two_bins = 2.5 * np.median(moves) if len(moves) > 0.05 * steps.size else 0
    return float(max(TOLERANCE_SIGMAS * np.quantile(steps, 0.8) / 1.81, two_bins))


def _steps_to_adjacent_scans(run: Run, points: Ints) -> Floats:
    """(2, points) Da to the nearest centroid in the scan before and in the scan after."""
    stride = 4 * run.mz[-1]
    keys = np.sort(run.scans * stride + run.mz)
    targets = (run.scans[points] + np.array([[-1], [1]])) * stride + run.mz[points]
    above = np.searchsorted(keys, targets).clip(1, len(keys) - 1)
    return np.minimum(np.abs(keys[above] - targets), np.abs(keys[above - 1] - targets))


def _grid_step(mz: Floats) -> float:
    """The step to which the sorted masses were rounded, or 0 if they were not."""
    gaps = np.diff(mz)
    steps = gaps[gaps > 0]
    if not MIN_POINTS <= len(steps) <= len(gaps) / 2:
        return 0.0
    step = float(np.median(steps))
    return step if step < 0.3 and np.quantile(steps, 0.1) > step / 2 else 0.0
