"""A first guess for ncGTW: one shift for each run, followed from run to run.

Each run's peaks are scored against where all other runs have theirs, and a shift that its neighbours do not
share has a price. The two are weighed as log-likelihoods, so a run that lacks a peak, and therefore fits in
two places, goes where its neighbours are. The warps then have only the rest to do, in a narrow band.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numba import njit

from omicsviewer.methods.alignment.neighbourhood import GRAPH, Neighbourhood
from omicsviewer.methods.alignment.preparation import Landmarks, Prepared
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

CELLS_PER_WIDTH = 4
MOST_SHIFTS = 250  # cells to either side
BLUR = 0.35  # peak widths: how far a peak may lie from its fellows once the run is shifted
STRANGER = 1e-7  # the odds of a clear peak where no other run has one
JUMP = 6.5  # the highest price of a step between neighbours; a clear peak is worth more than two
ACROSS_BATCHES = 0.3  # of that price
LEAST_JITTER = 0.15  # peak widths
NEARBY_RUNS = 5
LOCAL = 0.95  # their share in the pattern
CHANGING = 0.15  # the price, for each peak, of letting the pattern change along the run order
PATTERN_WEIGHT = 2.5  # between starts, prefer few peaks that most runs have to many that few have
STARTS = 5
ROUNDS = 6


class Follower:
    """Shifts are in points, and a peak at `place` lands at `place - shift`."""

    def __init__(
        self,
        prepared: Prepared,
        neighbours: Neighbourhood,
        max_shift: float,
        stiffness: float,
        progress: Progress,
    ) -> None:
        self._prepared, self._neighbours = prepared, neighbours
        self._stiffness, self._progress = stiffness, progress
        self._cell = prepared.detail / CELLS_PER_WIDTH
        self._limit = int(min(max_shift / self._cell, MOST_SHIFTS))
        peaks, (runs, points) = prepared.peaks, prepared.signal.shape
        self._span = max(self._limit, int(min(2 * self._limit, points / self._cell, MOST_SHIFTS)))
        self._firsts = np.searchsorted(peaks.run, np.arange(runs + 1))
        self._cells = int(points / self._cell) + 2
        self._has_peak = prepared.has_peak
        self._windows = (0, NEARBY_RUNS) if neighbours.kind == "line" and runs > NEARBY_RUNS else (0,)
        self._marks = np.column_stack([peaks.place / self._cell, peaks.certainty, _height_ratios(peaks)])

    def follow(self) -> Floats:
        """The likeliest shifts from several starts, with a median near 0."""
        runs = len(self._has_peak)
        if self._has_peak.sum() < 2:
            return np.zeros(runs)
        starts = [self._has_peak, *(np.arange(runs) == run for run in self._richest_runs())]
        tried = [
            (*self._settle(np.zeros(runs, np.int64), voters, self._span, window, {}), window)
            for window in self._windows
            for voters in starts
        ]
        shifts, _, window = max(tried, key=lambda result: round(result[1], 6))
        shifts, _ = self._settle(self._centred(shifts), self._has_peak, self._limit, window, {})
        return self._in_points(shifts, {})

    def follow_pinned(self, shifts: Floats, pinned: Mapping[int, float]) -> Floats:
        """The likeliest shifts near `shifts` when those of some runs are given."""
        cells = np.rint(shifts / self._cell).astype(np.int64)
        limit = self._limit
        fixed = {run: int(np.clip(round(shift / self._cell), -limit, limit)) for run, shift in pinned.items()}
        if self._has_peak.any():
            tried = [self._settle(cells, self._has_peak, limit, window, fixed) for window in self._windows]
            cells, _ = max(tried, key=lambda result: result[1])
        return self._in_points(cells, pinned)

    def _in_points(self, cells: Ints, pinned: Mapping[int, float]) -> Floats:
        shifts = np.where(self._has_peak, cells * self._cell, np.nan)
        shifts[list(pinned)] = list(pinned.values())
        return self._neighbours.fill(shifts)

    def _richest_runs(self) -> list[int]:
        """In each stretch of the run order, the run with the most peaks."""
        peaks, runs = self._prepared.peaks, np.flatnonzero(self._has_peak)
        richness = np.bincount(peaks.run, peaks.certainty).round(1)
        return [part[richness[part].argmax()] for part in np.array_split(runs, min(STARTS, len(runs)))]

    def _centred(self, shifts: Ints) -> Ints:
        """Move the common axis to the median run, or as near to it as keeps the most runs within the limit."""
        seen = shifts[self._has_peak]
        centres = np.arange(seen.min(), seen.max() + 1)
        outside = (np.abs(seen - centres[:, None]) > self._limit).sum(axis=1)
        return shifts - centres[np.lexsort((np.abs(centres - np.median(seen)), outside))[0]]

    def _settle(
        self, shifts: Ints, voters: Bools, span: int, window: int, fixed: Mapping[int, int]
    ) -> tuple[Ints, float]:
        """Alternate between the pattern and the shifts. Gives the shifts, in cells, and their likelihood."""
        jitter, likelihood = 0.5 * CELLS_PER_WIDTH, 0.0
        changing = CHANGING * self._prepared.peaks.certainty.sum()
        for attempt in range(ROUNDS):
            self._progress.check()
            scores = _score_shifts(self._marks, self._firsts, shifts, voters, self._cells, span, window)
            scores -= 1e-4 * np.abs(np.arange(-span, span + 1))  # of equal fits, the nearest
            for run, shift in fixed.items():
                scores[run, np.arange(-span, span + 1) != shift] = -1e6
            before = shifts
            shifts, steps = self._choose(scores, jitter, span)
            jitter = _jitter(steps)
            price = _price(steps, jitter).sum() + len(steps) * np.log(jitter)
            fit = scores[np.arange(len(shifts)), shifts + span].sum() - (changing if window else 0)
            likelihood = PATTERN_WEIGHT * fit - self._stiffness * price
            voters = self._has_peak
            if attempt and np.abs(shifts - before)[voters].max() <= 1:
                break
        return shifts, float(likelihood)

    def _choose(self, scores: Floats, jitter: float, span: int) -> tuple[Ints, Floats]:
        """The best shifts for these scores, and how far each is from what its neighbours suggest."""
        neighbours, known = self._neighbours, self._has_peak
        if neighbours.kind == "line":
            shifts = self._chain(scores, jitter, span)
            return shifts, np.diff(shifts[known]).astype(float)
        choices = np.arange(-span, span + 1)
        shifts = choices[scores.argmax(axis=1)]
        far = np.abs(choices - shifts[:, None]) > CELLS_PER_WIDTH
        sure = known & (scores.max(axis=1) - np.where(far, scores, -np.inf).max(axis=1) > JUMP / 2)
        for voters in (sure if sure.any() else known, known):
            expected = neighbours.expect(shifts.astype(float), voters)
            distances = choices - expected[:, None]
            price = _price(distances, jitter) + 1e-3 * np.abs(distances)
            shifts = choices[(scores - self._stiffness * price).argmax(axis=1)]
        along = np.diff(shifts[known])
        if (
            neighbours.kind != GRAPH
            and len(along) > 3
            and _jitter(along) < 0.7 * _jitter((shifts - expected)[known])
        ):
            # The shifts plainly follow the order given, so that order can settle what is still in doubt.
            shifts = self._chain(scores - 0.5 * self._stiffness * price, _jitter(along), span)
        return shifts, (shifts - expected)[known]

    def _chain(self, scores: Floats, jitter: float, span: int) -> Ints:
        prices = self._stiffness * _price(np.arange(2 * span + 1), jitter)
        firmness = np.where(np.diff(self._neighbours.batches) == 0, 1.0, ACROSS_BATCHES)
        return _best_chain(scores, prices, firmness) - span


def find_blocks(neighbours: Neighbourhood, shifts: Floats, width: float) -> Neighbourhood:
    """Runs are in one block unless a wide gap lies between their shifts."""
    order = np.argsort(shifts, kind="stable")
    gaps = np.diff(shifts[order])
    wide = gaps > max(0.6 * width, 2.5 * float(np.median(gaps)) if len(gaps) > 1 else 0)
    blocks = np.empty(len(shifts), np.int64)
    blocks[order] = np.concatenate([[0], np.cumsum(wide)])
    return replace(neighbours, batches=blocks)


def _height_ratios(peaks: Landmarks) -> Floats:
    """The log of each clear peak's height over that of the one before it in its run, or NaN.

    Such ratios tell peaks apart without letting the run's abundance count.
    """
    ratios, clear = np.full(len(peaks.run), np.nan), np.flatnonzero(peaks.certainty > 0.5)
    follows = np.diff(peaks.run[clear]) == 0
    ratios[clear[1:][follows]] = np.diff(np.log(peaks.height[clear]))[follows]
    return ratios


def _jitter(steps: Floats | Ints) -> float:
    """The usual size of these steps, in cells."""
    usual = 1.5 * float(np.sort(np.abs(steps))[(len(steps) - 1) // 2]) if len(steps) else 0.0
    return max(usual, LEAST_JITTER * CELLS_PER_WIDTH)


def _price(steps: Floats | Ints, jitter: float) -> Floats:
    """Minus the log-density of Student's t with 3 degrees of freedom, levelling off near `JUMP`."""
    price = 2 * np.log1p((steps / jitter) ** 2 / 3)
    return np.minimum(price, JUMP + 0.1 * (price - JUMP))


@njit(nogil=True, cache=True)
def _score_shifts(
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
        local = LOCAL * (near - own) / (near - own + 1)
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
def _best_chain(scores: Floats, prices: Floats, firmness: Floats) -> Ints:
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
