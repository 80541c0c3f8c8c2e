"""What is known about each injection besides its data."""

from dataclasses import dataclass, field

import numpy as np

from omicsviewer.model.arrays import Bools, Ints

SAMPLE_TYPES = ("sample", "qc", "blank")
SHEET_COLUMNS = ("type", "group", "batch", "order")


@dataclass(frozen=True)
class Sample:
    """One row of a sample sheet."""

    name: str
    type: str = "sample"
    group: str = ""
    batch: str = ""
    order: int | None = None
    factors: dict[str, str] = field(default_factory=dict)

    def cell(self, column: str) -> str:
        if column == "order":
            return "" if self.order is None else str(self.order)
        return str(getattr(self, column)) if column in SHEET_COLUMNS else self.factors.get(column, "")


@dataclass(frozen=True)
class Design:
    """What the methods need of the sheet. Runs are always handed to them in run order."""

    batches: Ints  # (runs,) a code for each batch
    is_qc: Bools
    is_blank: Bools

    @classmethod
    def of(cls, samples: list[Sample]) -> "Design":
        codes = {batch: code for code, batch in enumerate(dict.fromkeys(s.batch for s in samples))}
        return cls(
            np.array([codes[s.batch] for s in samples], int),
            np.array([s.type == "qc" for s in samples], bool),
            np.array([s.type == "blank" for s in samples], bool),
        )

    @classmethod
    def plain(cls, runs: int) -> "Design":
        return cls(np.zeros(runs, int), np.zeros(runs, bool), np.zeros(runs, bool))
