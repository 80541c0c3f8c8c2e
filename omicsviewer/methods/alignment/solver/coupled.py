"""Many monotone paths, coupled by the area between them: the form of stage 1."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from omicsviewer.methods.alignment.solver import TOLERANCE
from omicsviewer.methods.alignment.solver.cut import check_cut_size, minimum_cut
from omicsviewer.methods.alignment.solver.flow import RESOLUTION
from omicsviewer.methods.alignment.solver.grid import connected_groups, shared_paths
from omicsviewer.methods.alignment.solver.relaxation import Relaxation, StepCosts
from omicsviewer.methods.alignment.solver.steps import fit_and_distance
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

MAX_ITERATIONS = 500  # about 10 are usual
POLISH_FROM = 16
NEGLIGIBLE = 1e-290  # of the highest intensity; below it, double precision runs out of digits


class Solution(NamedTuple):
    steps: Ints  # (paths, points - 1)
    fit: float
    distance: int

    def cost(self, smoothness: float) -> float:
        return self.fit + smoothness * self.distance


class CoupledPaths:
    """One path for each of `pairs` of `curves`, within `reach` of the diagonal; `edges` join paths."""

    def __init__(self, curves: Floats, pairs: Ints, edges: Ints, reach: int) -> None:
        # A power of two changes no digit, and brings any intensities within the range of float32.
        self._scale = math.ldexp(1.0, math.frexp(np.abs(curves).max())[1] - 1)
        self._curves = curves / self._scale
        self._pairs, self._edges, self._reach = pairs, edges, reach
        self._spread = float(np.ptp(self._curves))
        self._costs: StepCosts | None = None

    def stiffest(self) -> Solution:
        return self._rescaled(self._stiffest)

    def solve(self, smoothness: float, progress: Progress) -> tuple[Solution, float]:
        """A solution and a lower bound on the optimum, within `TOLERANCE` of each other."""
        best, bound = self._solve(smoothness / self._scale, progress)
        return self._rescaled(best), bound * self._scale

    def _rescaled(self, solution: Solution) -> Solution:
        return Solution(solution.steps.copy(), solution.fit * self._scale, solution.distance)

    def _scored(self, steps: Ints) -> Solution:
        return Solution(steps, *fit_and_distance(self._curves, self._pairs, self._edges, steps))

    def _shared(self, group: Ints) -> Solution:
        return self._scored(shared_paths(self._curves, self._pairs, group, self._reach))

    @cached_property
    def _stiffest(self) -> Solution:
        return self._shared(connected_groups(len(self._pairs), self._edges))

    @cached_property
    def _loosest(self) -> Solution:
        return self._shared(np.arange(len(self._pairs)))

    def _costs_for(self, known: float) -> StepCosts:
        """No optimal path visits a cell dearer than a `known` solution. Capping those saves digits."""
        cap = min(2 * known, self._spread)
        if self._costs is None or self._costs.cap != cap:
            self._costs = StepCosts(self._curves, self._pairs, self._edges, self._reach, cap)
        return self._costs

    @cached_property
    def _rigid_from(self) -> float:
        """A smoothness from which on the stiffest solution is optimal.

        Either one triangle costs more than that whole solution, or the edges can carry enough flow to give
        all connected paths the same cell costs.
        """
        if not (len(self._edges) and self._reach):
            return 0.0
        return min(self._stiffest.fit, len(self._pairs) * self._spread / 4)

    def _solve(self, smoothness: float, progress: Progress) -> tuple[Solution, float]:
        progress.check()
        best = self._stiffest
        if smoothness >= self._rigid_from:
            return best, best.fit
        if smoothness < NEGLIGIBLE:
            return self._loosest, self._loosest.fit
        if smoothness * len(self._edges) * self._curves.shape[1] <= TOLERANCE * best.fit:
            best = _cheaper(best, self._loosest, smoothness)
            if _close(best.cost(smoothness), self._loosest.fit):
                return best, self._loosest.fit
        relaxation = Relaxation(self._costs_for(best.cost(smoothness)), smoothness)
        best, bound = self._pass_messages(relaxation, best, smoothness, progress)
        while not _close(best.cost(smoothness), bound):  # again, in finer units, if `best` was far too dear
            check_cut_size(best.steps.size * 4 * self._reach)
            best, bound = self._cut(relaxation.slopes(), best.cost(smoothness), smoothness, progress)
        return best, bound

    def _pass_messages(
        self, relaxation: Relaxation, best: Solution, smoothness: float, progress: Progress
    ) -> tuple[Solution, float]:
        """Choosing paths and proving a bound each cost about an iteration, so they wait until they may pay."""
        next_choice = next_proof = 0
        for iteration in range(MAX_ITERATIONS):
            progress.check()
            relaxation.iterate()
            promising = _close(best.cost(smoothness), relaxation.estimate)
            if relaxation.settled and iteration >= next_choice and not promising:
                next_choice = iteration + 2 + iteration // 16
                for polish in (False, True) if iteration >= POLISH_FROM else (False,):
                    best = _cheaper(best, self._scored(relaxation.steps(polish=polish)), smoothness)
                promising = _close(best.cost(smoothness), relaxation.estimate)
            if promising and iteration >= next_proof:
                next_proof = iteration + 1 + iteration // 8
                if _close(best.cost(smoothness), bound := relaxation.bound()):
                    return best, bound
        return best, 0.0

    def _cut(
        self, slopes: Floats, known: float, smoothness: float, progress: Progress
    ) -> tuple[Solution, float]:
        best = self._scored(
            minimum_cut(self._curves, self._pairs, self._edges, slopes, smoothness, known, progress)
        )
        rounded_terms = 2 * len(self._pairs) * self._curves.shape[1] + best.distance
        return best, max(best.cost(smoothness) - rounded_terms * (known / RESOLUTION), 0.0)


def _cheaper(one: Solution, other: Solution, smoothness: float) -> Solution:
    return other if other.cost(smoothness) < one.cost(smoothness) else one


def _close(cost: float, bound: float) -> bool:
    return cost <= bound * (1 + TOLERANCE)
