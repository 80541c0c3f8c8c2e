import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import exponnorm

from omicsviewer.methods.purification.spm import sampler
from omicsviewer.methods.purification.spm.convergence import Monitor, split_rhat
from omicsviewer.methods.purification.spm.fitting import sample
from omicsviewer.methods.purification.spm.shape import LONGEST_TAIL, MOST_TAILING, density
from omicsviewer.model.progress import Progress


def scipy_curve(centre, log_width, tailing):
    """SciPy's EMG with these moments, and the sign that mirrors it."""
    width, side = np.exp(log_width), np.where(tailing < 0, -1, 1)
    tail = width * np.maximum(LONGEST_TAIL * np.cbrt(np.tanh(np.abs(tailing))), 0.01)
    sigma = np.sqrt(width**2 - tail**2)
    return exponnorm(tail / sigma, side * centre - tail, sigma), side


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0, 1), st.floats(-4, 0), st.floats(-3, 3))
def test_the_curve_is_scipys_emg(centre, log_width, tailing):
    at, (curve, side) = np.linspace(-1, 2, 200), scipy_curve(centre, log_width, tailing)
    ours = density(at, np.array([centre, log_width, tailing, 1]))
    assert ours == pytest.approx(curve.pdf(side * at), rel=1e-6, abs=1e-9)


def weighted_prior_draws(scans, rng, count=150_000):
    """One run's posterior without a chain: shapes and damage from their priors, area and noise in closed form."""
    size = len(scans)
    between_runs = np.square(sampler.RUN_SHAPE_SD) / rng.gamma(1, size=(count, 3))
    shapes = rng.normal(sampler.USUAL_SHAPE, np.sqrt(np.square(sampler.USUAL_SHAPE_SD) + between_runs))
    shapes = shapes[(np.abs(shapes[:, 2]) < MOST_TAILING) & (np.abs(shapes[:, 1]) < 5)]
    curve, side = scipy_curve(*shapes.T[..., None])
    shares = side * np.diff(curve.cdf(side * np.linspace(0, 1, size + 1)))
    is_peak = shares.sum(axis=1) >= sampler.LEAST_INSIDE
    shapes, shares = shapes[is_peak], shares[is_peak] / shares[is_peak].sum(axis=1, keepdims=True)
    damaged = rng.random(shares.shape) < rng.beta(1, sampler.PRESENT_WEIGHT * size, (len(shares), 1))
    shares *= np.where(damaged, rng.random(shares.shape), 1)
    norm = np.sum(shares**2, axis=1)
    best = shares @ scans / norm
    misfit = scans @ scans - best**2 * norm
    areas = best + np.sqrt(misfit / norm / (size - 1)) * rng.standard_t(size - 1, len(best))
    return np.column_stack([areas, shapes]), (areas > 0) * misfit ** (-(size - 1) / 2) / np.sqrt(norm)


def test_the_posterior_is_that_of_importance_sampling():
    scans, rng = np.array([0.06, 0.07, 0.29, 0.22, 0.21, 0.05, 0.09, 0.01]), np.random.default_rng(0)
    points, weights = weighted_prior_draws(scans, rng)
    draws = sample(scans[None], 4, 20_000, rng, Progress())[:, 100:, :4, 0].reshape(-1, 4)
    # By quantiles: a lone run's area has a flat prior, and so a tail too long for a variance.
    for level in (0.1, 0.25, 0.5, 0.75, 0.9):
        below = np.average(points < np.quantile(draws, level, axis=0), axis=0, weights=weights)
        assert below == pytest.approx(level, abs=0.03)


def test_intervals_cover_planted_areas():
    rng = np.random.default_rng(1)
    shapes = rng.normal([0.5, -2.1, 0.4], [0.03, 0.1, 0.1], (200, 3))
    curve, side = scipy_curve(*shapes.T[..., None])
    shares, areas = side * np.diff(curve.cdf(side * np.linspace(0, 1, 23))), rng.normal(1, 0.2, 200)
    scans = areas[:, None] * shares / shares.sum(axis=1, keepdims=True) + rng.normal(0, 0.01, shares.shape)
    draws = sample(scans, 2, 200, rng, Progress())[:, 50:]
    low, high = np.quantile(draws[:, :, 0], [0.05, 0.95], axis=(0, 1))
    assert 0.83 < np.mean((low < areas) & (areas < high)) < 0.97
    assert draws[:, :, 1:4].mean(axis=(0, 1, 3)) == pytest.approx(shapes.mean(axis=0), abs=0.06)
    assert np.exp(draws[:, :, 4].mean() / 2) == pytest.approx(0.01, rel=0.1)


def test_rhat_by_hand():
    # Four halves with variance 2 and means 1, 3, 5, 7, whose variance is 20/3.
    assert split_rhat(np.array([[0.0, 2, 2, 4], [4, 6, 6, 8]])) == pytest.approx(np.sqrt(1 / 2 + 10 / 3))


@pytest.mark.parametrize(
    ("fault", "converged"),
    [(np.zeros((2, 300)), True), (np.array([[0], [3]]), False), (np.linspace(0, 6, 300)[None], False)],
    ids=["none", "chains apart", "a common drift"],
)
def test_the_verdict(fault, converged):
    draws = np.random.default_rng(0).normal(size=(2, 300, 5, 4))
    draws[:, :, 0, 2] += fault
    monitor = Monitor(2, 300, 50)
    monitor.add(7, [0, 1, 5, 6], draws)
    check = monitor.result()
    assert check.converged == converged != ("Raise Draws" in check.verdict)
    assert converged or check.worst_peak == (7, 5)
    assert check.traces.shape == check.worst_traces.shape == (5, 2, len(check.sweeps))
