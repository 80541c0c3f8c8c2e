"""What the structure of the runs says about one run, and how it carries over to groups of runs."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.solver.structure import Batches, Structure, run_edges
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

GRAPH = "graph"


@dataclass(frozen=True)
class Neighbourhood:
    kind: str  # line, block, uniform or graph
    batches: Ints  # (runs,) a code for each batch
    edges: Ints  # (edges, 2) of a graph; empty for the other kinds

    @classmethod
    def of(cls, structure: Structure, runs: int, batches: Batches = None) -> "Neighbourhood":
        labels = [0] * runs if batches is None else list(batches)
        if len(labels) != runs:
            raise InputError(f"There are {len(labels)} batch labels for {runs} runs. Give one label a run.")
        codes = {label: code for code, label in enumerate(dict.fromkeys(labels))}
        named = isinstance(structure, str)
        edges = run_edges(structure, 1 if named else runs)
        return cls(structure if named else GRAPH, np.array([codes[label] for label in labels]), edges)

    @property
    def runs(self) -> int:
        return len(self.batches)

    def structure(self) -> Structure:
        """In the form that stage 1 takes."""
        if self.kind != GRAPH:
            return self.kind
        import networkx

        return networkx.Graph(self.edges.tolist())

    def fill(self, values: Floats) -> Floats:
        """Replace each NaN among (runs,) values by what the neighbouring runs have. All NaN stays so."""
        known = ~np.isnan(values)
        if known.all() or not known.any():
            return values
        if self.kind == "line":
            return self._fill_along_line(values, known)
        return np.where(known, values, self.expect(values, known))

    def expect(self, values: Floats, known: Bools) -> Floats:
        """For each run, the typical value of its `known` neighbours. Not for the line structure."""
        expected = np.full(self.runs, np.median(values[known]))
        if self.kind == "block":
            for batch in np.unique(self.batches[known]):
                members = self.batches == batch
                expected[members] = np.median(values[members & known])
        if self.kind == GRAPH:
            run, other = np.concatenate([self.edges, self.edges[:, ::-1]]).T
            run, seen = run[known[other]], values[other[known[other]]]
            seen, counts = seen[np.lexsort((seen, run))], np.bincount(run, minlength=self.runs)
            firsts, some = (np.cumsum(counts) - counts)[counts > 0], counts[counts > 0]
            expected[counts > 0] = (seen[firsts + (some - 1) // 2] + seen[firsts + some // 2]) / 2
        return expected

    def _fill_along_line(self, values: Floats, known: Bools) -> Floats:
        order = np.arange(self.runs)
        filled = np.interp(order, order[known], values[known])
        for batch in np.intersect1d(self.batches[known], self.batches[~known]):
            members = self.batches == batch  # a step between batches must not be smoothed over
            filled[members] = np.interp(order[members], order[members & known], values[members & known])
        return filled

    def groups(self, size: int) -> list[Ints]:
        """Near-equal groups of at most `size` related runs."""
        return np.array_split(self.order(), -(-self.runs // size))

    def order(self) -> Ints:
        """The runs, so arranged that neighbours lie close together."""
        if self.kind == "block":
            return np.argsort(self.batches, kind="stable")
        if self.kind != GRAPH or not len(self.edges):
            return np.arange(self.runs)
        from scipy.sparse import csgraph, csr_array

        links = csr_array((np.ones(len(self.edges)), self.edges.T), shape=(self.runs, self.runs))
        return csgraph.reverse_cuthill_mckee(links).astype(np.int64)

    def among(self, runs: Ints) -> "Neighbourhood":
        """The structure of these runs alone, in the order given."""
        return self.between(list(runs[:, None]))

    def between(self, groups: list[Ints]) -> "Neighbourhood":
        """The structure of groups: two are neighbours if any of their runs are."""
        edges = self.edges
        if len(edges):
            group_of = np.full(self.runs, -1)
            group_of[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), list(map(len, groups)))
            edges = np.sort(group_of[edges], axis=1)
            edges = np.unique(edges[(edges[:, 0] >= 0) & (edges[:, 0] != edges[:, 1])], axis=0)
        return Neighbourhood(self.kind, self.batches[[group[len(group) // 2] for group in groups]], edges)
