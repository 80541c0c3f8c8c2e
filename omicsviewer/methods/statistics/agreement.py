"""Whether two batches or cohorts tell the same story."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.statistics.differences import Differences
from omicsviewer.methods.statistics.outcome import NO_SPREAD
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.methods.statistics.pathways import overlap_p
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError


@dataclass(frozen=True, eq=False)
class Agreement:
    """Of the features tested in both. The masks are (features,)."""

    tested: Bools
    both: Bools  # hits in both, in either direction
    first_only: Bools
    second_only: Bools
    correlation: float  # Pearson's, of the log2 fold changes; NaN with fewer than three
    sign_agreement: float  # the share of hits, in either, that change the same way; NaN without hits
    overlap_p_value: float  # of so many hits in both, were features independent and hits random


def agreement(first: Differences, second: Differences, parameters: CompareParameters) -> Agreement:
    if len(first.p_value) != len(second.p_value):
        raise InputError("The two comparisons have different features. Compare those that both tables hold.")
    tested = ~np.isnan(first.p_value) & ~np.isnan(second.p_value)
    a, b = first.hits(parameters) & tested, second.hits(parameters) & tested
    same_way = (first.log2_fold_change * second.log2_fold_change > 0)[a | b]
    return Agreement(
        tested=tested,
        both=a & b,
        first_only=a & ~b,
        second_only=b & ~a,
        correlation=_correlation(first.log2_fold_change[tested], second.log2_fold_change[tested]),
        sign_agreement=float(same_way.mean()) if same_way.size else np.nan,
        overlap_p_value=overlap_p(int((a & b).sum()), int(a.sum()), int(b.sum()), int(tested.sum())),
    )


def _correlation(x: Floats, y: Floats) -> float:
    if len(x) < 3 or min(np.ptp(x), np.ptp(y)) < NO_SPREAD:
        return np.nan
    return float(np.corrcoef(x, y)[0, 1])
