"""Flat pictures of the simplex (Wu 2021, section 5.2.3)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError

LAYOUTS = {"distance": "Distance-preserving", "equal-arc": "Equal arcs", "pca": "Principal components"}
_PCA_FEATURES = 1000


@dataclass(frozen=True)
class Layout:
    """Positions are rows of (x, y), on one scale. Outlines end where they began, or are empty."""

    features: Floats  # NaN for a feature with no signal
    clusters: Floats
    vertices: Floats  # in the order of the sources
    outline: Floats  # around the vertices
    hull: Floats  # around the cluster centres
    axis_labels: tuple[str, str]


@dataclass(frozen=True)
class _View:
    """A point of the simplex's space is drawn at `point @ matrix + offset`."""

    matrix: Floats  # (samples, 2)
    offset: Floats
    axis_labels: tuple[str, str]


def simplex_layout(values: Floats, result: CamResult, kind: str = "distance") -> Layout:
    """`values` are the (features, samples) that gave `result`; `kind` is a key of LAYOUTS.

    Two sources span only a line, so the height shows the largest departure from it. One source spans
    nothing, and is shown by principal components.
    """
    if kind not in LAYOUTS:
        raise InputError(f"There is no layout '{kind}'. Choose one of {', '.join(LAYOUTS)}.")
    if np.isnan(values.sum()):
        values = np.where(
            np.isnan(values), result.profiles @ result.proportions.T * result.sample_scales, values
        )
    corners = result.directions.T
    if kind == "pca" or len(corners) == 1:
        view = _principal_view(_some_points(values, result))
    elif len(corners) == 2:
        view = _line_view(corners, _some_points(values, result))
    else:
        view = _circle_view(corners, equal_arcs=kind == "equal-arc")

    sums = values @ (
        np.column_stack([view.matrix, np.ones(len(view.matrix))]) / result.sample_scales[:, None]
    )
    features = sums[:, :2] / np.where(sums[:, 2:] > 0, sums[:, 2:], np.nan) + view.offset
    clusters = result.cluster_centres.reshape(-1, values.shape[1]) @ view.matrix + view.offset
    vertices = corners @ view.matrix + view.offset
    return Layout(features, clusters, vertices, _outline(vertices), _outline(clusters), view.axis_labels)


def _circle_view(corners: Floats, *, equal_arcs: bool) -> _View:
    """Equation 5.2, with the first source at the top."""
    order: Ints = np.arange(len(corners))
    arcs = np.ones(len(corners))
    if not equal_arcs:
        distances = np.linalg.norm(corners[:, None] - corners, axis=2)
        order = _ring_order(distances)
        arcs = distances[order, np.roll(order, -1)] + 1e-12
    angles = np.empty(len(corners))
    angles[order] = 2 * np.pi * (np.cumsum(arcs) - arcs) / arcs.sum()
    places = np.column_stack([np.sin(angles), np.cos(angles)])
    matrix = np.linalg.pinv(corners - corners.mean(axis=0), rcond=1e-9) @ (places - places.mean(axis=0))
    return _View(matrix, places.mean(axis=0) - corners.mean(axis=0) @ matrix, ("Simplex x", "Simplex y"))


def _ring_order(distances: Floats) -> Ints:
    """The largest triangle, then the other vertices, farthest first, each between the nearest neighbours.

    The paper's two nearest vertices need not be adjacent on the circle, so the nearest adjacent pair is taken.
    """
    triples = np.array(list(combinations(range(len(distances)), 3)))
    sides = distances[triples, np.roll(triples, 1, axis=1)]
    half = sides.sum(axis=1) / 2
    triangle = triples[np.argmax(half * np.prod(half[:, None] - sides, axis=1))]  # Heron's formula
    ring = list(triangle)
    for vertex in np.argsort(-distances[triangle].sum(axis=0)):
        if vertex not in ring:
            to_ends = distances[vertex, ring] + distances[vertex, np.roll(ring, -1)]
            ring.insert(int(to_ends.argmin()) + 1, vertex)
    return np.roll(ring, -int(np.argmin(ring)))


def _line_view(corners: Floats, points: Floats) -> _View:
    length = np.linalg.norm(corners[1] - corners[0]) or 1.0
    along = (corners[1] - corners[0]) / length
    departures = points - corners[0]
    across = _leading_axes(departures - np.outer(departures @ along, along))[:, 0]
    matrix = np.column_stack([along, across - (across @ along) * along]) / length
    return _View(matrix, -corners[0] @ matrix, ("From the first source to the second", "Off the line"))


def _principal_view(points: Floats) -> _View:
    centre = points.mean(axis=0)
    spread = np.linalg.norm(points - centre) / np.sqrt(len(points)) or 1.0
    axes = _leading_axes(points - centre) / spread
    first, second = np.var(points @ axes, axis=0)
    return _View(
        axes, -centre @ axes, (f"PC 1 ({first:.0%} of variance)", f"PC 2 ({second:.0%} of variance)")
    )


def _some_points(values: Floats, result: CamResult) -> Floats:
    rows = np.flatnonzero(result.used_features)
    points = values[rows[:: len(rows) // _PCA_FEATURES + 1]] / result.sample_scales
    points = points[points.sum(axis=1) > 0]
    return points / points.sum(axis=1, keepdims=True) if len(points) else result.directions.T


def _leading_axes(points: Floats) -> Floats:
    """(samples, 2) by subspace iteration, which stays quick with a thousand samples. Signs are fixed."""
    basis = np.random.default_rng(0).normal(size=(points.shape[1], 12))
    for _ in range(4):
        basis = np.linalg.qr(points.T @ (points @ basis))[0]
    scores = points @ basis
    axes = basis @ np.linalg.eigh(scores.T @ scores)[1][:, :-3:-1]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return np.pad(axes, ((0, 0), (0, 2 - axes.shape[1])))


def _outline(points: Floats) -> Floats:
    from scipy.spatial import ConvexHull, QhullError

    if not len(points):
        return points
    try:
        ring = ConvexHull(points).vertices
    except QhullError:  # fewer than three points, or all on a line
        ring = np.lexsort(points.T[::-1])[[0, -1]]
    return points[np.append(ring, ring[0])]
