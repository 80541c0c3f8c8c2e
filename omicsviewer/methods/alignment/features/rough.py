"""A first warp for each run, good to about a peak width, found before any peak is grouped."""

import numpy as np

from omicsviewer.methods.alignment.features.table import PeakTable, close_pairs
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress

_VOTES_A_STRETCH = 25
_MAX_STRETCHES = 16
_MAX_SHIFTS = 150  # each side of zero
_LEAST_SUPPORT = 1.5  # one ion alone may be chance
_LEAST_SHARE = 0.2  # of the votes: noise alone gathers less on one path


def rough_shifts(
    table: PeakTable, reference: int, knots: Floats, runs: int, max_drift: float, progress: Progress
) -> Floats:
    """(runs, knots): how much later than the reference each run elutes; NaN where its peaks do not tell.

    Every two peaks of one m/z vote for their difference in time. The warp is the path through the
    stretches of the run that collects most votes, less a charge for each change of shift.
    """
    spans = table.run_rows(runs)
    model = table.take(np.r_[spans[reference]])
    step = max(float(np.median(model.width)) / 3, max_drift / _MAX_SHIFTS)
    shifts = np.full((runs, len(knots)), np.nan)
    for run, span in enumerate(spans):
        progress.check()
        times, lags, votes = _votes(table.take(np.r_[span]), model, max_drift)
        if len(votes):
            centres, path, support = _best_path(times, lags / step, votes)
            if support >= _LEAST_SUPPORT + _LEAST_SHARE * votes.sum():
                shifts[run] = np.interp(knots, centres, path * step)
    shifts[reference] = 0
    return shifts


def _votes(run: PeakTable, model: PeakTable, max_drift: float) -> tuple[Floats, Floats, Floats]:
    own, other = close_pairs(run.mass, model.mass, 1.0)
    near = np.abs(run.time[own] - model.time[other]) <= max_drift
    own, other = own[near], other[near]
    # A peak with many possible partners says little, and likelier partners get more of its vote.
    like = 1 / (1 + (run.level[own] - model.level[other]) ** 2)
    votes = like / np.maximum(np.bincount(own, like)[own], np.bincount(other, like)[other])
    return model.time[other], run.time[own] - model.time[other], votes


def _best_path(times: Floats, lags: Floats, votes: Floats) -> tuple[Floats, Floats, float]:
    """The middle of each stretch, its shift (in steps, as `lags` are), and the votes along that path."""
    count = int(np.clip(votes.sum() // _VOTES_A_STRETCH, 1, _MAX_STRETCHES))
    order = np.argsort(times, kind="stable")
    times, lags, votes = times[order], lags[order], votes[order]
    stretch = np.arange(len(times)) * count // len(times)
    lowest = np.rint(lags.min())
    cell = (np.rint(lags) - lowest).astype(int)
    grid = np.arange(cell.max() + 1)
    apart = np.abs(grid[:, None] - grid).astype(np.float32)
    tally = np.bincount(stretch * len(grid) + cell, votes, count * len(grid)).reshape(count, -1)
    tally = tally.astype(np.float32) @ np.maximum(1 - (apart / 3) ** 2, 0)
    charge = apart * np.float32(0.02 * tally.max(axis=1).mean())
    totals = [tally[0] - 1e-3 * np.abs(grid + lowest).astype(np.float32)]  # a tie goes to the least shift
    for row in tally[1:]:
        totals.append(row + (totals[-1][:, None] - charge).max(axis=0))
    path = [totals.pop().argmax()]
    while totals:
        path.insert(0, (totals.pop() - charge[path[0]]).argmax())
    centres = np.bincount(stretch, times) / np.bincount(stretch)
    return centres, np.array(path) + lowest, float(tally[np.arange(count), path].sum())
