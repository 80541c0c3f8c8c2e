import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.methods.alignment.warping.ncgtw import ncgtw
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.progress import Progress
from tests.methods.alignment.planted import close_peaks, dtw_to_reference, paper_case, shift_to_highest_point

TWO_BLOCKS = np.array([0, 1, 2, 3, 4, 11, 12, 13, 14, 15])


def lone_peaks(apexes, sigma=3.0, points=100):
    return np.exp(-0.5 * ((np.arange(points) - np.asarray(apexes)[:, None]) / sigma) ** 2)


def landed(positions, apexes):
    return np.array(
        [np.interp(apex, np.arange(len(row)), row) for apex, row in zip(apexes, positions, strict=True)]
    )


def share_right(case, **options):
    return case.share_in_true_group(ncgtw(case.curves, **options).positions)


@pytest.mark.parametrize("missing", [[], [(3, 2)], [(0, 0)], [(4, 2)], [(2, 1)]])
def test_the_line_case_of_the_paper(missing):
    assert share_right(paper_case(range(5), missing)) == 1


@pytest.mark.parametrize("batches", [None, "aaaaabbbbb"])
@pytest.mark.parametrize("missing", [[], [(7, 2)], [(5, 2)], [(4, 0)]])
def test_the_block_case_of_the_paper(missing, batches):
    assert share_right(paper_case(TWO_BLOCKS, missing), structure="block", batches=batches) == 1


def test_blocks_are_found_in_any_order():
    shifts = np.array([0, 21, 1, 2, 20, 22, 0, 21, 1, 20])
    assert share_right(paper_case(shifts, [(1, 2), (3, 0)]), structure="block") == 1


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_uniform_case_of_the_paper(seed, shuffled):
    rng = np.random.default_rng(seed)
    missing = zip(rng.permutation(10), [0, 0, 1, 1, 2, 2], strict=False)
    case = paper_case(rng.permutation(10) if shuffled else range(10), missing, spacing=14, seed=seed)
    assert share_right(case, structure="uniform") == 1


def test_a_graph_stands_in_for_the_order_across_layers():
    case, order = close_peaks(5), np.random.default_rng(0).permutation(30)
    place = np.argsort(order)
    positions = ncgtw(case.curves[order], structure=nx.path_graph(place.tolist())).positions
    assert case.share_in_true_group(positions[place]) == 1


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(12), nx.star_graph(11), nx.path_graph(3), nx.complete_graph(12)]
)
def test_any_graph_aligns_lone_peaks(graph):
    apexes = np.random.default_rng(0).uniform(40, 55, 12)
    assert np.ptp(landed(ncgtw(lone_peaks(apexes), structure=graph).positions, apexes)) < 0.1


def test_close_drifting_peaks_land_in_their_groups_where_simple_methods_fail():
    cases = [close_peaks(seed) for seed in range(20)]
    assert min(share_right(case) for case in cases) >= 0.95
    for simple in (shift_to_highest_point, dtw_to_reference):
        assert np.mean([case.share_in_true_group(simple(case.curves)) for case in cases[:5]]) < 0.9


def test_peaks_that_drift_apart_land_in_their_groups():
    assert np.mean([share_right(close_peaks(seed, apart=1.5)) for seed in range(8)]) >= 0.95


def test_layers_leave_no_seam_and_shifts_are_finer_than_a_point():
    apexes = 30 + np.linspace(0, 25, 150) + 9.3 * (np.arange(150) >= 72)
    assert np.ptp(landed(ncgtw(lone_peaks(apexes), group_size=4).positions, apexes)) < 0.05


def test_peaks_keep_their_shape():
    apexes = np.linspace(40, 55, 8)
    positions = ncgtw(lone_peaks(apexes, np.linspace(2, 4, 8)[:, None])).positions
    assert landed(positions, apexes + 4) - landed(positions, apexes - 4) == pytest.approx(8)


def test_a_single_stray_run_is_brought_in():
    apexes = np.where(np.arange(15) == 7, 70, 40)
    assert np.ptp(landed(ncgtw(lone_peaks(apexes)).positions, apexes)) < 0.05


