import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA

from omicsviewer.methods.deconvolution.layouts import LAYOUTS, simplex_layout
from omicsviewer.methods.deconvolution.result import CamResult
from omicsviewer.methods.simulation.mixtures import simulate_mixture
from omicsviewer.model.errors import InputError


def known(proportions, profiles, scales=None, **clusters):
    scales = np.ones(len(proportions)) if scales is None else scales
    used = np.ones(len(profiles), bool)
    return CamResult(
        proportions, profiles, proportions / proportions.sum(axis=0), scales, used, "", **clusters
    )


@pytest.mark.parametrize("kind", LAYOUTS)
@given(st.integers(1, 8), st.integers(0, 20), st.integers(0, 99))
def test_a_feature_lies_between_the_vertices_by_its_share_of_each(kind, sources, spare, seed):
    mixture = simulate_mixture(50, sources + spare, sources, seed=seed)
    scales = np.random.default_rng(seed).uniform(0.5, 2, sources + spare)
    clean = mixture.profiles @ mixture.proportions.T
    centres = clean[:9] / clean[:9].sum(axis=1, keepdims=True)
    result = known(mixture.proportions, mixture.profiles, scales, cluster_centres=centres)
    layout = simplex_layout(clean * scales, result, kind)
    shares = mixture.profiles * mixture.proportions.sum(axis=0)
    if sources > 1:  # one source without noise is a single point
        assert layout.features == pytest.approx(
            shares / shares.sum(axis=1)[:, None] @ layout.vertices, abs=1e-6
        )
        assert layout.clusters == pytest.approx(layout.features[:9], abs=1e-6)
    assert np.isfinite(layout.features).all()
    assert (layout.outline[0] == layout.outline[-1]).all()


def test_vertices_of_a_ring_keep_their_neighbours_and_the_ratio_of_their_distances():
    angles = np.array([0, 3.3, 1.0, 5.2, 2.4, 4.0])
    proportions = np.vstack([2 + np.cos(angles), 2 - np.cos(angles), 2 + np.sin(angles), 2 - np.sin(angles)])
    proportions = np.vstack([proportions, 0.05 * np.eye(6)])
    result = known(proportions, np.eye(6))
    ring = np.argsort(angles)

    def arcs(kind, order):
        points = simplex_layout(proportions.T, result, kind).vertices[order]
        return np.arccos((points * np.roll(points, -1, axis=0)).sum(axis=1))

    distances = np.linalg.norm(result.directions.T[ring] - result.directions.T[np.roll(ring, -1)], axis=1)
    assert arcs("distance", ring) == pytest.approx(2 * np.pi * distances / distances.sum())
    assert arcs("equal-arc", np.arange(6)) == pytest.approx(np.pi / 3)


def test_principal_components_are_scikit_learns():
    mixture = simulate_mixture(200, 30, 4)
    layout = simplex_layout(mixture.values, known(mixture.proportions, mixture.profiles), "pca")
    theirs = PCA(2, svd_solver="full").fit(points := mixture.values / mixture.values.sum(axis=1)[:, None])
    assert np.corrcoef(pdist(layout.features), pdist(theirs.transform(points)))[0, 1] > 0.9999
    assert f"{theirs.explained_variance_ratio_[0]:.0%}" in layout.axis_labels[0]


@pytest.mark.parametrize("sources", [1, 2])
def test_one_or_two_sources_still_spread_over_a_plane(sources):
    mixture = simulate_mixture(300, 20, sources)
    mixture.values[0], mixture.values[1, 3] = 0, np.nan
    layout = simplex_layout(mixture.values, known(mixture.proportions, mixture.profiles))
    assert np.isnan(layout.features[0]).all()
    width, height = layout.features[1:].std(axis=0)
    assert 0.1 < height / width < 2


def test_an_unknown_layout_is_refused():
    with pytest.raises(InputError, match="equal-arc"):
        simplex_layout(np.eye(3), known(np.eye(3), np.eye(3)), "umap")
