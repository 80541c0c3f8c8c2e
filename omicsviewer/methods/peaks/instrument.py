"""What a run shows of the instrument: how far its centroids scatter, and the weakest signal it stores."""

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.run import Run

SAMPLED_POINTS = 20_000
MIN_POINTS = 20
TOLERANCE_SIGMAS = 4.0


def noise_level(intensities: Floats) -> float:
    """The weakest signal that is commonly stored. Instruments set their threshold near their noise."""
    return float(np.quantile(intensities[:: 1 + len(intensities) // 200_000], 0.05))


def mz_scatter(run: Run) -> tuple[float, float] | None:
    """A tolerance in ppm, and its floor in Da, that hold an ion's centroids; None if no ion persists.

    The upper half of the mass range gives the first and the lowest quarter the second, since error in ppm
    grows toward low masses on time-of-flight and quadrupole instruments.
    """
    inner = np.flatnonzero((run.scans > 0) & (run.scans < len(run.times) - 1))
    points = inner[:: 1 + len(inner) // SAMPLED_POINTS]
    if len(points) < MIN_POINTS:
        return None
    mz = run.mz[points]
    steps = np.abs(_steps_to_adjacent_scans(run, points)) / mz
    larger = steps.max(axis=0)
    strong = run.intensities[points] >= np.quantile(run.intensities[points], 0.95)
    grid = _grid_step(run.mz)
    # Strong points are surely ions. Their scatter tells a weak ion's next centroid from a chance neighbour.
    limit = np.maximum(np.clip(15 * np.median(larger[strong]), 1e-5, 2e-3), 2.5 * grid / mz)
    persists = (larger <= limit) & (larger * mz < 0.5)
    if persists.sum() < MIN_POINTS:
        return None
    mz, steps = mz[persists], steps[:, persists]
    quarter, half = len(mz) // 4, len(mz) // 2
    floor = max(_tolerance(steps[:, :quarter] * mz[:quarter]), 1.5 * grid)
    return 1e6 * _tolerance(steps[:, half:]), floor


def _tolerance(steps: Floats) -> float:
    """From the sizes of differences between two centroids, of which 80 % are under 1.81 sigma."""
    return TOLERANCE_SIGMAS * float(np.quantile(steps, 0.8)) / 1.81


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
