"""The default method."""

from omicsviewer.methods.normalization.per_feature import gprm
from omicsviewer.methods.normalization.problem import Correction, Problem


def shared_gp(problem: Problem) -> Correction:
    return gprm(problem)
