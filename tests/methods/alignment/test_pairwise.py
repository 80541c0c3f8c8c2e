import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omicsviewer.methods.alignment.solver import coupled
from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem, pairwise_warps
from omicsviewer.methods.alignment.solver.structure import pair_edges
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.alignment import oracles

STRUCTURES = ["line", "uniform", "block", nx.Graph([(0, 2), (1, 2), (0, 1)])]


def assert_proven(warps, optimum):
    assert warps.lower_bound <= optimum * (1 + 1e-7) + 1e-12
    assert optimum * (1 - 1e-7) - 1e-12 <= warps.cost <= warps.lower_bound * 1.001


@st.composite
def problems(draw):
    runs, points = draw(st.integers(3, 6)), draw(st.integers(2, 24))
    random = np.random.default_rng(seed := draw(st.integers(0, 10_000)))
    kinds = [
        random.random((runs, points)),
        random.integers(0, 3, (runs, points)).astype(float),
        oracles.drifting_peaks(runs, points, seed, noise=0),
        np.maximum(oracles.drifting_peaks(runs, points, seed) - 0.1, 0),
    ]
    smoothness = 10 ** random.uniform(-6 if seed % 4 == 0 else -3, 0.5)
    return draw(st.sampled_from(kinds)), int(random.integers(1, points)), smoothness, STRUCTURES[seed % 7 % 4]


def check_against_maxflow(curves, reach, smoothness, structure):
    runs, points = curves.shape
    batches = np.arange(runs) // 3
    neighbours = pair_edges(structure, runs, batches=batches)
    warps = PairwiseProblem(curves, reach=reach, structure=structure, batches=batches).solve(smoothness)
    for path in warps.paths.values():
        oracles.assert_valid(path, points, reach)
    assert warps.cost == pytest.approx(
        oracles.stage_one_cost(curves, warps.paths.values(), neighbours, smoothness)
    )
    assert warps.cost == warps.fit + smoothness * warps.distance
    assert_proven(warps, oracles.stage_one_by_maxflow(curves, reach, smoothness, neighbours))


@given(problems())
def test_agrees_with_maxflow(problem):
    check_against_maxflow(*problem)


