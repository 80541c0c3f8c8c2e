"""Stage 2 of ncGTW: one warp a run, onto a common axis, that agrees with the pairwise warps (2.2.2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omicsviewer.methods.alignment.solver import TOLERANCE
from omicsviewer.methods.alignment.solver.flow import RESOLUTION, UNBOUNDED
from omicsviewer.methods.alignment.solver.pairwise import PairwiseWarps, checked_smoothness
from omicsviewer.methods.alignment.solver.steps import cell_lists, cells, spans
from omicsviewer.methods.alignment.solver.tension import Hinges, relax
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress


@dataclass(frozen=True, eq=False)
class ConsensusWarps:
    """Equation 2.7: cost = fit + smoothness * distance, and the optimum is at least `lower_bound`."""

    first: Ints  # (runs, points): the first place on the common axis that each point covers
    last: Ints  # and the last
    cost: float
    lower_bound: float
    fit: float  # non-diagonality, equation 2.6
    distance: float  # inconsistency, equation 2.5, weighted

    @cached_property
    def positions(self) -> Floats:
        """(runs, points): the middle of what each point covers on the common axis."""
        return (self.first + self.last) / 2

    @cached_property
    def paths(self) -> list[Ints]:
        """For each run a (steps, 2) array of (point, place on the common axis)."""
        return cell_lists(self.first, self.last)


def consensus_warps(
    pairwise: PairwiseWarps,
    *,
    smoothness: float,
    reach: int,
    weights: Floats | None = None,
    progress: Progress | None = None,
) -> ConsensusWarps:
    """Minimise non-diagonality + smoothness * inconsistency, moving no point further than `reach` points.

    `weights` (runs, points) say how much each point counts; a link between two points weighs the smaller of
    their weights. Among equally good solutions, the one that moves the points least is returned.
    """
    smoothness = checked_smoothness(smoothness)
    links = _Links(pairwise, weights)
    reach = min(max(int(reach), 0), pairwise.points - 1)
    unmoved = np.tile(np.arange(pairwise.points), (2, pairwise.runs, 1))
    places = min(unmoved, links.guess(reach), key=lambda start: links.cost(start, smoothness))
    cost, bound = links.cost(places, smoothness), 0.0
    while cost > bound * (1 + TOLERANCE):  # again, in finer units, if the start was far too dear
        unit = cost / RESOLUTION
        places = _solve(links, places, smoothness, reach, cost, progress or Progress())
        cost = links.cost(places, smoothness)
        bound = max(cost - unit * links.rounding(places, reach), 0.0)
    return ConsensusWarps(places[0], places[1], cost, bound, *links.terms(places))


class _Links:
    """The points that stage 1 has matched. `places` is always (2, runs, points): first and last places."""

    def __init__(self, pairwise: PairwiseWarps, weights: Floats | None) -> None:
        self.runs, self.points = pairwise.runs, pairwise.points
        pair, p, q = cells(*spans(pairwise.steps))
        weight = _checked_weights(weights, (self.runs, self.points)).ravel()
        one, other = pairwise.pairs[pair, 0] * self.points + p, pairwise.pairs[pair, 1] * self.points + q
        self.weight = np.minimum(weight[one], weight[other])
        self.one, self.other = one, other

    def gaps(self, places: Ints) -> Ints:
        first, last = places.reshape(2, -1)
        return np.abs(first[self.one] - first[self.other]) + np.abs(last[self.one] - last[self.other])

    def terms(self, places: Ints) -> tuple[float, float]:
        # In a square there are as many level steps as upright ones.
        return 2.0 * float((places[1] - places[0]).sum()), float((self.weight * self.gaps(places)).sum())

    def cost(self, places: Ints, smoothness: float) -> float:
        fit, distance = self.terms(places)
        return fit + smoothness * distance

    def rounding(self, places: Ints, reach: int) -> float:
        """The most units by which rounding down and the tie-break can hide a better solution."""
        return float(self.gaps(places).sum() + places.size * (reach + 2))

    def guess(self, reach: int) -> Ints:
        """Valid paths near the mean of each point's partners."""
        own = np.arange(self.points)
        both, size = np.concatenate([self.one, self.other]), self.runs * self.points
        partners = np.concatenate([self.other, self.one]) % self.points
        total = np.bincount(both, partners, size).reshape(self.runs, -1) + own
        mean = total / (np.bincount(both, minlength=size).reshape(self.runs, -1) + 1)
        place = np.maximum.accumulate(np.clip(np.rint(mean).astype(np.int64), own - reach, own + reach), 1)
        first, last = place.copy(), place.copy()
        first[:, 0], last[:, -1] = 0, self.points - 1
        first[:, 1:] = np.minimum(place[:, 1:], place[:, :-1] + 1)
        return np.stack([first, last])


def _checked_weights(weights: Floats | None, shape: tuple[int, int]) -> Floats:
    if weights is None:
        return np.ones(shape)
    weights = np.asarray(weights, dtype=np.float64)
    if weights.shape != shape or not (np.isfinite(weights).all() and (weights >= 0).all()):
        raise InputError(f"The weights must be {shape[0]} by {shape[1]} finite numbers, none negative.")
    return weights


def _solve(
    links: _Links, start: Ints, smoothness: float, reach: int, known: float, progress: Progress
) -> Ints:
    """The optimum in whole units of `known`, the cost of `start`. One more node stands for place 0."""
    first, last = node = np.arange(start.size).reshape(start.shape)
    origin, own = start.size, np.arange(links.points)

    def units(cost: Floats | float) -> Ints:
        # What costs more than a known solution is never paid, so its price need not be exact.
        return (np.minimum(cost, 2 * known) / known * RESOLUTION).astype(np.int64)

    price = units(smoothness * links.weight)
    one, other, price = links.one[price > 0], links.other[price > 0], price[price > 0]
    groups = [
        (one, other, 0, price, price),
        (one + first.size, other + first.size, 0, price, price),
        (first, last, 0, UNBOUNDED, units(2.0)),
        (last[:, :-1], first[:, 1:], 0, UNBOUNDED, 0),  # a path never goes back
        (last[:, :-1], first[:, 1:], 1, 0, UNBOUNDED),  # and skips no place
        (origin, first[:, 0], 0, UNBOUNDED, UNBOUNDED),
        (origin, last[:, -1], links.points - 1, UNBOUNDED, UNBOUNDED),
        (origin, first[:, reach:], own[reach:] - reach, UNBOUNDED, 0),
        (origin, last[:, : links.points - reach], own[reach:], 0, UNBOUNDED),
        (origin, node, own, 1, 1),  # the tie-break
    ]
    position = relax(_hinges(groups), np.append(start, 0), progress)
    return (position[:-1] - position[-1]).reshape(start.shape)


def _hinges(groups: list) -> Hinges:
    shapes = [np.shape(group[1]) for group in groups]
    table = np.empty((5, sum(np.size(group[1]) for group in groups)), dtype=np.int64)
    done = 0
    for group, shape in zip(groups, shapes, strict=True):
        size = np.size(group[1])
        for row, values in zip(table, group, strict=True):
            row[done : done + size].reshape(shape)[...] = values
        done += size
    return Hinges(*table)
