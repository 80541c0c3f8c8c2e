"""2D-GPRM-EIC (equation 19): one Gaussian process over run order and scan for each peak."""

from functools import partial

import numpy as np

from omicsviewer.methods.normalization.eic.grid import Grid
from omicsviewer.methods.normalization.eic.peak import Peak, ScanTrend
from omicsviewer.methods.normalization.gprm import length_grid, matern
from omicsviewer.methods.normalization.parameters import KERNELS
from omicsviewer.methods.normalization.per_feature import near
from omicsviewer.methods.normalization.problem import Problem
from omicsviewer.methods.normalization.process import RATIOS, Process
from omicsviewer.model.arrays import Floats, Ints

_ORDER_LENGTHS = 5
_SCAN_LENGTHS = (0.4, 4.0, np.inf)  # in lengths of the peak; at the last, all scans drift as one
# Both in units of half the mean squared step between the areas of consecutive QCs.
_INJECTION_NOISES = (0.03, 0.25, 1.0)
_STRENGTHS = np.array([0, 0.3, 1, 3, 10, 30, 200, 2000])
_LEAST_VARIANCE = 1e-6
_MOST_SAMPLES = 250  # of a batch: enough to tell their length scale
_CLEAR_EVIDENCE = 3.0  # log likelihood ratio


class Surfaces:
    """Batches drift independently and each has its own level; they share the slope and the settings."""

    def __init__(self, problem: Problem) -> None:
        self._times, self._batches = problem.times, problem.injections.batches
        self._nu = KERNELS[problem.parameters.kernel]
        fullest = np.bincount(self._batches[problem.qcs]).argmax()
        self._lengths = length_grid(self._times[problem.qcs & (self._batches == fullest)], _ORDER_LENGTHS)
        self.shortest = self._lengths_of_samples(problem)

    def fit(self, peak: Peak) -> ScanTrend:
        qcs = peak.qcs[np.lexsort((self._times[peak.qcs], self._batches[peak.qcs]))]
        columns, at, design = self._reach(qcs)
        among = np.searchsorted(columns, qcs)
        times, values = self._times[qcs], peak.logs[qcs]
        same_batch = self._batches[columns, None] == self._batches[qcs]
        lengths = self._lengths[self.shortest[peak.row] :]
        along = np.array([self._covariance(times, times, length) for length in lengths]) * same_batch[among]
        unit, across, noise = self._scan_candidates(peak, values)

        grid = Grid.of(values, design[among], along, across, noise)
        deviances = grid.deviances(unit * _STRENGTHS)
        a, c, step = map(int, np.unravel_index(deviances.argmin(), deviances.shape))
        cross = self._covariance(at, times, lengths[a]) * same_batch
        mean, sd = grid.predict(a, c, unit * _STRENGTHS[step], cross, design, peak.usual)
        trend = ScanTrend(np.full(peak.logs.shape, np.nan), np.full(len(peak.logs), np.nan))
        trend.logs[columns], trend.band[columns] = near(mean.T, values.T).T, sd
        return trend

    def _reach(self, qcs: Ints) -> tuple[Ints, Floats, Floats]:
        """The columns of the batches that hold these QCs, their times held within the QCs', and the mean's terms."""
        held, first, counts = np.unique(self._batches[qcs], return_index=True, return_counts=True)
        columns = np.flatnonzero(np.isin(self._batches, held))
        batch = np.searchsorted(held, self._batches[columns])
        start, end = self._times[qcs[first]], self._times[qcs[first + counts - 1]]
        at = self._times[columns].clip(start[batch], end[batch])
        steps = np.eye(len(held))[batch, 1:]
        if not (end > start).any():
            return columns, at, steps
        return columns, at, np.column_stack([steps, (at - start[batch]) / (end - start).max()])

    def _scan_candidates(self, peak: Peak, values: Floats) -> tuple[float, Floats, Floats]:
        """The unit of variance, and pairs of a covariance across scans and a noise.

        The scans of one injection share its error. Taken as independent, they would pass that error off as drift.
        """
        steps = np.diff(values, axis=0) / np.sqrt(2)
        whole = steps @ peak.usual
        unit, shape = float(np.mean(whole**2)) + _LEAST_VARIANCE, steps - whole[:, None]
        scatter = np.diag(np.mean(shape**2, axis=0) + _LEAST_VARIANCE)
        pairs = [
            (self._covariance(peak.places, peak.places, length), scatter + unit * share)
            for length in _SCAN_LENGTHS
            for share in _INJECTION_NOISES
        ]
        return unit, np.array([pair[0] for pair in pairs]), np.array([pair[1] for pair in pairs])

    def _lengths_of_samples(self, problem: Problem) -> Ints:
        """(features,) index of the shortest length allowed: that of the samples, if they show drift (equation 17)."""
        covariances = [partial(self._covariance, length=length) for length in self._lengths]
        evidence = np.zeros((len(problem.logs), len(covariances), len(RATIOS)))
        for batch in np.unique(self._batches):
            samples = problem.in_order(problem.samples & (self._batches == batch))
            if len(samples) > 3:
                samples = samples[:: -(-len(samples) // _MOST_SAMPLES)]
                process = Process(self._times[samples], covariances, slope=True, progress=problem.progress)
                evidence += process.evidence(problem.logs[:, samples])
        drifts = evidence.max(axis=(1, 2)) > evidence[:, 0, 0] + _CLEAR_EVIDENCE
        return np.asarray(evidence.max(axis=2).argmax(axis=1) * drifts)

    def _covariance(self, first: Floats, second: Floats, length: float) -> Floats:
        return matern(first[:, None] - second, length, self._nu)
