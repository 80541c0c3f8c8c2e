import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern, WhiteKernel

from omicsviewer.methods.normalization.eic.grid import Grid
from omicsviewer.methods.normalization.gprm import matern


def kernel(first, second, length, nu=1.5):
    return matern(first[:, None] - second, length, nu)


def dense(values, design, along, across, noise, strength, cross, new_design, weights):
    """Universal kriging on the whole covariance: Rasmussen and Williams, equations 2.41, 2.42 and 2.45."""
    (count, scans), y = values.shape, values.ravel()

    def basis(terms):
        return np.hstack([np.kron(np.ones((len(terms), 1)), np.eye(scans)), np.repeat(terms, scans, axis=0)])

    inverse = np.linalg.inv(strength * np.kron(along, across) + np.kron(np.eye(count), noise))
    old, new, reach = basis(design), basis(new_design), strength * np.kron(cross, across)
    information = old.T @ inverse @ old
    terms = np.linalg.solve(information, old.T @ inverse @ y)
    residual, freedom = y - old @ terms, len(y) - len(terms)
    scale = residual @ inverse @ residual / freedom
    deviance = freedom * np.log(scale) - np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(information)[1]
    rest, total = new - reach @ inverse @ old, np.kron(np.eye(len(cross)), weights)
    covariance = rest @ np.linalg.solve(information, rest.T) - reach @ inverse @ reach.T
    variance = np.diag(total @ covariance @ total.T) + strength * weights @ across @ weights
    return deviance, (new @ terms + reach @ inverse @ residual).reshape(-1, scans), np.sqrt(scale * variance)


@given(st.integers(5, 12), st.integers(1, 6), st.integers(0, 2), st.integers(0, 1000))
def test_the_kronecker_algebra_is_the_dense_solve(count, scans, terms, seed):
    rng = np.random.default_rng(seed)
    times, at, places = rng.uniform(0, 30, count), rng.uniform(0, 30, 4), rng.random(scans)
    values, weights = rng.normal(5, 1, (count, scans)), rng.dirichlet(np.ones(scans))
    design, new_design = rng.normal(size=(count, terms)), rng.normal(size=(4, terms))
    lengths, strengths, roots = (3, 20), np.array([0, 0.5, 8]), rng.normal(size=(2, scans, scans))
    along = np.array([kernel(times, times, length) for length in lengths])
    across = np.array([kernel(places, places, length) for length in (0.3, 30)])
    noise = roots @ roots.swapaxes(1, 2) + 0.1 * np.eye(scans)
    grid = Grid.of(values, design, along, across, noise)
    deviances, offsets = grid.deviances(strengths), []
    for a, c, step in np.ndindex(deviances.shape):
        wanted = (strengths[step], kernel(at, times, lengths[a]), new_design, weights)
        deviance, mean, sd = dense(values, design, along[a], across[c], noise[c], *wanted)
        our_mean, our_sd = grid.predict(a, c, *wanted)
        assert our_mean == pytest.approx(mean, abs=1e-7)
        assert our_sd == pytest.approx(sd, abs=1e-7)
        offsets.append(deviance - deviances[a, c, step])
    assert np.ptp(offsets) < 1e-7


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5])
def test_the_surface_is_scikit_learns(nu):
    rng = np.random.default_rng(0)
    times, at, places = np.arange(0.0, 60, 6), np.arange(1.5, 54, 5), np.linspace(0, 1, 5)
    values = np.sin(times[:, None] / 9 + places) + rng.normal(0, 0.1, (10, 5))
    along, across = kernel(times, times, 15, nu), kernel(places, places, 0.7, nu)
    grid = Grid.of(values, np.empty((10, 0)), along[None], across[None], 0.01 * np.eye(5)[None] + 0.02)
    ours, _ = grid.predict(0, 0, 0.8, kernel(at, times, 15, nu), np.empty((len(at), 0)), np.ones(5))

    def points(first):
        return np.array([(time, place) for time in first for place in places])

    far, close = 1e12, 1e-4
    drift = 0.8 * Matern([15, far], nu=nu) * Matern([far, 0.7], nu=nu)
    levels, injection = 1e6 * RBF([far, close]), 0.02 * RBF([close, far])
    peer = GaussianProcessRegressor(drift + levels + injection + WhiteKernel(0.01), optimizer=None)
    assert ours.ravel() == pytest.approx(
        peer.fit(points(times), values.ravel()).predict(points(at)), abs=1e-5
    )
