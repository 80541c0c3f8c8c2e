"""Which runs are expected to drift alike, and which pairs of runs therefore warp alike.

Section and equation numbers are those of Wu's dissertation, cited in docs/methods/solver.md.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from omicsviewer.model.arrays import Ints
from omicsviewer.model.errors import InputError

STRUCTURES = ("line", "block", "uniform")
MAX_PAIR_EDGES = 1_000_000

Structure = Any  # one of STRUCTURES, or a networkx graph; naming its type would import networkx
Batches = Sequence[Hashable] | Ints | None


def run_edges(structure: Structure, runs: int, *, batches: Batches = None) -> Ints:
    """The neighbouring runs, as sorted (edges, 2) rows of (i, j) with i < j.

    "line" joins each run to the next, "block" to the next of its own batch (`batches` has one label a run;
    without it all runs are one batch), and "uniform" to every other. A networkx graph on the nodes
    0 to runs - 1 is taken as it is, without weights or directions.
    """
    if not isinstance(structure, str):
        edges = _graph_edges(structure, runs)
    elif structure == "line":
        edges = list(pairwise(range(runs)))
    elif structure == "block":
        edges = _block_edges(runs, batches)
    elif structure == "uniform":
        edges = list(combinations(range(runs), 2))
    else:
        raise _unknown(structure)
    return np.array(sorted(edges), dtype=np.int64).reshape(-1, 2)


def pair_edges(structure: Structure, runs: int, *, batches: Batches = None) -> Ints:
    """The neighbouring pairs, as sorted (edges, 2) rows of (a, b) with a < b.

    Pairs (i, j) with i < j are numbered in the order of `itertools.combinations`. Two pairs are neighbours
    if one becomes the other when either of its runs, or both, step to a later neighbour; in "uniform" only
    one run steps. A step that would make i >= j is left out: it would compare a warp with an inverse.
    """
    later: list[list[int]] = [[run] for run in range(runs)]
    for i, j in run_edges(structure, runs, batches=batches).tolist():
        later[i].append(j)
    one_at_a_time = isinstance(structure, str) and structure == "uniform"
    links = sum(len(choices) - 1 for choices in later)
    if links * (runs if one_at_a_time else runs + links // 2) > MAX_PAIR_EDGES:
        raise InputError(
            f"A structure of {links} links between {runs} runs is too dense to align pair by pair. "
            "Use fewer runs or links, or ncgtw, which aligns in groups."
        )
    number = {pair: index for index, pair in enumerate(combinations(range(runs), 2))}
    edges = [
        (index, number[k, m])
        for (i, j), index in number.items()
        for k in later[i]
        for m in (later[j][:1] if one_at_a_time and k != i else later[j])
        if k < m and (k, m) != (i, j)
    ]
    return np.array(edges, dtype=np.int64).reshape(-1, 2)


def _block_edges(runs: int, batches: Batches) -> list[tuple[int, int]]:
    labels = [0] * runs if batches is None else list(batches)
    if len(labels) != runs:
        raise InputError(f"There are {len(labels)} batch labels for {runs} runs. Give one label a run.")
    members = defaultdict(list)
    for run, label in enumerate(labels):
        members[label].append(run)
    return [edge for batch in members.values() for edge in pairwise(batch)]


def _graph_edges(graph: Structure, runs: int) -> list[tuple[int, int]]:
    if not (hasattr(graph, "nodes") and hasattr(graph, "edges")):
        raise _unknown(graph)
    known = set(range(runs))
    for node in graph.nodes:
        if node not in known:
            raise InputError(
                f"The structure graph has a node {node!r}, which is not a run. "
                f"Number its nodes from 0 to {runs - 1}, in the order of the curves."
            )
    return list({(int(min(i, j)), int(max(i, j))) for i, j in graph.edges() if i != j})


def _unknown(structure: object) -> InputError:
    return InputError(
        f"The structure {structure!r} is unknown. Use {', '.join(STRUCTURES)} or a networkx graph."
    )
