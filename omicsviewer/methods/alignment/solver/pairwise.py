"""Stage 1 of ncGTW: warp every run onto every other, with neighbouring pairs warping alike (2.2.1)."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.alignment.solver.coupled import CoupledPaths, Solution
from omicsviewer.methods.alignment.solver.steps import cell_lists, spans
from omicsviewer.methods.alignment.solver.structure import Batches, Structure, pair_edges
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

MAX_RUNS = 100
MAX_NUMBERS = 250_000_000  # held in memory during a solve: 1 GB
MAX_VALUE = 1e290  # so that sums stay finite


@dataclass(frozen=True, eq=False)
class PairwiseWarps:
    """Equation 2.4: cost = fit + smoothness * distance, and the optimum is at least `lower_bound`."""

    runs: int
    pairs: Ints  # (pairs, 2): the runs i < j of each path
    steps: Ints  # (pairs, points - 1): q just before plus q just after the path goes from p to p + 1
    cost: float
    lower_bound: float
    fit: float  # |x_i[p] - x_j[q]|, summed over the cells of all paths
    distance: int  # half-cell triangles between the paths of neighbouring pairs

    @property
    def points(self) -> int:
        return self.steps.shape[1] + 1

    @cached_property
    def paths(self) -> dict[tuple[int, int], Ints]:
        """For each i < j a (steps, 2) array of (p, q): point p of run i matches point q of run j."""
        lists = cell_lists(*spans(self.steps))
        return {(i, j): path for (i, j), path in zip(self.pairs.tolist(), lists, strict=True)}


def pairwise_warps(
    curves: ArrayLike,
    *,
    smoothness: float,
    band: float = 0.6,
    structure: Structure = "line",
    batches: Batches = None,
) -> PairwiseWarps:
    """Align all pairs of `curves` (runs, points) jointly, as given: no smoothing or scaling.

    Minimises |x_i[p] - x_j[q]| summed over the cells of one monotone path for each pair of runs, plus
    `smoothness` times the half-cell triangles between the paths of neighbouring pairs, with
    |p - q| <= floor(band * points). `structure` is "line", "block" (with one label a run in `batches`),
    "uniform" or a networkx graph on the runs 0, 1, ... The result's `cost` is at most 0.1 % above its
    `lower_bound`, and so above the optimum.
    """
    curves, smoothness = checked_curves(curves), checked_smoothness(smoothness)
    reach = math.floor(min(checked_amount("band", band), 1.0) * curves.shape[1])
    return PairwiseProblem(curves, reach=reach, structure=structure, batches=batches).solve(smoothness)


class PairwiseProblem:
    """Stage 1 for one set of curves, to be solved at several smoothness values. `reach` is in points."""

    def __init__(
        self, curves: ArrayLike, *, reach: int, structure: Structure = "line", batches: Batches = None
    ) -> None:
        curves = checked_curves(curves)
        self._runs, points = curves.shape
        reach = min(max(int(reach), 0), points - 1)
        _check_size(self._runs, points, reach, edges=0)
        self._pairs = np.array(list(combinations(range(self._runs), 2)), dtype=np.int64).reshape(-1, 2)
        edges = pair_edges(structure, self._runs, batches=batches)
        _check_size(self._runs, points, reach, edges=len(edges))
        self._paths = CoupledPaths(curves, self._pairs, edges, reach)

    def solve(self, smoothness: float, progress: Progress | None = None) -> PairwiseWarps:
        """The result does not depend on earlier calls."""
        smoothness = checked_smoothness(smoothness)
        best, bound = self._paths.solve(smoothness, progress or Progress())
        return self._warps(best, best.cost(smoothness), bound)

    def stiffest(self) -> PairwiseWarps:
        """The optimum for infinite smoothness, where all neighbouring pairs share one path."""
        best = self._paths.stiffest()
        return self._warps(best, best.fit, best.fit)

    def _warps(self, best: Solution, cost: float, bound: float) -> PairwiseWarps:
        return PairwiseWarps(
            self._runs, self._pairs, best.steps, cost, min(bound, cost), best.fit, best.distance
        )


def checked_smoothness(smoothness: float) -> float:
    return checked_amount("smoothness", smoothness)


def checked_amount(name: str, value: float) -> float:
    try:
        amount = float(value)
    except (TypeError, ValueError):
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise InputError(f"The {name} is {value!r}. Give a finite number, 0 or more.")
    return amount


def checked_curves(curves: ArrayLike) -> Floats:
    try:
        array = np.array(curves, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(
            "The curves are not a table of numbers. Give one row a run, all of the same length."
        ) from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(
            f"The curves have the shape {array.shape}. Give one row a run and one column a point."
        )
    usable = np.abs(array) <= MAX_VALUE
    if not usable.all():
        run, point = np.argwhere(~usable)[0]
        raise InputError(
            f"Curve {run} is {array[run, point]} at point {point}. "
            "Replace missing, infinite and enormous values, by 0 or by interpolation."
        )
    return array


def _check_size(runs: int, points: int, reach: int, *, edges: int) -> None:
    pairs = runs * (runs - 1) // 2
    if runs > MAX_RUNS or (3 * pairs + 2 * edges + 4) * points * (4 * reach + 32) > MAX_NUMBERS:
        raise InputError(
            f"{runs} curves of {points} points, shifting by up to {reach}, are too many to align pair by "
            "pair. Use fewer runs or points or a narrower band, or ncgtw, which aligns in groups."
        )
