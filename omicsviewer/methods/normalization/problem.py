"""A table made ready for correction: logarithms, a time for each injection, and which injections to trust."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from omicsviewer.methods.normalization.gaps import logs_of, median_of
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.methods.normalization.result import Injections, LeftOut
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

FEWEST_QCS = 4  # for a curve; fewer give only a level
_NEARLY_EMPTY = 0.3  # of the features that the usual injection of its batch has
_NEARLY_DARK = 0.05  # of the usual intensity: gap filling leaves an empty injection with noise, not gaps


@dataclass(frozen=True)
class Correction:
    shift: Floats  # subtracted from the logarithms; broadcasts to (features, samples)
    trend: Floats | None = None  # (features, samples) log of the fitted QC level
    band: Floats | None = None


@dataclass
class Problem:
    """What a method works on, and where it notes what it did."""

    logs: Floats  # (features, samples)
    injections: Injections
    parameters: NormalizeParameters
    standards: Sequence[int]
    progress: Progress
    empty: Bools  # (samples,) nearly empty injections
    left_out: dict[int, str]  # column: why
    description: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        values: Floats,
        injections: Injections,
        parameters: NormalizeParameters,
        excluded: Sequence[int],
        standards: Sequence[int],
        progress: Progress,
    ) -> "Problem":
        _check(values, injections, excluded, standards)
        logs = logs_of(values)
        empty = _nearly_empty(logs, injections)
        left_out = dict.fromkeys(map(int, excluded), "excluded by the analyst") | empty
        is_empty = np.isin(np.arange(logs.shape[1]), list(empty))
        return cls(logs, injections, parameters, standards, progress, is_empty, left_out)

    @property
    def trusted(self) -> Bools:
        """The QCs and study samples that a fit may use."""
        trusted = ~self.injections.is_blank
        trusted[list(self.left_out)] = False
        return trusted

    @property
    def qcs(self) -> Bools:
        return self.trusted & self.injections.is_qc

    @property
    def samples(self) -> Bools:
        return self.trusted & ~self.injections.is_qc

    @property
    def times(self) -> Floats:
        return times_of(self.injections)

    def in_order(self, chosen: Bools) -> Ints:
        """The columns of the chosen injections, batch by batch in run order."""
        columns = np.flatnonzero(chosen)
        return columns[np.lexsort((self.times[columns], self.injections.batches[columns]))]

    def reference(self) -> Floats:
        """(features,) the median log profile of the QCs, or failing them of all trusted injections."""
        profile = median_of(self.logs[:, self.qcs])
        unseen = np.isnan(profile)
        profile[unseen] = median_of(self.logs[unseen][:, self.trusted])
        return profile

    def fall_back(self, sentence: str) -> None:
        """A fallback belongs both in the methods paragraph and before the analyst's eyes."""
        self.description.append(sentence)
        self.warnings.append(sentence)

    def left_outs(self) -> tuple[LeftOut, ...]:
        return tuple(LeftOut(column, reason) for column, reason in sorted(self.left_out.items()))


def times_of(injections: Injections) -> Floats:
    """The run order. An injection without one goes between the columns beside it; with none, columns give the order."""
    known, columns = np.isfinite(injections.order), np.arange(len(injections.order), dtype=float)
    times = np.array(injections.order, float)
    for batch in np.unique(injections.batches[~known]):
        mine = injections.batches == batch
        anchors = mine & known
        times[mine] = (
            np.interp(columns[mine], columns[anchors], times[anchors]) if anchors.sum() > 1 else columns[mine]
        )
    return times


def _check(values: Floats, injections: Injections, excluded: Sequence[int], standards: Sequence[int]) -> None:
    if values.ndim != 2 or not values.size:
        raise InputError(
            "Normalization needs a table with a row for each feature and a column for each injection."
        )
    features, columns = values.shape
    for name, array in vars(injections).items():
        if np.shape(array) != (columns,):
            raise InputError(
                f"The table has {columns} injections, but {name.removeprefix('is_')} has {np.size(array)} values."
                " Give one for each column."
            )
    for noun, indices, count in (("column", excluded, columns), ("row", standards, features)):
        if outside := [index for index in indices if not 0 <= index < count]:
            raise InputError(
                f"The table has no {noun} {outside[0]}: its {noun}s count from 0 to {count - 1}."
            )
    if not (values > 0).any():
        raise InputError("The table holds no positive intensity, so there is nothing to normalize.")
    if injections.is_blank.all():
        raise InputError("Every injection is a blank. Mark the study samples and QCs in the sample sheet.")


def _nearly_empty(logs: Floats, injections: Injections) -> dict[int, str]:
    real = ~injections.is_blank
    counts = (~np.isnan(logs)).sum(0)
    levels = median_of(logs - median_of(logs[:, real])[:, None], 0)
    reasons = {}
    for batch in np.unique(injections.batches[real]):
        mine = real & (injections.batches == batch)
        share = np.exp(levels - median_of(levels[mine], 0))
        for column in np.flatnonzero(mine & (share < _NEARLY_DARK)):
            reasons[int(column)] = f"nearly empty: has {100 * share[column]:.2g} % of the usual intensity"
        for column in np.flatnonzero(mine & (counts <= _NEARLY_EMPTY * np.median(counts[mine]))):
            reasons[int(column)] = (
                f"nearly empty: lacks {100 * (1 - counts[column] / len(logs)):.0f} % of the features"
            )
    return reasons
