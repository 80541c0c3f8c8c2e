"""A Gaussian process on a full grid of injections by scans, solved through the eigenvectors of its two factors.

The covariance is  scale * (strength * along ⊗ across + I ⊗ noise):  `along` links injections, `across` links scans,
and `noise` is what the scans of one injection share. Each scan has its own level; the columns of `design` add a mean
that all scans share. Both are integrated out under a flat prior. n injections and s scans cost n³ + s³, not (n s)³.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import helmert

from omicsviewer.model.arrays import Floats


@dataclass(frozen=True)
class Grid:
    """The data in the eigenvectors of several candidates for either factor, where the covariance is diagonal."""

    values: Floats  # (n, s)
    design: Floats  # (n, terms), of full rank together with a constant
    along: Floats  # (a, n, n) candidates
    along_values: Floats  # (a, n - 1)
    along_vectors: (
        Floats  # (a, n, n - 1), each at right angles to a constant: that takes out the scans' levels
    )
    across: Floats  # (c, s, s) candidates, each with its noise
    noise: Floats  # (c, s, s)
    across_values: Floats  # (c, s)
    across_vectors: Floats  # (c, s, s); they turn the noise into the identity

    @classmethod
    def of(cls, values: Floats, design: Floats, along: Floats, across: Floats, noise: Floats) -> "Grid":
        contrasts = helmert(len(values))
        along_values, along_vectors = np.linalg.eigh(contrasts @ along @ contrasts.T)
        whiten = np.linalg.inv(np.linalg.cholesky(noise))
        across_values, across_vectors = np.linalg.eigh(whiten @ across @ whiten.swapaxes(1, 2))
        return cls(
            *(values, design, along, along_values.clip(min=0), contrasts.T @ along_vectors),
            *(across, noise, across_values.clip(min=0), whiten.swapaxes(1, 2) @ across_vectors),
        )

    def deviances(self, strengths: Floats) -> Floats:
        """(a, c, strengths): -2 log marginal likelihood at the best scale, up to a constant."""
        return np.array([self._solve(a, strengths).deviance for a in range(len(self.along))])

    def predict(
        self, a: int, c: int, strength: float, cross: Floats, design: Floats, weights: Floats
    ) -> tuple[Floats, Floats]:
        """The process at m other injections, without noise, for candidates `a` and `c`.

        `cross` (m, n) is their `along` with the fitted ones, and `design` their (m, terms). Returns the (m, s)
        mean, and the (m,) standard deviation of its sum over scans by `weights`.
        """
        solved, count = self._solve(a, np.array([strength])), len(self.values)
        precision, terms = solved.precision[c, 0], solved.terms[c, 0]
        along, vectors, back = self.along[a], self.along_vectors[a], self.across_vectors[c]
        # Measured from the mean of the fitted injections, the scans' levels drop out.
        design, fitted_design = design - self.design.mean(axis=0), vectors.T @ self.design
        reach = strength * (cross - along.mean(axis=0)) @ vectors
        residual = vectors.T @ (self.values - (self.design @ terms)[:, None]) @ back
        mean = reach @ (precision * residual) @ back.T @ self.across[c]
        mean += self.values.mean(axis=0) + (design @ terms)[:, None]

        sideways = back.T @ self.across[c] @ weights
        variance = (
            strength * (1 - 2 * cross.mean(axis=1) + along.mean()) * (weights @ self.across[c] @ weights)
        )
        variance += weights @ self.noise[c] @ weights / count - reach**2 @ precision @ sideways**2
        unexplained = (
            weights.sum() * design - (reach * (precision @ (sideways * back.sum(axis=0)))) @ fitted_design
        )
        variance += np.sum(unexplained @ np.linalg.inv(solved.information[c, 0]) * unexplained, axis=1)
        return mean, np.sqrt(solved.scale[c, 0] * variance.clip(min=0))

    def _solve(self, a: int, strengths: Floats) -> "_Solved":
        vectors = self.along_vectors[a]
        values, design = (vectors.T @ self.values @ self.across_vectors)[:, None], vectors.T @ self.design
        ones = self.across_vectors.sum(axis=1)[:, None, :, None]
        spectrum = self.along_values[a][:, None] * self.across_values[:, None, None, :]
        precision = 1 / (1 + strengths[:, None, None] * spectrum)
        weighted = precision * values
        information = design.T @ (precision @ ones**2 * design)
        moments = design.T @ (weighted @ ones)
        terms = np.linalg.solve(information, moments)
        freedom = max(values[0].size - design.shape[1], 1)
        misfit = np.sum(weighted * values, axis=(2, 3)) - np.sum(terms * moments, axis=(2, 3))
        scale = np.maximum(misfit / freedom, 1e-12)
        deviance = (
            freedom * np.log(scale) - np.log(precision).sum(axis=(2, 3)) + np.linalg.slogdet(information)[1]
        )
        deviance += len(design) * np.linalg.slogdet(self.noise)[1][:, None]
        return _Solved(precision, information, terms[..., 0], scale, deviance)


@dataclass(frozen=True)
class _Solved:
    """The first two axes are the candidate for `across`, and the strength."""

    precision: Floats  # (.., n - 1, s) the diagonal of the inverse covariance
    information: Floats  # (.., terms, terms)
    terms: Floats  # (.., terms) by generalised least squares
    scale: Floats
    deviance: Floats
