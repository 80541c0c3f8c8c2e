from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.spatial import ConvexHull

from omicsviewer.methods.deconvolution.clustering import radius_labels
from omicsviewer.methods.deconvolution.hull import extreme_points, is_extreme
from omicsviewer.methods.deconvolution.nnls import nnls_rows
from omicsviewer.methods.deconvolution.search import FloatingSearch
from omicsviewer.model.progress import Progress
from tests.methods.deconvolution.mixtures import planted_hull

seeds = st.integers(0, 999)


@given(seeds, st.integers(1, 15), st.integers(1, 10))
def test_nnls_agrees_with_scipy(seed, count, dimensions):
    rng = np.random.default_rng(seed)
    generators, points = rng.normal(1, 1, (count, dimensions)), rng.normal(1, 1, (8, dimensions))
    weights = nnls_rows(points, generators)
    assert (weights >= 0).all()
    expected = [nnls(generators.T, point)[1] for point in points]
    assert np.allclose(np.linalg.norm(points - weights @ generators, axis=1), expected, atol=1e-7)


@given(seeds, st.integers(2, 5))
def test_hull_agrees_with_qhull(seed, dimensions):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(80, dimensions)) * rng.lognormal(0, 2, dimensions) + 100
    assert set(np.flatnonzero(extreme_points(points))) == set(ConvexHull(points).vertices)


def test_hull_agrees_with_the_linear_programme():
    points = np.random.default_rng(0).normal(size=(40, 4))
    assert extreme_points(points).tolist() == [is_extreme(points, row) for row in range(40)]


@pytest.mark.parametrize("mixed", [2, 20, 100])
def test_hull_finds_the_planted_points(mixed):
    assert extreme_points(planted_hull(200, 50, mixed)).tolist() == [True] * 100 + [False] * 100


def test_hull_of_duplicates_edges_and_flat_sets():
    grid = np.array([(x, y, x + y) for x in range(3) for y in range(3)], float)
    assert np.flatnonzero(extreme_points(np.vstack([grid, grid + 1e-13]))).tolist() == [0, 2, 6, 8]
    assert extreme_points(np.ones((3, 2))).tolist() == [True, False, False]


@given(seeds, st.floats(2, 20), st.integers(1, 4))
def test_radius_clustering_agrees_with_the_papers_steps(seed, radius, min_size):
    points = np.random.default_rng(seed).random((150, 3))
    unit = points / np.linalg.norm(points, axis=1, keepdims=True)
    near, expected = unit @ unit.T >= np.cos(np.radians(radius)), np.full(150, -1)
    while (counts := near.sum(axis=1)).max() >= min_size:
        taken = near[counts.argmax()].copy()
        expected[taken] = expected.max() + 1
        near[taken], near[:, taken] = False, False
    assert (radius_labels(points, radius, min_size, Progress()) == expected).all()


@pytest.mark.parametrize("seed", range(3))
def test_floating_search_is_close_to_brute_force(seed):
    rng = np.random.default_rng(seed)
    corners = rng.random((4, 6)) ** 3
    points = rng.dirichlet(np.full(4, 0.3), 30) @ corners + rng.normal(0, 0.01, (30, 6))
    candidates = np.vstack([points[:5], corners])

    def error(rows):
        return sum(nnls(candidates[list(rows)].T, point)[1] ** 2 for point in points)

    found = FloatingSearch(points, candidates, pinned=0, unexplained=False, progress=Progress()).run(5)
    for size, rows in found.items():
        slack = 1.0001 if size == 4 else 1.1  # greedy, so only the planted size need be exact
        assert error(rows) <= slack * min(map(error, combinations(range(9), size)))
