"""A purification with what the plots need beside it. It is put together off the main thread."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.table import Table
from omicsviewer.study.deconvolution.exploring import Arrangement
from omicsviewer.study.purification.purifying import Purifier
from omicsviewer.study.purification.records import Purified

_MOST_NAMED = 12  # samples whose names fit under their bars


@dataclass(frozen=True)
class View:
    purified: Purified
    table: Table  # before purification, linear
    observed: Floats  # (features, purified samples)
    purifier: Purifier | None  # that can apply it; None for a result that is a table already

    @classmethod
    def of(cls, purified: Purified, table: Table, purifier: Purifier | None = None) -> "View":
        place = {sample: column for column, sample in enumerate(table.samples)}
        observed = table.values[:, [place[sample] for sample in purified.samples]]
        return cls(purified, table, observed, purifier)

    @property
    def model(self) -> str:
        return self.purified.request.parameters.model

    @property
    def groups(self) -> list[str]:
        """The cases' first."""
        contrast = self.purified.request.contrast
        return list(dict.fromkeys([*contrast.case, *contrast.control, *self.purified.projection.groups]))

    def arrangement(self) -> Arrangement:
        """By group, and the purest first."""
        purified, groups = self.purified, self.groups
        codes = np.array([groups.index(group) for group in purified.groups])
        order = np.lexsort((-purified.purity, codes))
        present, sizes = np.unique(codes, return_counts=True)
        ends = np.cumsum(sizes) + 0.5
        names = [(float(x), groups[code]) for x, code in zip(ends - sizes / 2, present, strict=True)]
        if len(present) == 1 and len(order) <= _MOST_NAMED:
            names = [(float(x), purified.samples[row]) for x, row in enumerate(order, start=1)]
        return Arrangement(order, names, ends[:-1].tolist(), "Samples, the purest first")


def rows_of(samples: Collection[str], chosen: Collection[str]) -> Ints:
    return np.flatnonzero([sample in chosen for sample in samples])
