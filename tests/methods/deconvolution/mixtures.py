"""Mixtures with known proportions, for the tests and the benchmark."""

from functools import partial

import numpy as np
import pandas as pd

from omicsviewer.methods.deconvolution.bootstrap import match_sources
from omicsviewer.methods.simulation.mixtures import simulate_mixture


def read_mixture(folder):
    """Values, and the true proportions with NaN for samples that have none."""
    table = pd.read_csv(folder / "table.csv", index_col=0)
    truth = pd.read_csv(folder / "true_proportions.csv", index_col=0)
    return table.to_numpy(), truth.reindex(table.columns).to_numpy()


def agreement(proportions, truth):
    """The lowest correlation of a source with its truth, and the RMSE."""
    assert proportions.shape == truth.shape
    known = np.isfinite(truth[:, 0])
    found, truth = match_sources(proportions[known], truth[known]), truth[known]
    least_r = min(np.corrcoef(ours, theirs)[0, 1] for ours, theirs in zip(found.T, truth.T, strict=True))
    return least_r, np.sqrt(np.mean((found - truth) ** 2))


def planted_hull(points, dimensions, mixed, seed=0):
    """Half on a sphere, then half that each mix `mixed` of those."""
    rng = np.random.default_rng(seed)
    outer = rng.normal(size=(points // 2, dimensions))
    outer /= np.linalg.norm(outer, axis=1, keepdims=True)
    inner = [
        rng.dirichlet(np.ones(mixed)) @ outer[rng.choice(len(outer), mixed, replace=False)] for _ in outer
    ]
    return np.vstack([outer, inner])


def _simulated(sources, seed, **settings):
    mixture = simulate_mixture(sources=sources, seed=seed, **settings)
    return mixture.values, mixture.proportions


def _textbook(draw, noise, sources, seed):
    """Independent profiles, and 15 exact markers a source that are weaker than the other features."""
    rng = np.random.default_rng(seed)
    profiles = draw(rng, (800, sources))
    profiles[: 15 * sources] *= np.repeat(np.eye(sources), 15, axis=0)
    proportions = rng.dirichlet(np.ones(sources), 40)
    return np.maximum(noise(rng, profiles @ proportions.T), 0), proportions


KINDS = {
    "skewed": partial(_simulated, features=800, samples=40),
    "metabolites": partial(_simulated, features=120, samples=60),
    "diluted": partial(_simulated, features=800, samples=100, dilution=0.3, concentration=3),
    "gamma": partial(_textbook, lambda r, n: r.gamma(2, 50, n), lambda r, x: x * r.normal(1, 0.1, x.shape)),
    "uniform": partial(_textbook, lambda r, n: r.random(n), lambda r, x: r.normal(x, 0.05 * x.mean())),
    "counts": partial(_textbook, lambda r, n: r.lognormal(5, 1, n), lambda r, x: r.poisson(x)),
}
