"""Clusters of features that point the same way (Wu 2021, 4.3.1)."""

import warnings
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.space import Space
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_CLUSTERS = 1000
BLOCK = 500_000  # cosines held at a time


@dataclass(frozen=True)
class Clusters:
    labels: Ints  # (n,); -1 for none
    centres: Floats  # (clusters, dimensions)
    sizes: Ints
    central: Ints  # the member nearest to each centre
    masses: Floats  # the root of the sum of the members' squared masses
    noise: Floats  # of each centre, along one axis


def automatic_radius(space: Space, rank: int) -> float:
    """In degrees: wide enough to hold markers that differ by noise alone, and a fair part of the spread."""
    unit = _unit(space.points)
    noise = np.median(space.noise / np.linalg.norm(space.points, axis=1)) * np.sqrt(unit.shape[1])
    mean = unit.mean(axis=0)
    spread = np.quantile(np.linalg.norm(unit - mean, axis=1), 0.98)
    radius = np.degrees(max(1.5 * noise, 0.06 * np.sqrt(rank) * spread))
    return float(f"{np.clip(radius, 0.05, 45):.3g}")


def automatic_min_size(features: int) -> int:
    return int(np.clip(round(np.sqrt(features) / 30), 1, 5))


def radius_labels(points: Floats, radius: float, min_size: int, progress: Progress) -> Ints:
    """Take out the fullest ball of `radius` degrees around a point, again and again; ties go to the first.

    Only a count for each point is kept, and lowered as its neighbours are taken.
    """
    near = _Neighbours(points, radius, progress)
    labels = np.full(len(points), -1)
    left = np.arange(len(points))
    counts = near.count(left, left)
    for label in range(MAX_CLUSTERS):
        if not len(left) or counts.max() < min_size:
            break
        fullest = counts.argmax()
        taken = near.mask(left[[fullest]], left)[0]
        taken[fullest] = True
        members, left, counts = left[taken], left[~taken], counts[~taken]
        labels[members] = label
        counts = near.count(left, left) if len(left) < len(members) else counts - near.count(members, left)
    return labels


def kmeans_labels(points: Floats, clusters: int, min_size: int, seed: int, progress: Progress) -> Ints:
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    start: Floats = points[np.random.default_rng(seed).choice(len(points), clusters, replace=False)]
    for _ in range(10):  # in short runs, so that Cancel is heard
        progress.check()
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            model = KMeans(clusters, init=start, n_init=1, max_iter=5).fit(points)
        start = model.cluster_centers_
        if model.n_iter_ < 5:
            break
    kept = np.bincount(model.labels_, minlength=clusters) >= min_size
    return np.where(kept, np.cumsum(kept) - 1, -1)[model.labels_]


def summarize(space: Space, labels: Ints) -> Clusters:
    members = np.flatnonzero(labels >= 0)
    if not len(members):
        raise InputError("No cluster is large enough. Widen the radius, or allow smaller clusters.")
    own, weights = labels[members], space.masses[members] ** 2
    totals = np.bincount(own, weights)
    sums = np.column_stack([np.bincount(own, weights * axis) for axis in space.points[members].T])
    centres = sums / totals[:, None]
    sizes = np.bincount(own)
    order = np.lexsort((np.linalg.norm(space.points[members] - centres[own], axis=1), own))
    noise = np.sqrt(np.bincount(own, (weights * space.noise[members]) ** 2)) / totals
    return Clusters(labels, centres, sizes, members[order[np.cumsum(sizes) - sizes]], np.sqrt(totals), noise)


class _Neighbours:
    """Who lies within an angle of whom, from the chord between unit vectors, a block at a time."""

    def __init__(self, points: Floats, radius: float, progress: Progress) -> None:
        # Centred first: single precision could not tell a cosine from one at the smallest radii.
        centred = _unit(points) - _unit(points).mean(axis=0)
        half = (centred**2).sum(axis=1) / 2
        reach, ones = 1 - np.cos(np.radians(radius)), np.ones(len(points))
        self._rows = np.column_stack([centred, reach - half, ones]).astype(np.float32)
        self._columns = np.column_stack([centred, ones, -half]).astype(np.float32)
        self._progress = progress

    def mask(self, rows: Ints, columns: Ints) -> np.ndarray:
        return self._rows[rows] @ self._columns.take(columns, axis=0).T >= 0

    def count(self, rows: Ints, columns: Ints) -> Ints:
        """For each of `columns`, how many of `rows` are near."""
        counts = np.zeros(len(columns), np.int64)
        step = 128  # so that a block's counts fit in a byte
        for first in range(0, len(columns), BLOCK // step):
            part = slice(first, first + BLOCK // step)
            others = self._columns.take(columns[part], axis=0).T
            for start in range(0, len(rows), step):
                self._progress.check()
                near = self._rows[rows[start : start + step]] @ others >= 0
                counts[part] += near.view(np.uint8).sum(axis=0, dtype=np.uint8)
        return counts


def _unit(points: Floats) -> Floats:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-300)
