"""The least cost of ncGTW's stage 1 as a function of its smoothness (Wu 2021, section 2.2.4)."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from omicsviewer.methods.alignment.eics.measuring import Traces
from omicsviewer.methods.alignment.realign import FEWEST_POINTS, Grid, RealignParameters, prepared_on_grid
from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem
from omicsviewer.methods.alignment.warping.layers import (
    GROUP_SIZE,
    NARROW,
    WIDE,
    group_problem,
    sample_groups,
)
from omicsviewer.methods.alignment.warping.ncgtw import Aligner, line_up
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.warping.smoothness import totals
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Evidence
from omicsviewer.model.progress import Progress

_TOLERANCE = 0.002  # of the cost; a solve itself is within 0.1 % of its optimum
_MOST_SOLVES = 30

Line = tuple[float, float]  # a solution's fit and distance: it costs fit + smoothness * distance


@dataclass(frozen=True)
class CostCurve:
    """Concave and piecewise linear: from `starts[k]` on, cost = fits[k] + smoothness * distances[k]."""

    starts: Floats
    fits: Floats
    distances: Floats

    @classmethod
    def under(cls, lines: Sequence[Line]) -> "CostCurve":
        """The lower envelope of the lines, from a smoothness of 0 on."""
        starts, kept = [0.0], [min(lines)]
        while flatter := [line for line in lines if line[1] < kept[-1][1]]:
            start, _, line = min((_crossing(kept[-1], line), line[1], line) for line in flatter)
            starts.append(max(start, starts[-1]))
            kept.append(line)
        fits, distances = np.array(kept, float).T
        return cls(np.array(starts), fits, distances)

    def terms(self, smoothness: float) -> tuple[float, float]:
        """The two parts of the cost: the fit, and smoothness * distance."""
        piece = np.searchsorted(self.starts, smoothness, side="right") - 1
        return float(self.fits[piece]), smoothness * float(self.distances[piece])


def _crossing(steep: Line, flat: Line) -> float:
    return max(flat[0] - steep[0], 0.0) / (steep[1] - flat[1])


def trace_cost(problems: Sequence[PairwiseProblem], progress: Progress) -> CostCurve:
    """The problems' summed cost, by figure 2.4: a solve where two known lines cross finds a line between them.

    The widest gaps go first, so stopping at `_MOST_SOLVES` leaves only small corners uncut.
    """

    def solve(smoothness: float) -> Line:
        progress.report("Tracing the cost", len(lines), _MOST_SOLVES)
        return totals([problem.solve(smoothness, progress) for problem in problems])

    lines = [totals([problem.stiffest() for problem in problems])]
    lines.append(solve(0.0))
    gaps = [(0.0, lines[1], lines[0])]
    while gaps and len(lines) < _MOST_SOLVES:
        _, steep, flat = heapq.heappop(gaps)
        if steep[1] <= flat[1]:
            continue
        smoothness = _crossing(steep, flat)
        lines.append(found := solve(smoothness))
        known = steep[0] + smoothness * steep[1]
        saved = known - (found[0] + smoothness * found[1])
        if saved > _TOLERANCE * known:
            for pair in pairwise((steep, found, flat)):
                heapq.heappush(gaps, (-saved, *pair))
    return CostCurve.under(lines)


class _FirstStage(Aligner):
    def problems(self, group_size: int) -> list[PairwiseProblem]:
        """Those from which `warp` takes its automatic smoothness."""
        active = np.flatnonzero(self._prepared.has_peak)
        if len(active) < 2:
            return []
        shifts = self.first_guess()
        narrow, neighbours = line_up(self._prepared, shifts), self._neighbours.among(active)
        warps = np.arange(self._prepared.signal.shape[1]) - shifts[:, None]
        curves = self._on_grid(warps, self._working_grid(shifts, narrow))[active]
        groups = sample_groups(neighbours.groups(group_size))
        return [group_problem(curves, neighbours, group, NARROW if narrow else WIDE) for group in groups]


def feature_cost(evidence: Evidence, parameters: RealignParameters, progress: Progress) -> CostCurve | None:
    """None if there is nothing to align. The two smoothness values in `parameters` play no part."""
    if (evidence.eics.counts >= FEWEST_POINTS).sum() < 2:
        return None
    feature, traces, grid = evidence.feature, Traces.of(evidence), Grid(evidence)
    margin = max(feature.rt - feature.window_start, feature.window_end - feature.rt, traces.width)
    problems = _FirstStage(
        prepared_on_grid(evidence, traces, grid),
        Neighbourhood.of(parameters.structure, len(evidence.eics.counts), evidence.design.batches),
        max_shift=(parameters.max_shift or margin) / grid.step,
        smoothness=None,
        progress=progress,
    ).problems(parameters.group_size or GROUP_SIZE)
    return trace_cost(problems, progress) if problems else None
