"""The automatic values of ncGTW's two smoothness parameters (2.2.4)."""

import numpy as np

from omicsviewer.methods.alignment.solver.pairwise import PairwiseProblem, PairwiseWarps
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

USUAL = (0.03, 0.3)  # for peaks of height 1; the automatic smoothness stays within this range


def find_knee(problems: list[PairwiseProblem], progress: Progress) -> tuple[float, Floats]:
    """The smoothness past which stiffer warps cost much fit, and (smoothness, fit, distance) of each solve.

    Each solution is a line, cost = fit + smoothness * distance. Where the lines of the loosest and the
    stiffest solution cross lies the solution furthest from the chord between them (figure 2.4). That first
    knee only stops the warps from wandering where there is no signal, so the step is made twice more,
    each time between the last solution and the stiffest.
    """
    stiffest_fit, _ = totals([problem.stiffest() for problem in problems])
    smoothness, curve = 0.0, []
    for _ in range(3):
        fit, distance = totals([problem.solve(smoothness, progress) for problem in problems])
        curve.append((smoothness, fit, distance))
        if distance == 0:
            break
        smoothness = max(stiffest_fit - fit, 0.0) / distance
    return float(f"{np.clip(smoothness, *USUAL):.2g}"), np.array(curve)


def stiffness(smoothness: float | None) -> float:
    """The factor by which a smoothness outside the usual range also stiffens the other steps."""
    return 1.0 if smoothness is None else (smoothness / float(np.clip(smoothness, *USUAL))) ** 0.9


def automatic_consistency(curves: Floats) -> float:
    """Stage 2's smoothness, for each other run of a group: five times the value at which moving a peak pays.

    Moving it by d costs 2 d steps off the diagonal, and mends an inconsistency of 2 d at each of its points,
    which count by their height.
    """
    area = curves.sum() / max(len(peak_tops(curves)[0]), 1)
    return float(f"{5 / np.clip(area, 1, 10):.2g}")


def peak_tops(curves: Floats) -> tuple[Ints, Ints]:
    """The run and point of each clear peak of curves that are scaled to a height of 1."""
    middle = curves[:, 1:-1]
    run, point = np.nonzero((middle > 0.4) & (middle > curves[:, :-2]) & (middle >= curves[:, 2:]))
    return run, point + 1


def totals(solutions: list[PairwiseWarps]) -> tuple[float, float]:
    return sum(solution.fit for solution in solutions), sum(solution.distance for solution in solutions)
