"""Pairs of features that lie a given mass apart, elute together and vary together across samples."""

from collections.abc import Callable

import numpy as np

from omicsviewer.methods.chemistry.coelution import ranges
from omicsviewer.model.arrays import Bools, Floats, Ints

EicCorrelation = Callable[[Ints, Ints], Floats]  # for each pair of features; NaN where it cannot be told

MOST_SAMPLES = 64  # evenly spaced; more would not change a median
FEWEST_SAMPLES = 4  # to judge whether a ratio is steady
STEADY_SPREAD = 0.25  # robust standard deviation of the natural log of a ratio
RELATED = 0.7  # correlation of log areas, for a ratio that is less steady
_AT_ONCE = 2000  # features


class FeaturePairs:
    def __init__(
        self,
        rt: Floats,
        width: Floats,
        areas: Floats,
        eic_correlation: EicCorrelation | None,
        apex_gap: float,
        correlation: float,
    ) -> None:
        self._rt, self._reach = rt, apex_gap * width
        self._eic_correlation, self._correlation = eic_correlation, correlation
        self._known: dict[tuple[int, int], float] = {}
        samples = np.linspace(0, areas.shape[1] - 1, min(areas.shape[1], MOST_SAMPLES)).round().astype(int)
        chosen = areas[:, samples]
        self._logs = np.log(np.where((chosen > 0) & np.isfinite(chosen), chosen, np.nan))
        self.abundance: Floats = np.nan_to_num(np.exp(_medians(self._logs)))

    def apart(self, values: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Co-eluting (first, second) with values[second] from low[first] to high[first]. NaN has no pairs."""
        order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
        starts, stops = (
            np.searchsorted(values[order], low[order]),
            np.searchsorted(values[order], high[order], "right"),
        )
        found = [np.zeros((2, 0), int)]
        for begin in range(0, len(order), _AT_ONCE):
            owner, other = ranges(starts[begin : begin + _AT_ONCE], stops[begin : begin + _AT_ONCE])
            first, second = order[begin + owner], order[other]
            together = self.apex_gaps(first, second) <= 1
            found.append(np.stack([first, second])[:, together & (first != second)])
        first, second = np.concatenate(found, axis=1)
        return first, second

    def apex_gaps(self, first: Ints, second: Ints) -> Floats:
        """As a share of what is allowed."""
        reach = np.fmax(np.fmax(self._reach[first], self._reach[second]), 1e-9)
        gaps: Floats = abs(self._rt[first] - self._rt[second]) / reach
        return gaps

    def ratios(self, first: Ints, second: Ints) -> Floats:
        """The median over samples of second over first; NaN if no sample has both."""
        return np.exp(_medians(self._logs[second] - self._logs[first]))

    def vary_together(self, first: Ints, second: Ints) -> Bools:
        """Whether the ratio is steady or the areas correlate. Too few samples to tell count as yes."""
        gaps = self._logs[second] - self._logs[first]
        shared = np.isfinite(gaps)
        count = shared.sum(axis=1)
        spread = 1.4826 * _medians(abs(gaps - _medians(gaps)[:, None]))
        sides = [np.where(shared, self._logs[side], 0) for side in (first, second)]
        one, other = (shared * (side - (side.sum(axis=1) / np.maximum(count, 1))[:, None]) for side in sides)
        related = (one * other).sum(axis=1) > RELATED * np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
        verdict: Bools = (count > 0) & ((count < FEWEST_SAMPLES) | (spread <= STEADY_SPREAD) | related)
        return verdict

    def confirmed(self, first: Ints, second: Ints) -> tuple[Ints, Ints]:
        """The pairs that vary together and whose EICs correlate. No EICs are asked for twice."""
        kept = self.vary_together(first, second)
        first, second = first[kept], second[kept]
        if self._eic_correlation is None:
            return first, second
        pairs = list(zip(first.tolist(), second.tolist(), strict=True))
        if new := [pair for pair in pairs if pair not in self._known]:
            self._known.update(zip(new, self._eic_correlation(*np.array(new).T).tolist(), strict=True))
        differ = np.array([self._known[pair] for pair in pairs]) < self._correlation
        return first[~differ], second[~differ]


def _medians(rows: Floats) -> Floats:
    """Of each row without its NaNs: `np.nanmedian`, but quick on short rows and silent on empty ones."""
    if not rows.shape[1]:
        return np.full(len(rows), np.nan)
    ordered, count, row = np.sort(rows, axis=1), np.isfinite(rows).sum(axis=1), np.arange(len(rows))
    medians: Floats = (ordered[row, (count - 1) // 2] + ordered[row, count // 2]) / 2
    return medians
