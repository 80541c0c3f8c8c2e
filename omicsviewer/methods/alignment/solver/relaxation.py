"""Message passing for stage 1: its memory, and the schedule that makes it settle quickly."""

import math

import numpy as np

from omicsviewer.methods.alignment.solver import TOLERANCE
from omicsviewer.methods.alignment.solver.lanes import LANES
from omicsviewer.methods.alignment.solver.messages import (
    Messages,
    fill_costs,
    neighbours,
    proven_bound,
    sweep,
)
from omicsviewer.methods.alignment.solver.rounding import choose_paths
from omicsviewer.methods.alignment.solver.rows import aligned_zeros, stored_labels
from omicsviewer.model.arrays import Floats, Ints


class StepCosts:
    """All that does not depend on the smoothness. No cell costs more than `cap`."""

    def __init__(self, curves: Floats, pairs: Ints, edges: Ints, reach: int, cap: float) -> None:
        self.curves, self.pairs, self.edges, self.cap = curves, pairs, edges, cap
        self.near = neighbours(len(pairs), edges)
        labels = stored_labels(reach)
        self.place = np.argsort(labels)[: 4 * reach + 1].astype(np.uint32)
        self.offset = aligned_zeros(len(labels))
        self.offset[:] = labels - 2 * reach
        self.table = aligned_zeros(curves.shape[1] - 1, len(pairs), len(labels))
        self.diagonal = fill_costs(curves, pairs, reach, cap, self.place, self.table)


class Relaxation:
    """The messages for one smoothness, and the paths and bounds that follow from them.

    They always start from zero: those of another smoothness save no iterations.
    """

    def __init__(self, costs: StepCosts, smoothness: float) -> None:
        self._costs, self._smoothness = costs, smoothness
        steps, paths, width = costs.table.shape
        across = aligned_zeros(2, steps, len(costs.edges), width)
        along = aligned_zeros(2, steps + 1, paths, width)
        self._now, self._before = Messages(across[0], along[0]), Messages(across[1], along[1])
        self._ramp, self._belief, self._spare = aligned_zeros(3, width)
        self._ramp[:] = smoothness * costs.offset.astype(np.float64)
        self._table = aligned_zeros(steps + 1, width)
        self._chosen = np.zeros((paths, steps), np.int64)
        self._iterations = 0
        self._run_up = -1  # iterations for which momentum has built; the first two have nothing to follow
        self.estimate = -math.inf  # a lower bound, but for rounding
        self.settled = False

    def iterate(self) -> None:
        """Sweep there and back."""
        # Early on, news must travel the length of each path; later it is the neighbours that have to agree.
        # The more paths there are for each step, the further the neighbours' news has to go.
        paths, steps = self._chosen.shape
        along_weight = (4.5 + 25.0 * 0.7**self._iterations) * math.sqrt(min(steps / paths, 1.0))
        momentum = min(self._run_up / (self._run_up + 2), 0.95) if self._run_up > 0 else 0.0
        costs = self._costs
        state = costs.table, self._now, self._before, costs.near, self._ramp, self._belief, self._spare
        sweep(*state, True, along_weight, momentum, LANES)
        estimate = costs.diagonal + sweep(*state, False, along_weight, momentum, LANES)
        gain, allowed = estimate - self.estimate, TOLERANCE * abs(estimate)
        self._iterations += 1
        self._run_up = 0 if gain < -allowed / 10 else self._run_up + 1  # an overshoot starts it afresh
        self.estimate, self.settled = estimate, abs(gain) < allowed / 2

    def steps(self, *, polish: bool) -> Ints:
        """Paths that follow the messages or, with `polish`, improve on the last ones one at a time."""
        costs = self._costs
        pull = TOLERANCE / 100 * abs(self.estimate) / self._chosen.size
        state = costs.table, self._now.across, costs.near, costs.offset, self._table, self._chosen
        choose_paths(*state, self._smoothness, pull, polish, LANES)
        return self._chosen + np.arange(1, 2 * self._chosen.shape[1], 2)

    def bound(self) -> float:
        costs = self._costs
        return proven_bound(
            costs.curves, costs.pairs, costs.near, self._now.across, costs.place, self._smoothness
        )

    def slopes(self) -> Floats:
        """(steps, edges, 4 reach): the messages as flows between neighbouring paths."""
        return np.diff(self._now.across[..., self._costs.place].astype(np.float64))
