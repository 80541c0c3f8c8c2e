"""Both stages of ncGTW on small groups of runs, then on the groups' means, and so on up (3.2.2.1)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.eics.traces import interpolate_rows, smooth_rows
from omicsviewer.methods.alignment.solver.consensus import consensus_warps
from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem, PairwiseWarps
from omicsviewer.methods.alignment.warping.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.warping.smoothness import (
    automatic_consistency,
    find_knee,
    peak_tops,
    stiffness,
)
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

POINTS_PER_WIDTH = 3  # the warps only have to tell which peak is which; shifts are refined afterwards
NARROW, WIDE, WIDEST = 2, 7, 12  # points that a warp may leave the diagonal by
GROUP_SIZE = 5
GROUPS_FOR_KNEE = 2


@dataclass(frozen=True)
class LayeredWarps:
    positions: Floats  # (runs, points), rising along each row
    smoothness: float
    consistency: float
    cost_curve: Floats  # (solves, 3): smoothness, fit and distance, of the groups that were sampled


def warp_in_layers(
    curves: Floats,
    neighbours: Neighbourhood,
    *,
    smoothness: float | None,
    consistency: float | None,
    group_size: int,
    narrow: bool,
    progress: Progress,
) -> LayeredWarps:
    """Warp `curves` (runs, points), whose peaks are about `POINTS_PER_WIDTH` wide and 1 high.

    `narrow` says that their peaks nearly line up already.
    """
    runs, points = curves.shape
    reach = NARROW if narrow else WIDE
    cost_curve: Floats = np.empty((0, 3))
    if smoothness is None:
        problems = [
            group_problem(curves, neighbours, group, reach)
            for group in sample_groups(neighbours.groups(group_size))
        ]
        smoothness, cost_curve = find_knee(problems, progress)
    if consistency is None:
        consistency = automatic_consistency(curves)
    firmness = consistency / max(stiffness(smoothness), 1.0)
    axis = np.arange(points, dtype=float)
    positions, row_of = np.tile(axis, (runs, 1)), np.arange(runs)
    done, total = 0, -(-runs // (group_size - 1))
    while len(curves) > 1:
        groups = neighbours.groups(group_size)
        moves: Floats = np.zeros(curves.shape)
        group_of = np.empty(len(curves), np.int64)
        for number, group in enumerate(groups):
            progress.report("Realigning", done, max(total, done + 1))
            # Super-samples lie as many times further apart as they hold runs, and may differ that much more.
            pairwise = group_problem(curves, neighbours, group, reach).solve(
                smoothness * len(curves) / runs, progress
            )
            moves[group] = _consensus(pairwise, curves[group], firmness, reach, progress) - axis
            group_of[group], done = number, done + 1
        moves = smooth_rows(0.99 * moves, 0.7)  # so that the warps rise strictly, and can be inverted
        positions += interpolate_rows(positions, np.broadcast_to(axis, positions.shape), moves[row_of])
        aligned = interpolate_rows(axis[None], axis + moves, curves)
        curves = np.array([_super_sample(aligned[group]) for group in groups])
        neighbours, row_of, reach = neighbours.between(groups), group_of[row_of], NARROW if narrow else WIDEST
    return LayeredWarps(positions, smoothness, consistency, cost_curve)


def sample_groups(groups: list[Ints]) -> list[Ints]:
    count = min(GROUPS_FOR_KNEE, len(groups))
    return [groups[int((k + 0.5) * len(groups) / count)] for k in range(count)]


def _consensus(
    pairwise: PairwiseWarps, curves: Floats, consistency: float, reach: int, progress: Progress
) -> Floats:
    """Stage 2. Where the pairs contradict each other it would squeeze peaks into one; then it is relaxed."""
    run, point = peak_tops(curves)
    same_run = np.diff(run) == 0
    closest = np.diff(point)[same_run].min(initial=curves.shape[1])
    for share in (1.0, 0.4, 0.15):
        weight = share * consistency / max(len(curves) - 1, 1)
        positions = consensus_warps(
            pairwise, smoothness=weight, reach=reach, weights=curves, progress=progress
        ).positions
        if (np.diff(positions[run, point])[same_run] >= 0.75 * closest).all():
            return positions
    return np.broadcast_to(np.arange(curves.shape[1], dtype=float), curves.shape)


def group_problem(curves: Floats, neighbours: Neighbourhood, group: Ints, reach: int) -> PairwiseProblem:
    within = neighbours.among(group)
    return PairwiseProblem(curves[group], reach=reach, structure=within.structure(), batches=within.batches)


def _super_sample(aligned: Floats) -> Floats:
    """The root mean square, in which a peak that some runs lack keeps most of its height."""
    return np.sqrt(np.mean(aligned**2, axis=0))
