"""A first guess for ncGTW: one shift for each run, followed from run to run.

Each run's peaks are scored against where all other runs have theirs, and a shift that its neighbours do not
share has a price. The two are weighed as log-likelihoods, so a run that lacks a peak, and therefore fits in
two places, goes where its neighbours are. The warps then have only the rest to do, in a narrow band.
"""

from collections.abc import Mapping

import numpy as np

from omicsviewer.methods.alignment.warping.neighbourhood import GRAPH, Neighbourhood
from omicsviewer.methods.alignment.warping.pattern import (
    CELLS_PER_WIDTH,
    best_chain,
    follow_in_order,
    score_shifts,
)
from omicsviewer.methods.alignment.warping.preparation import Landmarks, Prepared
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress

MOST_SHIFTS = 250  # cells to either side
JUMP = 6.5  # the highest price of a step between neighbours; a clear peak is worth more than two
ACROSS_BATCHES = 0.3  # of that price
LEAST_JITTER = 0.15  # peak widths
NEARBY_RUNS = 3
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
        self._windows = (0, NEARBY_RUNS) if neighbours.kind == "line" and runs > 2 * NEARBY_RUNS else (0,)
        self._marks = np.column_stack([peaks.place / self._cell, peaks.certainty, _height_ratios(peaks)])

    def follow(self) -> Floats:
        """The likeliest shifts from several starts, with a median near 0."""
        runs = len(self._has_peak)
        if self._has_peak.sum() < 2:
            return np.zeros(runs)
        unmoved, span = np.zeros(runs, np.int64), self._span
        founders = [self._has_peak, *(np.arange(runs) == run for run in self._richest_runs())]
        tried = [(*self._settle(unmoved, voters, span, 0, {}), 0) for voters in founders]
        for window in self._windows[1:]:
            prices = self._stiffness * _price(np.arange(2 * span + 1), 0.4 * CELLS_PER_WIDTH)
            followed = follow_in_order(self._marks, self._firsts, self._has_peak, prices, self._cells, span)
            starts = [followed, *(result[0] for result in tried[:3])]
            tried += [(*self._settle(start, self._has_peak, span, window, {}), window) for start in starts]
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

    def find_blocks(self, shifts: Floats) -> Ints:
        """A block for each run. The blocks are parted by wide gaps between the shifts of unambiguous runs."""
        cells, span = np.rint(shifts / self._cell).astype(np.int64), self._span
        scores = score_shifts(self._marks, self._firsts, cells, self._has_peak, self._cells, span, 0)
        sure = np.sort(cells[self._has_peak & _unambiguous(scores)])
        if len(sure) < 2:
            return np.zeros(len(cells), np.int64)
        gaps = np.diff(sure)
        wide = gaps > max(0.6 * CELLS_PER_WIDTH, 2.5 * np.quantile(gaps, 0.5, method="lower"))
        choices, fits = np.arange(-span, span + 1), []
        for block in np.split(sure, np.flatnonzero(wide) + 1):
            centre, jitter = np.median(block), max(_jitter(block - np.median(block)), CELLS_PER_WIDTH / 2)
            fit = (scores - _price(choices - centre, jitter)).max(axis=1)
            fits.append(fit - 0.5 * _price(cells - centre, jitter))  # a tie goes by run order
        return np.argmax(fits, axis=0)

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
        """Move the axis to the median run, or as near to it as keeps the most runs within the limit."""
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
            scores = score_shifts(self._marks, self._firsts, shifts, voters, self._cells, span, window)
            scores -= 1e-4 * np.abs(np.arange(-span, span + 1))  # of equal fits, the nearest
            for run, shift in fixed.items():
                scores[run, np.arange(-span, span + 1) != shift] = -1e6
            before = shifts
            shifts, steps = self._choose(scores, jitter, span)
            jitter = _jitter(steps)
            price = _price(steps, jitter).sum() + len(steps) * np.log(jitter)
            fit = scores[np.arange(len(shifts)), shifts + span].sum() - (changing if window else 0)
            if window:  # a pattern that may change hardly notices a jump by one peak
                price += JUMP * (_price(steps, jitter) > JUMP).sum()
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
        sure = known & _unambiguous(scores)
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
        return best_chain(scores, prices, firmness) - span


def _unambiguous(scores: Floats) -> Bools:
    """The runs that fit the pattern in only one place."""
    far = np.abs(np.arange(scores.shape[1]) - scores.argmax(axis=1)[:, None]) > CELLS_PER_WIDTH
    return scores.max(axis=1) - np.where(far, scores, -np.inf).max(axis=1) > JUMP / 2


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
