"""Where each injection of a table stands on the axis of run order."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.normalization.result import Injections
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.samples import Sample


@dataclass(frozen=True)
class RunOrder:
    sheet: list[Sample]  # in the order of the table's columns, as are `places` and `is_qc`
    places: Floats
    is_qc: Bools
    columns: Ints  # first injected first
    batches: list[Ints]  # the columns of each unbroken stretch of one batch
    label: str  # for the axis

    @classmethod
    def of(cls, sheet: list[Sample]) -> "RunOrder":
        injections, count = Injections.of(sheet), len(sheet)
        order, label = injections.order, "Run order"
        if np.isnan(order).any():
            order, label = np.arange(1.0, count + 1), "Place in the table"
        elif len(np.unique(order)) < count:  # it counts anew in each batch
            order = 1.0 + np.argsort(np.lexsort((order, injections.batches)))
        columns = np.argsort(order)
        stretches: list[Ints] = np.split(columns, 1 + np.flatnonzero(np.diff(injections.batches[columns])))
        return cls(sheet, order, injections.is_qc, columns, stretches, label)

    @property
    def edges(self) -> list[float]:
        """The places at which the batch changes."""
        return [float(self.places[columns[0]]) - 0.5 for columns in self.batches[1:]]

    @property
    def factors(self) -> list[str]:
        """What the injections differ by."""
        named = ("batch", "group", "type")
        return [*(name for name in named if len({sample.cell(name) for sample in self.sheet}) > 1), "order"]
