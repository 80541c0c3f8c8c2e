from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.alignment.solver.consensus import consensus_warps
from omicsviewer.methods.alignment.solver.pairwise import pairwise_warps
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.alignment import oracles


def shifted_peaks(*apexes):
    curves = np.maximum(1 - np.abs(np.arange(50) - np.array(apexes)[:, None]) / 4, 0)
    return curves, pairwise_warps(curves, smoothness=0.001)


@given(st.integers(2, 6), st.integers(2, 20), st.integers(0, 10_000), st.booleans())
def test_agrees_with_maxflow(runs, points, seed, weighted):
    random = np.random.default_rng(seed)
    pairwise = pairwise_warps(random.random((runs, points)), smoothness=0.01)
    reach, smoothness = int(random.integers(0, points + 2)), 10 ** random.uniform(-1.5, 1.5)
    weights = np.maximum(random.uniform(-0.2, 1, (runs, points)), 0) if weighted else np.ones((runs, points))
    warps = consensus_warps(
        pairwise, smoothness=smoothness, reach=reach, weights=weights if weighted else None
    )
    for path in warps.paths:
        oracles.assert_valid(path, points, reach)
    optimum = oracles.stage_two_by_maxflow(pairwise.paths, reach, smoothness, weights)
    assert warps.cost == pytest.approx(
        oracles.stage_two_cost(warps.paths, pairwise.paths, smoothness, weights)
    )
    assert warps.cost == pytest.approx(optimum, rel=1e-5, abs=1e-5)
    assert warps.cost / 1.001 <= warps.lower_bound <= optimum + 1e-5


@pytest.mark.parametrize(("seed", "smoothness"), list(enumerate([0, 0.7, 3, 1e30])))
def test_agrees_with_brute_force(seed, smoothness):
    pairwise, weights = (
        pairwise_warps(np.random.default_rng(seed).random((3, 3)), smoothness=0),
        np.ones((3, 3)),
    )
    choices = product(list(oracles.all_paths(3, 2)), repeat=3)
    optimum = min(oracles.stage_two_cost(paths, pairwise.paths, smoothness, weights) for paths in choices)
    assert consensus_warps(pairwise, smoothness=smoothness, reach=2).cost == pytest.approx(optimum)


@pytest.mark.parametrize("smoothness", [2, 1e6])
def test_peaks_meet_between_where_they_were_and_keep_their_width(smoothness):
    apexes = (20, 23, 25, 27, 30)
    curves, pairwise = shifted_peaks(*apexes)
    positions = consensus_warps(pairwise, smoothness=smoothness, reach=20, weights=curves).positions
    for run, apex in enumerate(apexes):
        assert positions[run, apex - 2 : apex + 3].tolist() == [23, 24, 25, 26, 27]


@pytest.mark.parametrize("shape", [(1, 5), (3, 1), (4, 12)])
def test_runs_that_agree_stay_where_they_are(shape):
    warps = consensus_warps(pairwise_warps(np.ones(shape), smoothness=1), smoothness=5, reach=4)
    assert np.array_equal(warps.positions, np.indices(shape)[1])
    assert warps.cost == 0


@pytest.mark.parametrize("weights", [np.ones((2, 49)), np.full((2, 50), -1.0), np.full((2, 50), np.nan)])
def test_bad_weights_are_explained(weights):
    with pytest.raises(InputError, match="2 by 50"):
        consensus_warps(shifted_peaks(20, 25)[1], smoothness=1, reach=5, weights=weights)


def test_can_be_cancelled():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        consensus_warps(shifted_peaks(20, 25)[1], smoothness=1, reach=5, progress=progress)
