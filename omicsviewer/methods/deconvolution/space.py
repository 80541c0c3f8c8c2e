"""From a table to points in a few dimensions: filter, scale the samples, weigh, reduce, project."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.mdl import NOISE_FLOOR, signal_rank, widest_gap
from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

MOST_FEATURES = 60_000  # clustering takes time by the square of this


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
    independent: float  # the share of the residuals that counts as independent


@dataclass(frozen=True)
class Space:
    """Features after the perspective projection: `points @ axes.T` sums to one in each row."""

    axes: Floats  # (samples, dimensions)
    points: Floats  # (n, dimensions)
    masses: Floats  # (n,): a point times its mass is the weighted feature
    outside: Floats  # (n,): the weighted feature's squared norm beyond these dimensions
    noise: Floats  # (n,): of a point, along one axis


def automatic_filters(features: int, *, weigh: bool) -> tuple[float, float]:
    """Markers are often the weakest features, so where noise is weighed, only a huge table loses any.

    Otherwise the larger a table, the more of it is taken to be background.
    """
    if weigh:
        return round(max(0.0, 1 - MOST_FEATURES / features), 2), 0.0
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
    """Uncentred PCA, which keeps mixing linear. With `weigh`, features count by their signal and noise."""
    table = values[rows] / values[rows].max()
    scales = sample_factors(table, normalization)
    table /= scales
    norms = np.linalg.norm(table, axis=1)
    table /= norms[:, None]
    eigenvalues, axes = _principal_axes(table)
    pilot = max(signal_rank(eigenvalues, *table.shape)[0], widest_gap(eigenvalues, table.shape[1]))
    weights = _weights(table, axes[:, :pilot])
    eigenvalues, axes = _principal_axes(table * weights[:, None])
    rank, independent = signal_rank(eigenvalues, *table.shape)
    noise = _noise(table, axes[:, :rank])
    if not weigh:
        weights = norms
        axes = _principal_axes(table * weights[:, None])[1]
    return Spectrum(
        rows, scales, axes, table @ axes * weights[:, None], weights**2, noise, eigenvalues, rank, independent
    )


def automatic_dimensions(spectrum: Spectrum) -> int:
    return max(10, spectrum.rank + 3)


def project(spectrum: Spectrum, dimensions: int) -> Space:
    axes, scores = spectrum.axes[:, :dimensions], spectrum.scores[:, :dimensions]
    norms = np.sqrt(spectrum.energies)
    # Only a feature that the kept dimensions miss altogether can fall below this.
    masses = np.maximum(scores @ axes.sum(axis=0), 0.1 * norms)
    outside = np.maximum(spectrum.energies - (scores**2).sum(axis=1), 0)
    return Space(axes, scores / masses[:, None], masses, outside, spectrum.noise * norms / masses)


def _principal_axes(table: Floats) -> tuple[Floats, Floats]:
    if len(table) < table.shape[1]:
        _, singular, right = np.linalg.svd(table, full_matrices=False)
        eigenvalues, axes = singular**2, right.T
    else:
        eigenvalues, axes = np.linalg.eigh(table.T @ table)
        eigenvalues, axes = np.maximum(eigenvalues[::-1], 0), axes[:, ::-1]
    axes = axes[:, : 2 * MAX_SOURCES]
    return eigenvalues, axes * np.where(axes.sum(axis=0) < 0, -1, 1)


def _weights(unit_rows: Floats, axes: Floats) -> Floats:
    """One over the noise, times the share of a feature's variation that is not noise."""
    noise, variation = _noise(unit_rows, axes), _noise(unit_rows, axes[:, :1], steady=False)
    signal = np.clip(1 - (noise / variation) ** 2, 0.2, 1)
    # In a small table a feature draws the axes toward itself, which hides a part of its noise.
    leverage = np.minimum((np.linalg.qr(unit_rows @ axes)[0] ** 2).sum(axis=1), 0.9)
    # The quietest features are capped, or a handful of them would decide everything.
    return signal * (1 - leverage) / np.maximum(noise, np.median(noise))


def _noise(unit_rows: Floats, axes: Floats, *, steady: bool = True) -> Floats:
    samples, rank = axes.shape
    freedom = samples - rank
    variances = np.maximum(1 - ((unit_rows @ axes) ** 2).sum(axis=1), 0) / freedom
    if steady:  # with few samples, a feature's own residuals say little
        variances = (freedom * variances + 3 * np.median(variances)) / (freedom + 3)
    return np.sqrt(variances + NOISE_FLOOR**2 / samples)
