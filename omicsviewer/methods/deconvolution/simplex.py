"""The best simplex for each number of sources, and the description length of each."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.deconvolution.clustering import Clusters
from omicsviewer.methods.deconvolution.mdl import description_length, fair_errors
from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES
from omicsviewer.methods.deconvolution.search import FloatingSearch, shortlist
from omicsviewer.methods.deconvolution.space import Space
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

SEARCH_POINTS = 150
ANCHOR_SHARE = 0.005  # so many features, at least, are markers; fewer beyond a corner are outliers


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
    independent: float,
    progress: Progress,
) -> Curve:
    """`pinned` and `banned` are clusters. The features of a banned cluster count for nothing."""
    samples, dimensions = space.axes.shape
    largest = min(dimensions, MAX_SOURCES)
    free = np.setdiff1d(np.flatnonzero(extreme), pinned)
    free = free[shortlist(clusters.centres[free], clusters.noise[free], largest + 15)]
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
    energy = float((weighted**2).sum() + kept.outside.sum())
    simplices, beyond_span = [], []
    for size, members in search.run(largest).items():
        progress.check()
        if size < 2:
            continue
        options = [clusters.centres[candidates[members]]]
        if refine:
            options.append(_refine(kept, axes[:, :size], options[0], len(pinned)))
            beyond_span.append(max(0.0, energy - _in_span(weighted, options[0], axes[:, :size], len(pinned))))
        fits = [Simplex(candidates[members], option, _error(kept, option)) for option in options]
        simplices.append(min(fits, key=lambda simplex: simplex.error))

    counts = np.array([len(simplex.clusters) for simplex in simplices], np.int64)
    errors = described = np.array([simplex.error for simplex in simplices])
    features = len(weighted)
    if refine:
        # A feature beyond a face, but in the sources' span, is a purer marker and no sign of another source.
        described = fair_errors(np.array(beyond_span), counts, features, samples, energy)
    markers = np.array([clusters.sizes[simplex.clusters].sum() for simplex in simplices])
    mdl_all, mdl_markers = (
        description_length(described, counts, features, samples, counted, independent if refine else 1.0)
        for counted in (features, markers)
    )
    return Curve(tuple(simplices), counts, errors, mdl_all, mdl_markers)


def _in_span(weighted: Floats, vertices: Floats, axes: Floats, pinned: int) -> float:
    """The squared norm of the features within the vertices' span, once the free ones are moved onto `axes`."""
    span = np.linalg.qr(np.vstack([vertices[:pinned], vertices[pinned:] @ axes @ axes.T]).T)[0]
    return float(((weighted @ span) ** 2).sum())


def _error(space: Space, vertices: Floats) -> float:
    residuals = space.points - nnls_rows(space.points, vertices) @ vertices
    return float((residuals**2).sum(axis=1) @ space.masses**2 + space.outside.sum())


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
    anchor = max(1, round(ANCHOR_SHARE * len(points) / len(corners)))
    for _ in range(3):
        if np.linalg.cond(corners) > 1e6:
            return vertices
        inverse = np.linalg.inv(corners)
        for source in range(pinned, len(corners)):
            shares = points @ inverse[:, source]
            margins = 2 * space.noise * np.linalg.norm(inverse[:, source])
            purest = shares + margins >= np.partition(shares - margins, -anchor)[-anchor]
            weights = space.noise[purest] ** -2
            corners[source] = weights @ points[purest] / weights.sum()
    if np.linalg.cond(corners) > 1e6:
        return vertices
    return np.vstack([vertices[:pinned], corners[pinned:] @ axes.T])
