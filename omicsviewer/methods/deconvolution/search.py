"""Which extreme clusters are the vertices: floating search, forward and backward (Wu 2021, 4.3.3)."""

import numpy as np

from omicsviewer.methods.deconvolution.nnls import nnls_gram
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

Chosen = frozenset[int]


def shortlist(centres: Floats, noise: Floats, length: int) -> Ints:
    """The rows most likely to be vertices, when noise has put too many clusters on the hull.

    In the first 2, 3, ... dimensions, take again and again the centre that is most surely far from the
    span of those taken.
    """
    if len(centres) <= length:
        return np.arange(len(centres))
    listed = np.zeros(len(centres), bool)
    while listed.sum() < length:
        rows = np.flatnonzero(~listed)
        for dimensions in range(2, centres.shape[1] + 1):
            rest = centres[rows, :dimensions]
            for left in range(dimensions, 0, -1):
                distances = np.linalg.norm(rest, axis=1)
                farthest = (distances - (1 + np.sqrt(left)) * noise[rows]).argmax()
                listed[rows[farthest]] = True
                axis = rest[farthest] / max(distances[farthest], 1e-300)
                rest = rest - np.outer(rest @ axis, axis)
            if listed.sum() >= length and len(rows) < len(centres):
                break
    return np.flatnonzero(listed)


class FloatingSearch:
    """Finds for each size the `candidates` whose cone rebuilds `points` best (equation 4.2).

    Both are rows in one space. The first `pinned` candidates belong to every set.
    """

    def __init__(
        self, points: Floats, candidates: Floats, *, pinned: int, unexplained: bool, progress: Progress
    ) -> None:
        unit = candidates / np.maximum(np.linalg.norm(candidates, axis=1, keepdims=True), 1e-300)
        self._gram, self._dots = unit @ unit.T, points @ unit.T
        self._energies = (points**2).sum(axis=1)
        self._all, self._pinned = frozenset(range(len(unit))), frozenset(range(pinned))
        self._unexplained, self._progress = unexplained, progress
        self._errors: dict[Chosen, float] = {}

    def run(self, largest: int) -> dict[int, list[int]]:
        """For each size up to `largest`, the better of the two searches' sets."""
        largest = min(largest, len(self._all))
        found = self._forward(largest), self._backward(largest)
        sizes = range(max(len(self._pinned), 1), largest + 1)
        return {size: sorted(min((best[size] for best in found), key=self._error)) for size in sizes}

    def _forward(self, largest: int) -> dict[int, Chosen]:
        chosen = self._pinned
        best = {len(chosen): chosen}
        while len(chosen) < largest:
            chosen = self._add(chosen)
            self._record(best, chosen)
            while len(chosen) > len(self._pinned) + 1 and self._record(best, fewer := self._drop(chosen)):
                chosen = fewer
        return best

    def _backward(self, largest: int) -> dict[int, Chosen]:
        chosen = self._all
        best = {len(chosen): chosen}
        while len(chosen) > max(len(self._pinned), 1):
            chosen = self._drop(chosen)
            self._record(best, chosen)
            # Sets too large to be reported are not worth floating.
            while len(chosen) < largest and self._record(best, more := self._add(chosen)):
                chosen = more
        return best

    def _record(self, best: dict[int, Chosen], chosen: Chosen) -> bool:
        if len(chosen) in best and self._error(chosen) >= self._error(best[len(chosen)]):
            return False
        best[len(chosen)] = chosen
        return True

    def _add(self, chosen: Chosen) -> Chosen:
        """Only the points whose residual leans toward a candidate are fitted again."""
        members, (weights, errors) = sorted(chosen), self._fit(chosen)
        leaning = self._dots - weights @ self._gram[members] > 0
        options = sorted(self._all - chosen)
        return min((self._tried(chosen | {new}, errors, leaning[:, new]) for new in options), key=self._error)

    def _drop(self, chosen: Chosen) -> Chosen:
        """Only the points that use a vertex are fitted again, and none if its portion is to judge it."""
        members, (weights, errors) = sorted(chosen), self._fit(chosen)
        gram = self._gram[np.ix_(members, members)]
        rebuilt = (nnls_gram(gram, gram, np.arange(len(members))) * gram).sum(axis=1)
        portions = (1 - rebuilt) * (weights**2).sum(axis=0)
        order = [i for i in np.argsort(portions, kind="stable") if members[i] not in self._pinned]
        if self._unexplained:
            return chosen - {members[order[0]]}
        return min(
            (self._tried(chosen - {members[i]}, errors, weights[:, i] > 0) for i in order), key=self._error
        )

    def _tried(self, chosen: Chosen, errors: Floats, changed: np.ndarray) -> Chosen:
        if chosen not in self._errors:
            self._errors[chosen] = float(errors[~changed].sum() + self._fit(chosen, changed)[1].sum())
        return chosen

    def _error(self, chosen: Chosen) -> float:
        if chosen not in self._errors:
            self._errors[chosen] = float(self._fit(chosen)[1].sum())
        return self._errors[chosen]

    def _fit(self, chosen: Chosen, rows: np.ndarray | slice = slice(None)) -> tuple[Floats, Floats]:
        self._progress.check()
        members = np.array(sorted(chosen), np.int64)
        dots = self._dots[rows].take(members, axis=1)
        weights = nnls_gram(self._gram[members[:, None], members], dots)
        return weights, self._energies[rows] - np.einsum("ij,ij->i", weights, dots)
