"""Gaussian process regression of many features that were measured at the same times.

A row is a mean that is linear in some basis, plus a process of variance ratio * noise, plus noise. The mean and the
noise are integrated or profiled out of the marginal likelihood, and the covariance and the ratio are searched on a
grid. One eigendecomposition a covariance then serves every ratio and every feature.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omicsviewer.methods.normalization.gaps import bridged, mean_of
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

Covariance = Callable[[Floats, Floats], Floats]  # of two sets of times; one between a time and itself
RATIOS = np.concatenate([[0.0], np.geomspace(0.05, 3000, 17)])
_CELLS = 4_000_000  # of a temporary array


@dataclass(frozen=True)
class Fit:
    """The chosen grid point of each row, and the row with its gaps filled by their posterior mean."""

    choice: Ints  # (features,) index of the covariance
    ratio: Floats  # (features,) variance of the process over that of the noise; 0 means no process
    noise: Floats  # (features,) variance
    filled: Floats  # (features, times)
    residuals: Floats  # (features, times) each value less its prediction from the others; NaN in gaps
    surprise: Floats  # (features, times) those residuals over their expected standard deviation
    observed: Floats  # (features,) share of the times


class Process:
    """A family of processes on fixed `times`, with a constant mean or, with `slope`, a linear one."""

    def __init__(
        self,
        times: Floats,
        covariances: Sequence[Covariance],
        *,
        slope: bool,
        progress: Progress | None = None,
    ) -> None:
        self._times, self._covariances, self._slope = times, covariances, slope
        self._progress = progress or Progress()
        basis = self._basis(times)
        self._least_squares = np.linalg.pinv(basis)
        self._contrasts = np.linalg.svd(basis)[0][:, np.linalg.matrix_rank(basis) :]

    def _basis(self, times: Floats) -> Floats:
        return np.vander(times - self._times.mean(), 2 if self._slope else 1)

    @cached_property
    def _spectra(self) -> list[tuple[Floats, Floats]]:
        spectra = []
        for covariance in self._covariances:
            self._progress.check()
            values, vectors = np.linalg.eigh(
                self._contrasts.T @ covariance(self._times, self._times) @ self._contrasts
            )
            spectra.append((np.maximum(values, 0), self._contrasts @ vectors))
        return spectra

    def evidence(self, rows: Floats) -> Floats:
        """Log marginal likelihood up to a constant, (features, covariances, ratios). Approximate for rows with gaps."""
        gaps = np.isnan(rows)
        filled = bridged(rows)
        # A bridged gap has no noise, which would pass for smooth drift: give back what is expected of it.
        lost = gaps * np.nan_to_num(mean_of(np.diff(rows) ** 2) / 2)[:, None]
        evidence = np.empty((len(rows), len(self._covariances), len(RATIOS)))
        for index, (values, vectors) in enumerate(self._spectra):
            self._progress.check()
            weights = 1 / (1 + np.outer(values, RATIOS))
            power = (filled @ vectors) ** 2 + (lost @ vectors**2 if gaps.any() else 0)
            evidence[:, index] = (np.log(weights).sum(0) - len(values) * np.log(power @ weights + 1e-20)) / 2
        return evidence

    def fit(self, rows: Floats, evidence: Floats) -> Fit:
        """Condition each row, (features, times) with NaN in gaps, on its grid point of greatest `evidence`."""
        choice, step = np.divmod(evidence.reshape(len(rows), -1).argmax(1), len(RATIOS))
        gaps = np.isnan(rows)
        filled, pull, precision = bridged(rows), np.empty(rows.shape), np.empty(rows.shape)
        for index in np.unique(choice):
            self._progress.check()
            mine = choice == index
            values, vectors = self._spectra[index]
            weights = 1 / (1 + np.outer(RATIOS[step[mine]], values))
            filled[mine] = self._fill(filled[mine], gaps[mine], vectors, weights)
            pull[mine] = (filled[mine] @ vectors * weights) @ vectors.T
            precision[mine] = weights @ (vectors**2).T + 1e-12
        freedom = np.maximum(self._contrasts.shape[1] - gaps.sum(1), 1)
        noise = np.maximum((pull * filled).sum(1) / freedom, 1e-12)
        residuals = np.where(gaps, np.nan, pull / precision)
        surprise = residuals * np.sqrt(precision / noise[:, None])
        return Fit(choice, RATIOS[step], noise, filled, residuals, surprise, 1 - gaps.mean(1))

    def _fill(self, rows: Floats, gaps: Floats, vectors: Floats, weights: Floats) -> Floats:
        """With its gaps at their conditional mean, a row predicts exactly as its observed values alone do."""
        counts = gaps.sum(1)
        pull = (rows @ vectors * weights) @ vectors.T
        for count in np.unique(counts[counts > 0]):
            alike = np.flatnonzero(counts == count)
            for part in np.array_split(alike, 1 + len(alike) * count * rows.shape[1] // _CELLS):
                self._progress.check()
                cells = part[:, None], np.nonzero(gaps[part])[1].reshape(len(part), count)
                own = vectors[cells[1]]
                precision = (own * weights[part, None]) @ own.transpose(0, 2, 1) + 1e-10 * np.eye(count)
                rows[cells] -= np.linalg.solve(precision, pull[cells][..., None])[..., 0]
        return rows

    def predict(self, fit: Fit, at: Floats) -> tuple[Floats, Floats]:
        """Posterior mean and standard deviation of the noise-free level, each (features, len(at))."""
        plain = self._basis(at) @ self._least_squares
        mean = fit.filled @ plain.T
        variance = np.tile((plain**2).sum(1), (len(mean), 1))
        for index in np.unique(fit.choice[fit.ratio > 0]):
            self._progress.check()
            mine = (fit.choice == index) & (fit.ratio > 0)
            values, vectors = self._spectra[index]
            cross = self._covariances[index](at, self._times)
            explained = self._basis(at) @ (
                self._least_squares @ self._covariances[index](self._times, self._times)
            )
            reach = (cross - explained) @ vectors
            ratio = fit.ratio[mine, None]
            weights = ratio / (1 + ratio * values)
            mean[mine] += (fit.filled[mine] @ vectors * weights) @ reach.T
            variance[mine] += ratio * (1 + ((explained - 2 * cross) * plain).sum(1) - weights @ (reach**2).T)
        variance *= (fit.noise / np.maximum(fit.observed, 1e-3))[:, None]
        return mean, np.sqrt(np.maximum(variance, 0, out=variance), out=variance)
