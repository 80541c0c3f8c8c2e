"""From a table to points in a few dimensions: filter, scale the samples, weigh, reduce, project."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

NOISE_FLOOR = 0.01  # no feature is taken to be measured better than this, relative to its level


@dataclass(frozen=True)
class Spectrum:
    """The principal axes of the features that pass the filters."""

    rows: Ints  # (n,): their rows in the table
    scales: Floats  # (samples,): what each sample was divided by
    axes: Floats  # (samples, components), orthonormal
    scores: Floats  # (n, components): each weighted feature along the axes
    energies: Floats  # (n,): its whole squared norm
    noise: Floats  # (n,): its noise along one axis, relative to its norm
    eigenvalues: Floats  # all of them, falling
    rank: int  # how many stand out from the noise


@dataclass(frozen=True)
class Space:
    """Features after the perspective projection: `points @ axes.T` sums to one in each row."""

    axes: Floats  # (samples, dimensions)
    points: Floats  # (n, dimensions)
    masses: Floats  # (n,): a point times its mass is the weighted feature
    outside: Floats  # (n,): the weighted feature's squared norm beyond these dimensions
    noise: Floats  # (n,): of a point, along one axis


def automatic_filters(features: int) -> tuple[float, float]:
    """A small table cannot spare a feature; a large one is mostly near its background."""
    size = float(np.clip(np.log10(features / 300) / 2, 0, 1))
    return round(0.4 * size, 2), round(0.02 * size, 3)


def filter_by_norm(values: Floats, informative: Bools, low: float, high: float) -> Ints:
    rows = np.flatnonzero(informative)
    order = np.argsort(np.linalg.norm(values / values.max(), axis=1)[rows], kind="stable")
    kept = np.sort(rows[order[int(low * len(rows)) : len(rows) - int(high * len(rows))]])
    if len(kept) < 3 or not values[kept].any(axis=0).all():
        raise InputError(
            f"The filters leave too little: {len(kept)} of {len(rows)} features. Drop fewer weak or strong ones."
        )
    return kept


def sample_factors(values: Floats, normalization: str) -> Floats:
    """(samples,), with a median of one."""
    if normalization == "none":
        return np.ones(values.shape[1])
    factors = values.sum(axis=0)
    if normalization == "median":
        ratios = values / values.mean(axis=1, keepdims=True)
        factors = np.nanmedian(np.where(ratios > 0, ratios, np.nan), axis=0)
    return factors / np.median(factors)


def decompose(values: Floats, rows: Ints, normalization: str, *, weigh: bool) -> Spectrum:
    """Uncentred PCA, which keeps mixing linear. With `weigh`, each feature is divided by its own noise."""
    table = values[rows] / values[rows].max()
    scales = sample_factors(table, normalization)
    table /= scales
    norms = np.linalg.norm(table, axis=1)
    table /= norms[:, None]
    eigenvalues, axes = _principal_axes(table)
    noise = _noise(table, axes[:, : _rank(eigenvalues, *table.shape)])
    # The quietest features are capped, or a handful of them would decide everything.
    weights = 1 / np.maximum(noise, np.median(noise))
    eigenvalues, axes = _principal_axes(table * weights[:, None])
    rank = _rank(eigenvalues, *table.shape)
    noise = _noise(table, axes[:, :rank])
    if not weigh:
        weights = norms
        axes = _principal_axes(table * weights[:, None])[1]
    return Spectrum(rows, scales, axes, table @ axes * weights[:, None], weights**2, noise, eigenvalues, rank)


def automatic_dimensions(spectrum: Spectrum) -> int:
    return max(10, spectrum.rank + 3)


def project(spectrum: Spectrum, dimensions: int) -> Space:
    axes, scores = spectrum.axes[:, :dimensions], spectrum.scores[:, :dimensions]
    norms = np.sqrt(spectrum.energies)
    # Only a feature that the kept dimensions miss altogether can fall below this.
    masses = np.maximum(scores @ axes.sum(axis=0), 0.1 * norms)
    outside = np.maximum(spectrum.energies - (scores**2).sum(axis=1), 0)
    return Space(axes, scores / masses[:, None], masses, outside, spectrum.noise * norms / masses)


def description_length(
    errors: Floats, sources: Ints, features: int, samples: int, counted: Ints | int
) -> Floats:
    """Equation 4.4 if `counted` is the number of features; 5.1 if it is the number of markers."""
    fit = features * samples / 2 * np.log(np.maximum(errors, 1e-300) / (features * samples))
    return fit + (sources - 1) * samples / 2 * np.log(counted) + sources * features / 2 * np.log(samples)


def fair_errors(errors: Floats, sources: Ints, features: int, samples: int, energy: float) -> Floats:
    """Add back the noise that a fit of so many sources absorbs, and a floor below which nothing counts."""
    freedom = np.maximum(samples - sources, 0.5) * np.maximum(features - sources, 0.5) / (samples * features)
    return (errors + NOISE_FLOOR**2 * energy) / freedom


def _principal_axes(table: Floats) -> tuple[Floats, Floats]:
    if len(table) < table.shape[1]:
        _, singular, right = np.linalg.svd(table, full_matrices=False)
        eigenvalues, axes = singular**2, right.T
    else:
        eigenvalues, axes = np.linalg.eigh(table.T @ table)
        eigenvalues, axes = np.maximum(eigenvalues[::-1], 0), axes[:, ::-1]
    axes = axes[:, : 2 * MAX_SOURCES]
    return eigenvalues, axes * np.where(axes.sum(axis=0) < 0, -1, 1)


def _rank(eigenvalues: Floats, features: int, samples: int) -> int:
    """By MDL on the error of the best subspace, which no simplex can beat."""
    counts = np.arange(1, min(len(eigenvalues), MAX_SOURCES + 1))
    errors = fair_errors(
        np.cumsum(eigenvalues[::-1])[::-1][counts], counts, features, samples, eigenvalues.sum()
    )
    return int(counts[description_length(errors, counts, features, samples, features).argmin()])


def _noise(unit_rows: Floats, axes: Floats) -> Floats:
    samples, rank = axes.shape
    freedom = samples - rank
    variances = np.maximum(1 - ((unit_rows @ axes) ** 2).sum(axis=1), 0) / freedom
    steadied = (freedom * variances + 3 * np.median(variances)) / (freedom + 3)
    return np.sqrt(steadied + NOISE_FLOOR**2 / samples)
