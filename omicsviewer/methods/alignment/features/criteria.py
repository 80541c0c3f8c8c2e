"""The two criteria for a misaligned feature, from section 3.2.1 of Wu (2021).

A compound that drifts falls apart, under fine grouping, into pieces that each hold neighbouring runs.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from omicsviewer.model.arrays import Floats, Ints

_CELLS_A_BANDWIDTH = 4


def range_p_value(members: Ints, runs: int) -> float:
    """Criterion 1, equation 3.6: the chance that as many runs, drawn at random, span no more run order.

    With n members and range t, the sum closes to ((N - t) C(t, n - 1) + C(t, n)) / C(N, n), and
    C(t, n) = C(t, n - 1) (t - n + 1) / n.
    """
    count = len(members)
    if count < 2:
        return 1.0
    span = int(members.max() - members.min())
    share = math.exp(_log_binomial(span, count - 1) - _log_binomial(runs, count))
    return min(share * (runs - span + (span - count + 1) / count), 1.0)


def disjoint_pieces(pieces: Sequence[Ints], runs: int, alpha: float = 0.05) -> list[tuple[int, int]]:
    """Criterion 2: the pairs of pieces, each given by its runs, that pass criterion 1 and share no run."""
    bunched = [i for i, piece in enumerate(pieces) if range_p_value(piece, runs) < alpha]
    return [(i, j) for i, j in combinations(bunched, 2) if not np.isin(pieces[i], pieces[j]).any()]


def fine_pieces(times: Floats, bandwidth: float) -> list[Ints]:
    """Fine grouping: the indices of the apex times under each hill of their Gaussian kernel density."""
    reach = 4 * _CELLS_A_BANDWIDTH
    cells = np.rint((times - times.min()) / bandwidth * _CELLS_A_BANDWIDTH).astype(int)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _CELLS_A_BANDWIDTH) ** 2)
    slope = np.diff(np.convolve(np.bincount(cells), kernel)[reach:-reach])
    valleys = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0)) + 1
    hill = np.searchsorted(valleys, cells)
    return [np.flatnonzero(hill == one) for one in np.unique(hill)]


def _log_binomial(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
