"""The best simplex for each number of sources, and the description length of each."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.clustering import Clusters
from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.deconvolution.search import FloatingSearch, shortlist
from omicsviewer.methods.deconvolution.space import Space, description_length, fair_errors
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

SEARCH_POINTS = 150


@dataclass(frozen=True)
class Simplex:
    clusters: Ints  # (sources,)
    vertices: Floats  # (sources, dimensions)
    error: float  # equation 4.2


@dataclass(frozen=True)
class Curve:
    simplices: tuple[Simplex, ...]
    counts: Ints
    errors: Floats
    mdl_all: Floats
    mdl_markers: Floats


def find_simplices(
    space: Space,
    clusters: Clusters,
    extreme: Bools,
    pinned: tuple[int, ...],
    banned: tuple[int, ...],
    *,
    unexplained: bool,
    refine: bool,
    progress: Progress,
) -> Curve:
    """`pinned` and `banned` are clusters. The features of a banned cluster count for nothing."""
    samples, dimensions = space.axes.shape
    free = np.setdiff1d(np.flatnonzero(extreme), pinned)
    free = free[shortlist(clusters.centres[free], clusters.noise[free], 2 * dimensions + 5)]
    candidates = np.concatenate([np.array(pinned, np.int64), free])
    allowed = ~np.isin(clusters.labels, banned)
    search = FloatingSearch(
        _stand_ins(space, clusters, allowed, candidates),
        clusters.centres[candidates],
        pinned=len(pinned),
        unexplained=unexplained,
        progress=progress,
    )
    kept = Space(
        space.axes, *(part[allowed] for part in (space.points, space.masses, space.outside, space.noise))
    )
    weighted = kept.points * kept.masses[:, None]
    axes = np.linalg.eigh(weighted.T @ weighted)[1][:, ::-1]
    simplices = []
    for size, members in search.run(dimensions).items():
        progress.check()
        if size >= 2:
            vertices = clusters.centres[candidates[members]]
            if refine:
                vertices = _refine(kept, axes[:, :size], vertices, len(pinned))
            residuals = weighted - nnls_rows(weighted, vertices) @ vertices
            simplices.append(
                Simplex(candidates[members], vertices, float((residuals**2).sum() + kept.outside.sum()))
            )

    counts = np.array([len(simplex.clusters) for simplex in simplices], np.int64)
    errors = np.array([simplex.error for simplex in simplices])
    features = len(weighted)
    if refine:
        errors = fair_errors(
            errors, counts, features, samples, float((weighted**2).sum() + kept.outside.sum())
        )
    markers = np.array([clusters.sizes[simplex.clusters].sum() for simplex in simplices])
    mdl_all, mdl_markers = (
        description_length(errors, counts, features, samples, n) for n in (features, markers)
    )
    return Curve(tuple(simplices), counts, errors, mdl_all, mdl_markers)


def _stand_ins(space: Space, clusters: Clusters, allowed: Bools, candidates: Ints) -> Floats:
    """A few hundred weighted points whose error follows that of all features.

    Each candidate stands for its own cluster, so that no rare marker is missed; the other clusters and the
    lone features are sampled evenly by weight.
    """
    others = np.setdiff1d(clusters.labels[allowed], [-1, *candidates])
    lone = clusters.labels < 0
    points = np.vstack([clusters.centres[others], space.points[lone]])
    weights = np.concatenate([clusters.masses[others], space.masses[lone]]) ** 2
    if len(points) > SEARCH_POINTS:
        step = weights.sum() / SEARCH_POINTS
        hits = np.searchsorted(np.cumsum(weights), (np.arange(SEARCH_POINTS) + 0.5) * step)
        rows, times = np.unique(hits, return_counts=True)
        points, weights = points[rows], times * step
    own = clusters.centres[candidates] * clusters.masses[candidates, None]
    return np.vstack([own, points * np.sqrt(weights)[:, None]])


def _refine(space: Space, axes: Floats, vertices: Floats, pinned: int) -> Floats:
    """Move each vertex but the first `pinned` to the mean of the features that are, within noise, the purest.

    A cluster's centre lies inside the true corner by a part of the radius, and off the sources' subspace
    `axes` by its noise. MDL would take either for another source.
    """
    points, corners = space.points @ axes, vertices @ axes
    for _ in range(3):
        if np.linalg.cond(corners) > 1e6:
            return vertices
        inverse = np.linalg.inv(corners)
        for source in range(pinned, len(corners)):
            shares = points @ inverse[:, source]
            margins = 2 * space.noise * np.linalg.norm(inverse[:, source])
            purest = shares + margins >= (shares - margins).max()
            weights = space.noise[purest] ** -2
            corners[source] = weights @ points[purest] / weights.sum()
    if np.linalg.cond(corners) > 1e6:
        return vertices
    return np.vstack([vertices[:pinned], corners[pinned:] @ axes.T])
