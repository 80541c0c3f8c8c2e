from itertools import combinations

import networkx as nx
import pytest

from omicsviewer.methods.alignment.solver.structure import pair_edges, run_edges
from omicsviewer.model.errors import InputError
from tests.methods.alignment.oracles import line_neighbours


def neighbouring_pairs(structure, runs, **options):
    pairs = list(combinations(range(runs), 2))
    return [(pairs[a], pairs[b]) for a, b in pair_edges(structure, runs, **options)]


@pytest.mark.parametrize("runs", [1, 2, 3, 7])
def test_a_line_and_a_path_graph_follow_the_definition(runs):
    expected = sorted(map(list, line_neighbours(runs)))
    assert pair_edges("line", runs).tolist() == expected
    assert pair_edges(nx.path_graph(runs), runs).tolist() == expected
    assert pair_edges("block", runs).tolist() == expected


def test_blocks_join_only_pairs_of_the_same_two_batches():
    batches = ["a", "a", "a", "b", "b", "b"]
    assert run_edges("block", 6, batches=batches).tolist() == [[0, 1], [1, 2], [3, 4], [4, 5]]
    found = neighbouring_pairs("block", 6, batches=batches)
    assert len(found) == 3 + 3 + 16
    assert all([batches[run] for run in one] == [batches[run] for run in other] for one, other in found)


def test_batches_may_interleave():
    assert run_edges("block", 4, batches=[7, 2, 7, 2]).tolist() == [[0, 2], [1, 3]]


def test_uniform_joins_pairs_that_share_their_first_or_their_second_run():
    pairs = combinations(combinations(range(5), 2), 2)
    assert neighbouring_pairs("uniform", 5) == [(a, b) for a, b in pairs if a[0] == b[0] or a[1] == b[1]]


def test_directions_repeats_and_loops_of_a_graph_are_ignored():
    assert run_edges(nx.MultiDiGraph([(2, 0), (0, 2), (1, 1)]), 4).tolist() == [[0, 2]]


@pytest.mark.parametrize(
    ("structure", "runs", "batches", "words"),
    [
        ("ring", 3, None, "unknown"),
        (None, 3, None, "unknown"),
        ("block", 3, [1, 2], "2 batch labels for 3 runs"),
        (nx.path_graph([1, 2, 3]), 3, None, "from 0 to 2"),
        (nx.complete_graph(80), 80, None, "too dense"),
    ],
)
def test_a_bad_structure_is_explained(structure, runs, batches, words):
    with pytest.raises(InputError, match=words):
        pair_edges(structure, runs, batches=batches)
