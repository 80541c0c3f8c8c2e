"""Kernels that score the shifts of each run against the pattern of peaks in the other runs.

Places and shifts are in cells. `marks` is (peaks, 3): place, certainty and log height ratio, and a run's
peaks are `firsts[run]` up to `firsts[run + 1]`. `voters` are the runs that make the pattern.
"""

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Bools, Floats, Ints

CELLS_PER_WIDTH = 4
BLUR = 0.35  # peak widths: how far a peak may lie from its fellows once the run is shifted
STRANGER = 1e-7  # the odds of a clear peak where no other run has one
DISTANT = 4.0  # over the number of runs: the share of distant runs in a pattern that may change
RECENT = 0.4  # the share of the last run in a pattern that fades


@njit(nogil=True, cache=True)
def score_shifts(
    marks: Floats, firsts: Ints, shifts: Ints, voters: Bools, cells: int, span: int, window: int
) -> Floats:
    """(runs, shifts): the log-likelihood of each run's peaks under the pattern of the other voters.

    The voters up to `window` runs away count most, for the pattern itself may change along the run order.
    """
    runs, margin = len(shifts), 2 * span + 2 * CELLS_PER_WIDTH
    everywhere, nearby = np.zeros((2, 4, cells + 2 * margin))
    count, near = voters.sum(), 0
    for run in range(runs):
        if voters[run]:
            _vote(everywhere, marks[firsts[run] : firsts[run + 1]], margin - shifts[run], 1.0)
    scores = np.zeros((runs, 2 * span + 1))
    for run in range(-window, runs):
        for other, sign in ((run + window, 1), (run - window - 1, -1)):
            if 0 <= other < runs and voters[other]:
                _vote(nearby, marks[firsts[other] : firsts[other + 1]], margin - shifts[other], float(sign))
                near += sign
        if run < 0:
            continue
        own, own_marks = int(voters[run] and count > 1), marks[firsts[run] : firsts[run + 1]]
        for pattern in (everywhere, nearby):
            _vote(pattern, own_marks, margin - shifts[run], -1.0 * own)
        local = 1 - min(DISTANT / runs, 1 / (near - own + 1)) if near > own else 0.0
        for k in range(len(own_marks)):
            place, certainty, ratio = own_marks[k, 0], own_marks[k, 1], own_marks[k, 2]
            for choice in range(2 * span + 1):
                cell = round(place) + margin + span - choice
                if everywhere[0, cell] > 1e-9:
                    share = (1 - local) * everywhere[0, cell] / (count - own)
                    share += local * max(nearby[0, cell], 0.0) / max(near - own, 1)
                    odds = share * _ratio_odds(everywhere, cell, ratio) / STRANGER
                    scores[run, choice] += certainty * np.log1p(odds)
        for pattern in (everywhere, nearby):
            _vote(pattern, own_marks, margin - shifts[run], 1.0 * own)
    return scores


@njit(nogil=True, cache=True)
def follow_in_order(
    marks: Floats, firsts: Ints, voters: Bools, prices: Floats, cells: int, span: int
) -> Ints:
    """Shifts found in one pass, each run matched to a fading memory of those before it."""
    margin = 2 * span + 2 * CELLS_PER_WIDTH
    memory, shifts = np.zeros((4, cells + 2 * margin)), np.zeros(len(voters), np.int64)
    shift = 0
    for run in range(len(voters)):
        if voters[run]:
            own_marks, previous, top = marks[firsts[run] : firsts[run + 1]], shift, -np.inf
            for candidate in range(-span, span + 1):
                score = -prices[abs(candidate - previous)]
                for k in range(len(own_marks)):
                    share = memory[0, round(own_marks[k, 0]) + margin - candidate]
                    score += own_marks[k, 1] * np.log1p(share / STRANGER)
                if score > top:
                    top, shift = score, candidate
            for cell in range(memory.shape[1]):
                memory[0, cell] *= 1 - RECENT
            _vote(memory, own_marks, margin - shift, RECENT)
        shifts[run] = shift
    return shifts


@njit(nogil=True, cache=True)
def _vote(pattern: Floats, marks: Floats, offset: int, sign: float) -> None:
    """Add a run's peaks to the pattern: their density, and the count, sum and squares of their ratios."""
    for k in range(len(marks)):
        centre, certainty, ratio = marks[k, 0] + offset, marks[k, 1], marks[k, 2]
        for cell in range(max(round(centre) - 8, 0), min(round(centre) + 9, pattern.shape[1])):
            weight = sign * certainty**2 * np.exp(-0.5 * ((cell - centre) / (BLUR * CELLS_PER_WIDTH)) ** 2)
            pattern[0, cell] += weight
            if not np.isnan(ratio):
                pattern[1, cell] += weight
                pattern[2, cell] += weight * ratio
                pattern[3, cell] += weight * ratio**2


@njit(nogil=True, cache=True)
def _ratio_odds(pattern: Floats, cell: int, ratio: float) -> float:
    """Near 1 unless the other runs agree on another log height ratio here."""
    count = pattern[1, cell]
    if np.isnan(ratio) or count < 0.5:
        return 1.0
    mean = pattern[2, cell] / count
    variance = max(pattern[3, cell] / count - mean**2, 0.0) + 0.01 + 0.4 / count**1.5
    return 0.1 + 0.9 * np.exp(-0.5 * (ratio - mean) ** 2 / variance)


@njit(nogil=True, cache=True, fastmath=True)
def best_chain(scores: Floats, prices: Floats, firmness: Floats) -> Ints:
    """Viterbi: the choice for each run with the highest total score, less the prices of the steps."""
    runs, choices = scores.shape
    both_ways = np.empty(2 * choices - 1)
    for k in range(len(both_ways)):
        both_ways[k] = prices[abs(k - choices + 1)]
    best = np.full((runs, choices), -1e30)
    for run in range(runs):
        row = best[run]
        if run:
            before, firm = best[run - 1], firmness[run - 1]
            hopeless = before.max() - firm * prices[-1]
            for source in range(choices):
                if before[source] >= hopeless:
                    value, price = before[source], both_ways[choices - 1 - source :]
                    for k in range(choices):
                        reached = value - firm * price[k]
                        row[k] = reached if reached > row[k] else row[k]
        for k in range(choices):
            row[k] = scores[run, k] + (row[k] if run else 0.0)
    chain = np.empty(runs, np.int64)
    for run in range(runs - 1, -1, -1):
        top = -1e300
        for k in range(choices):
            value = best[run, k] - (
                firmness[run] * prices[abs(k - chain[run + 1])] if run < runs - 1 else 0.0
            )
            if value > top:
                top, chain[run] = value, k
    return chain
