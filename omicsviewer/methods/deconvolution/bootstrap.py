"""How far a solution moves when the features are drawn again."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.methods.deconvolution.result import Intervals
from omicsviewer.model.arrays import Floats


def match_sources(proportions: Floats, reference: Floats) -> Floats:
    """The columns of `proportions`, in the order in which they correlate best with those of `reference`."""
    from scipy.optimize import linear_sum_assignment

    ours, theirs = (table - table.mean(axis=0) for table in (proportions, reference))
    ours, theirs = (table / np.maximum(np.linalg.norm(table, axis=0), 1e-300) for table in (ours, theirs))
    return proportions[:, linear_sum_assignment(theirs.T @ ours, maximize=True)[1]]


def intervals(estimate: Floats, draws: Sequence[Floats], counts: Sequence[int]) -> Intervals:
    """Percentile intervals, widened where needed to hold the estimate itself."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    chosen, times = np.unique(counts, return_counts=True)
    return Intervals(
        np.minimum(low, estimate), np.maximum(high, estimate), chosen, times / len(counts), len(draws)
    )
