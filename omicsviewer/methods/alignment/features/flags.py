"""Flag the features whose drift is both beyond chance and large enough to matter."""

import math
from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.alignment.features.criteria import disjoint_pieces, fine_pieces, range_p_value
from omicsviewer.methods.alignment.features.parameters import GroupingParameters
from omicsviewer.methods.alignment.features.table import Groups, PeakTable
from omicsviewer.methods.alignment.features.trends import find_trends
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

_SCATTERS = 4  # a move must be this many times the run-to-run scatter, the feature's and the cohort's
_REASONS = (
    "The apex moves {} with run order.",
    "The apex steps {} between batches.",
    "The peaks split into groups of neighbouring runs that lie {} apart.",
)


@dataclass(frozen=True)
class Flags:
    p_values: Floats  # NaN where a feature has too few peaks to test
    reasons: list[str]  # empty for a feature that is not flagged


def flag_features(
    table: PeakTable,
    features: Groups,
    batches: Ints,
    parameters: GroupingParameters,
    scan_interval: float,
    progress: Progress,
) -> Flags:
    runs, widths = table.run[features.rows], features.median(table.width)
    trends = find_trends(table.time[features.rows], runs, batches[runs], features.offsets, progress)
    testable = np.isfinite(trends.order_p)
    scatter = np.fmax(trends.scatter, np.median(trends.scatter[testable]) if testable.any() else 0)
    least_move = np.maximum(parameters.flag_drift * widths, np.maximum(_SCATTERS * scatter, scan_interval))
    split_p, split_move = np.where(testable, 1.0, np.nan), np.zeros(len(features))
    extent = features.reduce(np.maximum, table.time) - features.reduce(np.minimum, table.time)
    for f in np.flatnonzero(testable & (extent >= least_move)):
        progress.check()
        rows, bandwidth = features[f], max(scan_interval, widths[f] / 10)
        split_p[f], split_move[f] = _split(table.time[rows], table.run[rows], len(batches), bandwidth)
    p = np.array([trends.order_p, trends.batch_p, split_p])
    p = np.minimum(p * np.isfinite(p).sum(axis=0), 1)  # Bonferroni, over a feature's tests
    moves = np.array([trends.order_move, trends.batch_move, split_move])
    p_values = np.fmin.reduce(p)
    found = (p <= _discovery_threshold(p_values[testable], parameters.flag_alpha)) & (moves >= least_move)
    reasons = [""] * len(features)
    for f in np.flatnonzero(found.any(axis=0)):
        reasons[f] = _reason(found[:, f], p[:, f], moves[:, f], widths[f])
    return Flags(p_values, reasons)


def _split(times: Floats, members: Ints, runs: int, bandwidth: float) -> tuple[float, float]:
    """The p-value and distance of the two pieces furthest apart that meet both of the paper's criteria."""
    pieces = fine_pieces(times, bandwidth)
    pairs = disjoint_pieces([members[piece] for piece in pieces], runs)
    if not pairs:
        return 1.0, 0.0
    centres = [float(np.median(times[piece])) for piece in pieces]
    first, second = max(pairs, key=lambda pair: centres[pair[1]] - centres[pair[0]])
    # Ranks among the feature's own runs: a compound of one batch is bunched wherever its apex lies.
    larger = max(range_p_value(pieces[first], len(times)), range_p_value(pieces[second], len(times)))
    return min(larger * math.comb(len(pieces), 2), 1.0), centres[second] - centres[first]


def _discovery_threshold(p_values: Floats, rate: float) -> float:
    """Benjamini and Hochberg's largest p-value that keeps false discoveries to `rate`."""
    ascending = np.sort(p_values)
    passing = ascending[ascending * len(ascending) <= rate * np.arange(1, len(ascending) + 1)]
    return float(passing.max(initial=0.0))


def _reason(found: Bools, p: Floats, moves: Floats, width: float) -> str:
    # A trend says more than a split, which is only its symptom.
    test = int(np.argmin(np.where(found[:2], p[:2], np.inf))) if found[:2].any() else 2
    return _REASONS[test].format(f"{moves[test]:.1f} s, {moves[test] / width:.1f} peak widths,")
