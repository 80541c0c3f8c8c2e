"""What goes into a normalization besides the table, and what comes out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.samples import Design, Sample


@dataclass(frozen=True)
class Injections:
    """The sample sheet as arrays of shape (samples,), in the order of the table's columns."""

    order: Floats  # NaN where unknown
    batches: Ints
    is_qc: Bools
    is_blank: Bools
    groups: Ints  # -1 for none, and for QCs and blanks

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Injections":
        design = Design.of(list(samples))
        names = [sample.group if sample.type == "sample" else "" for sample in samples]
        codes = {name: code for code, name in enumerate(dict.fromkeys(filter(None, names)))}
        return cls(
            np.array([math.nan if sample.order is None else sample.order for sample in samples], float),
            design.batches,
            design.is_qc,
            design.is_blank,
            np.array([codes.get(name, -1) for name in names], int),
        )

    @property
    def is_sample(self) -> Bools:
        return ~self.is_qc & ~self.is_blank


@dataclass(frozen=True)
class LeftOut:
    """An injection that was kept out of the fit. It is still corrected, and stays in the table."""

    column: int
    reason: str  # such as "nearly empty: lacks 91 % of the features"


@dataclass(frozen=True)
class Normalized:
    values: Floats  # (features, samples), every row of the input: take `values[kept]` for the filtered table
    kept: Bools  # (features,) passed the QC and blank filters
    left_out: tuple[LeftOut, ...]
    trend: Floats | None  # (features, samples) fitted QC level on the input's scale; None if none is fitted
    band: Floats | None  # (features, samples) standard deviation of the trend's natural logarithm
    linear: bool  # the values are still intensities: neither transformed nor centred
    description: tuple[str, ...]  # sentences for a methods paragraph
    warnings: tuple[str, ...]
    used: dict[str, float] = field(default_factory=dict)  # settings that were taken from the data


@dataclass(frozen=True)
class Score:
    """How one method did. A figure that is not available is NaN. RSDs, ratios and shares are in percent."""

    method: str
    label: str
    qc_rsd: float = math.nan  # median over features, in QCs that the method took for samples
    d_ratio: float = math.nan  # median over features of the spread of those QCs over that of the samples
    varying_ions: float = math.nan  # share of features whose held-out QCs differ by position in the batch
    effect_kept: float = math.nan  # how much of the differences between groups is left; 100 is all
    seconds: float = math.nan
    problem: str = ""  # why the method could not run; empty if it did


@dataclass(frozen=True)
class Scoreboard:
    scores: tuple[Score, ...]
    recommended: str  # a method's name
    why: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()  # how the scores were made, and why one is not available
