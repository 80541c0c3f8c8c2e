import networkx as nx
import numpy as np
import pytest

from omicsviewer.methods.chemistry.coelution import (
    LARGEST_CUT,
    CoelutionGraph,
    clusters,
    coelution_graph,
    minimum_cut,
)


def graph_of(correlation):
    first, second = np.tril_indices(len(correlation), -1)
    return CoelutionGraph(np.arange(len(correlation), dtype=float), first, second, correlation[first, second])


def listed(graph, threshold):
    return [cluster.tolist() for cluster in clusters(graph, threshold)]


def test_edges_are_pearson_over_both_peaks():
    rng = np.random.default_rng(0)
    starts, rt = rng.integers(0, 20, 15), rng.uniform(0, 10, 15)
    eics = [rng.random(length) for length in rng.integers(3, 25, 15)]
    graph = coelution_graph(eics, starts, rt, 3.0)
    assert len(graph.first) == np.triu(abs(rt[:, None] - rt) <= 3, 1).sum()
    whole = np.array(
        [np.pad(eic, (start, 50 - start - len(eic))) for eic, start in zip(eics, starts, strict=True)]
    )
    for one, other, correlation in zip(graph.first, graph.second, graph.correlation, strict=True):
        scans = np.flatnonzero(whole[one] + whole[other])
        assert correlation == pytest.approx(np.corrcoef(whole[[one, other], scans[0] : scans[-1] + 1])[0, 1])


def test_flat_and_missing_ions():
    graph = coelution_graph([np.full(5, 0.1), np.arange(5.0), np.zeros(0)], np.zeros(3, int), np.zeros(3), 1)
    assert graph.correlation.tolist() == [0, 0, 0]
    assert listed(graph, 0.5) == [[0], [1], [2]]
    assert listed(coelution_graph([], np.zeros(0, int), np.zeros(0), 1), 0.5) == []


@pytest.mark.parametrize("threshold", [0.85, 0.9])
def test_table_3_5_parts_the_two_glycans(threshold):
    correlation = np.zeros((5, 5))
    correlation[np.tril_indices(5, -1)] = [
        0.9873,
        0.8576,
        0.8134,
        0.8043,
        0.7911,
        0.9729,
        0.7425,
        0.7604,
        0.9230,
        0.9386,
    ]
    assert listed(graph_of(correlation), threshold) == [[0, 1], [2, 3, 4]]


@pytest.mark.parametrize("seed", range(30))
def test_cuts_are_as_small_as_networkx_finds(seed):
    peer = nx.random_partition_graph([7, 5, 4, 3][: 2 + seed % 3], 0.85, 0.03 * (seed % 8), seed=seed)
    linked = nx.to_numpy_array(peer)
    side = minimum_cut(linked)
    assert 0 < side.sum() < len(side)
    assert linked[side][:, ~side].sum() == nx.edge_connectivity(peer)
    found = listed(graph_of(linked), 0.5)
    assert sorted(ion for cluster in found for ion in cluster) == list(range(len(linked)))
    for cluster in found:
        assert len(cluster) == 1 or nx.edge_connectivity(peer.subgraph(cluster)) >= len(cluster) / 2


def test_long_chain_of_molecules_is_parted_between_them():
    molecule = np.arange(3 * LARGEST_CUT) // 6
    linked = (molecule[:, None] == molecule) + np.eye(len(molecule), k=-1)
    assert listed(graph_of(linked), 0.5) == np.arange(len(molecule)).reshape(-1, 6).tolist()
    assert len(listed(graph_of(np.ones_like(linked)), 0.5)) == 1
