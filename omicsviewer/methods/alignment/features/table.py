"""All peaks of a cohort in one table, and groups of its rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.peaks import Correction, Peaks


class PeakTable(NamedTuple):
    """One row a peak, run after run."""

    run: Ints
    mass: Floats  # m/z on an axis where the tolerance is 1 everywhere
    time: Floats  # apex, s
    width: Floats  # s, at least one scan
    level: Floats  # log height
    signal_to_noise: Floats

    @classmethod
    def of(
        cls, peaks: Sequence[Peaks], mz_half_width: Callable[[Floats], Floats], scan_interval: float
    ) -> "PeakTable":
        mz = column(peaks, "mz")
        grid = np.geomspace(max(mz.min(), 1e-3), mz.max() + 1, 512)
        steps = np.diff(grid) / mz_half_width((grid[1:] + grid[:-1]) / 2)
        return cls(
            np.repeat(np.arange(len(peaks), dtype=np.int32), [len(run) for run in peaks]),
            np.interp(mz, grid, np.append(0, np.cumsum(steps))),
            column(peaks, "apex"),
            np.fmax(column(peaks, "width"), scan_interval).astype(np.float32),
            np.log(np.fmax(column(peaks, "height"), 1e-30)).astype(np.float32),
            np.fmax(column(peaks, "signal_to_noise"), 0).clip(max=1e9).astype(np.float32),
        )

    def take(self, rows: Ints) -> "PeakTable":
        return PeakTable(self.run[rows], *(values[rows] for values in self[1:]))

    def run_rows(self, runs: int) -> list[slice]:
        bounds = np.searchsorted(self.run, np.arange(runs + 1, dtype=np.int32))
        return [slice(bounds[run], bounds[run + 1]) for run in range(runs)]

    def corrected(self, corrections: Sequence[Correction]) -> "PeakTable":
        time = np.empty_like(self.time)
        for rows, correction in zip(self.run_rows(len(corrections)), corrections, strict=True):
            time[rows] = correction.to_corrected(self.time[rows])
        return self._replace(time=time)

    def clearest(self, runs: int, count: int) -> "PeakTable":
        """The `count` peaks of each run that stand out most from the noise."""
        chosen = [
            rows.start + np.lexsort((-self.level[rows], -self.signal_to_noise[rows]))[:count]
            for rows in self.run_rows(runs)
        ]
        return self.take(np.concatenate(chosen))


def column(peaks: Sequence[Peaks], name: str) -> Floats:
    return np.concatenate([getattr(run, name) for run in peaks], dtype=np.float64)


@dataclass(frozen=True)
class Groups:
    """Group i holds the table rows `rows[offsets[i]:offsets[i + 1]]`, in run order. None is empty."""

    rows: Ints
    offsets: Ints

    @classmethod
    def of(cls, labels: Ints) -> "Groups":
        """Gather rows by label, leaving out those with a negative one."""
        rows = np.argsort(labels, kind="stable")[np.count_nonzero(labels < 0) :]
        return cls(rows, np.flatnonzero(np.diff(labels[rows], prepend=-1, append=-1)))

    def __len__(self) -> int:
        return max(len(self.offsets) - 1, 0)

    def __getitem__(self, group: int | np.integer) -> Ints:
        return self.rows[self.offsets[group] : self.offsets[group + 1]]

    @property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """The group of each entry of `rows`."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    def take(self, which: Ints | Bools) -> "Groups":
        sizes = self.sizes[which]
        offsets = np.append(0, np.cumsum(sizes))
        return Groups(self.rows[spans(self.offsets[:-1][which], sizes)], offsets)

    def merged(self, into: Ints, table_rows: int) -> "Groups":
        """Join the groups that share a value of `into`."""
        labels = np.full(table_rows, -1, np.int32)
        labels[self.rows] = np.repeat(into.astype(np.int32), self.sizes)
        return Groups.of(labels)

    def median(self, values: Floats) -> Floats:
        return _medians(values[self.rows].astype(np.float64, copy=False), self.offsets)

    def reduce(self, function: np.ufunc, values: Floats | Ints) -> Floats:
        return function.reduceat(values[self.rows], self.offsets[:-1])


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The ranges start to start + size, one after another."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def close_pairs(first: Floats, second: Floats, reach: float | Floats) -> tuple[Ints, Ints]:
    """Every (i, j) with |first[i] - second[j]| <= reach, ordered by i."""
    order = np.argsort(second, kind="stable")
    low = np.searchsorted(second[order], first - reach)
    sizes = np.searchsorted(second[order], first + reach, side="right") - low
    return np.repeat(np.arange(len(first)), sizes), order[spans(low, sizes)]


@njit(nogil=True, cache=True)
def _medians(values: Floats, offsets: Ints) -> Floats:
    result = np.empty(max(len(offsets) - 1, 0))
    for group in range(len(result)):
        result[group] = np.median(values[offsets[group] : offsets[group + 1]])
    return result