@pytest.mark.parametrize("iterations", [0, 2])
@given(problems())
def test_the_exact_cut_finishes_what_messages_leave(iterations, problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(coupled, "MAX_ITERATIONS", iterations)
        check_against_maxflow(*problem)


@pytest.mark.parametrize(("seed", "smoothness"), list(enumerate([0, 0.01, 0.05, 0.2, 1e9])))
def test_agrees_with_brute_force(seed, smoothness):
    curves = np.random.default_rng(seed).random((3, 3))
    optimum = oracles.stage_one_by_brute_force(curves, 2, smoothness)
    assert_proven(pairwise_warps(curves, smoothness=smoothness, band=1), optimum)


@pytest.mark.parametrize(("runs", "points", "smoothness", "optimum"), oracles.REFERENCES)
def test_reaches_the_reference_optima(data, runs, points, smoothness, optimum):
    assert_proven(
        pairwise_warps(oracles.reference_curves(data, runs, points), smoothness=smoothness), optimum
    )


@pytest.mark.parametrize(("scale", "baseline"), [(1e-200, 0), (1e9, 0), (1e200, 0), (1, 1e7), (-1, 0)])
def test_the_scale_and_baseline_of_intensities_do_not_matter(scale, baseline):
    curves = oracles.drifting_peaks(4, 30, seed=1)
    optimum = oracles.stage_one_by_maxflow(curves, 18, 0.01, oracles.line_neighbours(4))
    warps = pairwise_warps(curves * scale + baseline, smoothness=0.01 * abs(scale))
    assert warps.cost / abs(scale) == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize("smoothness", [1e-40, 1e-12, 1e-6, 1e-3, 1, 1e300])
def test_the_bound_holds_where_curves_match_perfectly(smoothness):
    curves = np.maximum(1 - np.abs(np.arange(30) - np.array([[8], [11], [13], [18]])) / 4, 0)
    warps = pairwise_warps(curves, smoothness=smoothness)
    assert 0 < warps.cost <= warps.lower_bound * 1.001
    assert (warps.fit == 0) == (smoothness < 1)


def test_a_solve_does_not_depend_on_earlier_ones():
    curves = oracles.drifting_peaks(5, 40, seed=2)
    used = PairwiseProblem(curves, reach=10)
    used.solve(0.1).steps[:] = 0
    used.stiffest().steps[:] = 0
    for smoothness in (0.004, 100):
        assert np.array_equal(
            used.solve(smoothness).steps, PairwiseProblem(curves, reach=10).solve(smoothness).steps
        )


def test_the_stiffest_solution_lets_blocks_differ():
    curves, batches = oracles.drifting_peaks(6, 20, seed=3), [0, 0, 0, 1, 1, 1]
    stiffest = PairwiseProblem(curves, reach=8, structure="block", batches=batches).stiffest()
    assert stiffest.distance == 0
    assert_proven(
        stiffest, oracles.stage_one_by_maxflow(curves, 8, 100, pair_edges("block", 6, batches=batches))
    )


@pytest.mark.parametrize("smoothness", [0, 0.01])
@pytest.mark.parametrize(
    ("curves", "band"),
    [
        (np.zeros((3, 9)), 0.6),
        (np.ones((4, 9)), 5),
        (np.eye(3, 9), 0),
        ([[1], [2], [4]], 0.6),
        ([[1, 2], [1, 2]], 1),
    ],
)
def test_with_nothing_to_gain_paths_keep_to_the_diagonal(curves, band, smoothness):
    for path in pairwise_warps(curves, smoothness=smoothness, band=band).paths.values():
        assert path.tolist() == [[p, p] for p in range(len(curves[0]))]


@pytest.mark.parametrize("smoothness", [0, 0.001, 0.01])
def test_an_empty_baseline_is_not_warped_further_than_the_peak(smoothness):
    curves = np.maximum(1 - np.abs(np.arange(60) - np.array([[28], [30], [31], [34]])) / 4, 0)
    for path in pairwise_warps(curves, smoothness=smoothness).paths.values():
        oracles.assert_valid(path, 60, reach=6)


def test_one_run_has_no_pairs():
    warps = pairwise_warps([[1, 2, 3]], smoothness=1)
    assert (warps.paths, warps.cost) == ({}, 0)


def test_two_runs_are_plain_time_warping():
    warps = pairwise_warps([[0, 5, 0, 0, 0], [0, 0, 0, 5, 0]], smoothness=1)
    assert warps.cost == 0
    assert [1, 3] in warps.paths[0, 1].tolist()


@pytest.mark.parametrize(
    ("curves", "options", "words"),
    [
        ([[1, 2], [3, np.nan]], {}, "Curve 1 is nan at point 1"),
        ([[1, np.inf], [3, 4]], {}, "Curve 0 is inf"),
        ([[1, 2], [3]], {}, "same length"),
        ([1, 2, 3], {}, "one row a run"),
        (np.empty((3, 0)), {}, "one row a run"),
        (np.eye(3), {"smoothness": -1}, "smoothness is -1"),
        (np.eye(3), {"smoothness": None}, "smoothness is None"),
        (np.eye(3), {"band": np.nan}, "band is nan"),
        (np.zeros((5000, 10)), {}, "too many"),
        (np.zeros((3, 100_000)), {}, "too many"),
    ],
)
def test_bad_input_is_explained(curves, options, words):
    with pytest.raises(InputError, match=words):
        pairwise_warps(curves, **{"smoothness": 0.1, **options})


def test_cancel_acts_between_iterations():
    class CancelsSoon(Progress):
        checks = 0

        @property
        def cancelled(self):
            self.checks += 1
            return self.checks > 3

    with pytest.raises(Cancelled):
        PairwiseProblem(oracles.drifting_peaks(6, 50, seed=4), reach=20).solve(0.01, CancelsSoon())
