"""Both stages of ncGTW on small groups of runs, then on the groups' means, and so on up (3.2.2.1)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.consensus import consensus_warps
from omicsviewer.methods.alignment.neighbourhood import Neighbourhood
from omicsviewer.methods.alignment.pairwise import PairwiseProblem
from omicsviewer.methods.alignment.smoothness import find_knee
from omicsviewer.methods.alignment.traces import interpolate_rows, smooth_rows
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

POINTS_PER_WIDTH = 3  # the warps only have to tell which peak is which; shifts are refined afterwards
REACH = 7  # points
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
    progress: Progress,
) -> LayeredWarps:
    """Warp `curves` (runs, points), whose peaks are about `POINTS_PER_WIDTH` wide and 1 high."""
    runs, points = curves.shape
    cost_curve = np.empty((0, 3))
    if smoothness is None:
        groups = neighbours.groups(group_size)
        sampled = [
            part[len(part) // 2] for part in np.array_split(range(len(groups)), GROUPS_FOR_KNEE) if len(part)
        ]
        problems = [_problem(curves, neighbours, groups[group], REACH) for group in sampled]
        smoothness, cost_curve = find_knee(problems, progress)
    consistency = 2.0 if consistency is None else consistency
    axis = np.arange(points, dtype=float)
    positions, row_of = np.tile(axis, (runs, 1)), np.arange(runs)
    done, total = 0, -(-runs // (group_size - 1))
    while len(curves) > 1:
        groups, warps = neighbours.groups(group_size), np.tile(axis, (len(curves), 1))
        reach = REACH if len(curves) == runs else 12
        group_of = np.empty(len(curves), np.int64)
        for number, group in enumerate(groups):
            progress.report("Realigning", done, max(total, done + 1))
            pairwise = _problem(curves, neighbours, group, reach).solve(
                smoothness * len(curves) / runs, progress
            )
            consensus = consensus_warps(
                pairwise,
                smoothness=consistency / max(len(group) - 1, 1),
                reach=reach,
                weights=curves[group],
                progress=progress,
            )
            warps[group], group_of[group], done = consensus.positions, number, done + 1
        warps = axis + smooth_rows(0.99 * (warps - axis), 0.7)  # strictly rising, so that it can be inverted
        axes = np.broadcast_to(axis, warps.shape)
        positions = positions + interpolate_rows(positions, axes[row_of], (warps - axis)[row_of])
        aligned = interpolate_rows(axis[None], warps, curves)
        curves = np.array([_super_sample(aligned[group]) for group in groups])
        neighbours, row_of = neighbours.between(groups), group_of[row_of]
    return LayeredWarps(positions, smoothness, consistency, cost_curve)


def _problem(curves: Floats, neighbours: Neighbourhood, group: Ints, reach: int) -> PairwiseProblem:
    within = neighbours.among(group)
    return PairwiseProblem(curves[group], reach=reach, structure=within.structure(), batches=within.batches)


def _super_sample(aligned: Floats) -> Floats:
    """The root mean square, in which a peak that some runs lack keeps most of its height."""
    return np.sqrt(np.mean(aligned**2, axis=0))