def test_abundance_does_not_decide_and_the_answer_repeats():
    curves = close_peaks(3).curves
    result = ncgtw(curves)
    assert (ncgtw(curves).positions == result.positions).all()
    assert ncgtw(curves * np.logspace(-3, 9, 30)[:, None]).positions == pytest.approx(
        result.positions, abs=0.05
    )


def test_the_automatic_values_are_reported_and_give_the_same_answer():
    case = close_peaks(2, apart=1)
    result = ncgtw(case.curves)
    assert 1 <= len(result.cost_curve) <= 4
    assert (np.diff(result.cost_curve[:, 2]) <= 0).all()
    again = ncgtw(case.curves, smoothness=result.smoothness, consistency=result.consistency)
    assert again.positions == pytest.approx(result.positions, abs=0.5)


def test_the_automatic_smoothness_beats_both_extremes():
    cases = [close_peaks(seed) for seed in range(3)]
    loosest, automatic, stiffest = (
        np.mean([share_right(case, smoothness=value) for case in cases]) for value in (0, None, 10)
    )
    assert loosest < automatic > stiffest


def test_no_point_moves_past_the_maximum_shift():
    positions = ncgtw(lone_peaks(np.linspace(30, 60, 10)), max_shift=4).positions
    assert np.abs(positions - np.arange(100)).max() == pytest.approx(4, abs=0.5)
    assert np.abs(positions - np.arange(100)).max() <= 4 + 1e-9


@pytest.mark.parametrize(
    "curves", [lone_peaks([40]), np.zeros((4, 30)), np.full((4, 30), 7), np.ones((3, 1)), [[1, 2], [2, 1]]]
)
def test_with_nothing_to_align_nothing_moves(curves):
    assert (ncgtw(curves).positions == np.arange(np.shape(curves)[1])).all()


def test_two_curves_meet_and_an_empty_one_goes_with_them():
    curves = lone_peaks([40, 45, 50]) * [[1], [0], [1]]
    assert np.ptp(landed(ncgtw(curves[::2]).positions, [40, 50])) < 0.05
    assert np.ptp(landed(ncgtw(curves).positions, [40, 45, 50])) < 0.05


@settings(max_examples=80)
@given(
    runs=st.integers(1, 12),
    points=st.integers(1, 50),
    power=st.sampled_from([1, 4, 30]),
    structure=st.sampled_from(["line", "block", "uniform"]),
    smoothness=st.sampled_from([None, 0, 0.1, 50]),
    seed=st.integers(0, 999),
)
def test_positions_always_rise(runs, points, power, structure, smoothness, seed):
    rng = np.random.default_rng(seed)
    curves = rng.random((runs, points)) ** power
    for _ in range(seed % 4):
        curves += 10 * lone_peaks(rng.uniform(0, points, runs), rng.uniform(0.5, 4), points)
    positions = ncgtw(curves, structure=structure, smoothness=smoothness).positions
    assert positions.shape == curves.shape
    assert np.isfinite(positions).all() and (np.diff(positions) > 0).all()


@pytest.mark.parametrize(
    ("curves", "options", "words"),
    [
        ([], {}, "one row a run"),
        ([[1, 2], [1]], {}, "same length"),
        ([[1, np.nan]], {}, "missing"),
        (np.ones((2, 5_001)), {}, "limits"),
        (np.ones((3, 9)), {"structure": "ring"}, "line, block, uniform"),
        (np.ones((3, 9)), {"structure": nx.path_graph(5)}, "not a run"),
        (np.ones((3, 9)), {"batches": [1]}, "one label a run"),
        (np.ones((3, 9)), {"smoothness": -1}, "0 or more"),
        (np.ones((3, 9)), {"group_size": 1}, "whole number"),
    ],
)
def test_bad_input_gets_a_plain_message(curves, options, words):
    with pytest.raises(InputError, match=words):
        ncgtw(curves, **options)


def test_it_can_be_cancelled():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        ncgtw(close_peaks(0).curves, progress=progress)
