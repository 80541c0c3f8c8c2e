"""SPM's first part (S1 of appendix B): the area and shape of every EIC. It never sees a label."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.spm.convergence import Convergence, Monitor
from omicsviewer.methods.purification.spm.parameters import SpmParameters
from omicsviewer.methods.purification.spm.sampler import QUANTITIES, Chain, advance
from omicsviewer.methods.purification.spm.shape import cumulative_table, inside
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

FEWEST_SCANS = 7  # a curve has four unknowns, and the two outer scans are not fitted
PEAKS_AT_ONCE = 100_000  # peaks times sweeps between two looks at Cancel
MOST_DRAWS = 50_000_000  # of one feature, held in memory


@dataclass(frozen=True)
class Scans:
    areas: Floats  # (features, samples): the table, linear, NaN for missing
    shares: tuple[Floats, ...]  # for each feature (samples, scans), as `scan_shares` gives them


@dataclass(frozen=True)
class PeakFits:
    """A peak with too few scans to fit keeps the table's area, and has NaN for the rest."""

    areas: Floats  # (features, samples): posterior means, in the table's unit
    errors: Floats  # (features, samples): their posterior standard deviations
    shapes: (
        Floats  # (features, samples, 4): the three numbers of `shape`, and the curve's area over the peak's
    )
    convergence: Convergence


def fit_peaks(
    scans: Scans, parameters: SpmParameters | None = None, *, seed: int = 0, progress: Progress | None = None
) -> PeakFits:
    """Fit equation 4.8 to every EIC.

    The first and the last scan hold all that a run's own bounds take in beyond the feature's, so no curve
    describes them. They are added to the fitted area as they were measured.
    """
    parameters, progress = parameters or SpmParameters(), progress or Progress()
    warm_up = parameters.draws // 3
    sweeps = warm_up + parameters.draws
    usable = _usable(scans, parameters.chains * sweeps)
    areas, errors = scans.areas.astype(float), np.full(scans.areas.shape, np.nan, np.float32)
    shapes = np.full((*areas.shape, 4), np.nan, np.float32)
    monitor = Monitor(parameters.chains, sweeps, warm_up)
    for feature, samples in usable.items():
        progress.report("Fitting peak shapes", feature, len(areas))
        values = scans.shares[feature][samples] * areas[feature, samples, None]
        inner, rng = values[:, 1:-1], np.random.default_rng([seed, feature])
        unit = inner.sum(axis=1).mean()
        draws = sample(inner / unit, parameters.chains, sweeps, rng, progress)
        monitor.add(feature, samples, draws)
        means = draws[:, warm_up:].mean(axis=(0, 1))
        areas[feature, samples] = unit * means[0] + values[:, 0] + values[:, -1]
        errors[feature, samples] = unit * draws[:, warm_up:, 0].std(axis=(0, 1))
        fitted_part = unit * means[0] / areas[feature, samples]
        shapes[feature, samples] = _on_whole_peak(means[1:4].T, fitted_part, values.shape[1])
    return PeakFits(areas, errors, shapes, monitor.result())


def sample(values: Floats, chains: int, sweeps: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """(chains, sweeps, quantities, runs) from one feature's (runs, scans), whose mean area is 1."""
    values = np.ascontiguousarray(values, float)
    draws = np.empty((chains, sweeps, len(QUANTITIES), len(values)))
    step = max(PEAKS_AT_ONCE // len(values), 2)
    for own in draws:
        chain = Chain.start(values, rng)
        for first in range(0, sweeps, step):
            progress.check()
            advance(values, chain, cumulative_table(), own[first : first + step], first, rng)
    return draws


def _on_whole_peak(shapes: Floats, fitted_part: Floats, count: int) -> Floats:
    """Move (runs, 3) shapes from the axis of the inner scans to that of all `count`."""
    span = (count - 2) / count
    centre, log_width, tailing = shapes.T
    return np.column_stack(
        [1 / count + span * centre, log_width + np.log(span), tailing, fitted_part / inside(shapes)]
    )


def _usable(scans: Scans, draws_of_a_peak: int) -> dict[int, list[int]]:
    """The samples that have a peak to fit, by feature."""
    features, count = scans.areas.shape
    if len(scans.shares) != features or any(len(shares) != count for shares in scans.shares):
        raise InputError("The scans are not those of this table. Choose the table Areas.")
    if draws_of_a_peak * len(QUANTITIES) * count > MOST_DRAWS:
        raise InputError(f"SPM cannot hold so many draws for {count:,} samples. Lower Draws or Chains.")
    usable = {}
    for feature, (areas, shares) in enumerate(zip(scans.areas, scans.shares, strict=True)):
        found = np.isfinite(areas) & (areas > 0) & (shares[:, 1:-1].sum(axis=1) > 0)
        if shares.shape[1] >= FEWEST_SCANS and found.any():
            usable[feature] = np.flatnonzero(found).tolist()
    if not usable:
        raise InputError(f"SPM needs peaks of {FEWEST_SCANS} scans or more, and there are none. Choose IPM.")
    return usable
