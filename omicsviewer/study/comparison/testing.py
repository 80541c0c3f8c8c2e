"""Tests on one table. They are honest also where the table was made with knowledge of the groups."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.statistics.differences import Differences, differences, log2_of, q_values
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.methods.statistics.permutation import by_permutation
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import scales, tables
from omicsviewer.study.comparison.comparisons import CompareRequest
from omicsviewer.study.comparison.participants import Participants, participants
from omicsviewer.study.purification.replay import replay_of
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study

UNALIGNED = "Areas before realignment"  # offered only beside other tables, and never stored
_REMEMBERED = 6  # permutations take long, and the analyst goes back and forth


@dataclass(frozen=True, eq=False)
class Tested:
    who: Participants
    differences: Differences


class TableTester:
    """Holds a table on a linear scale, and its last few results."""

    def __init__(self, study: Study, name: str, scale: str, progress: Progress) -> None:
        self._study, self.name = study, name
        self.source = tables.Source(study, tables.AREAS if name == UNALIGNED else name, scale)
        if name == UNALIGNED:
            self.table, self._replay = tables.areas_before_realignment(study, progress), None
        else:
            self.table = scales.load_linear(study, name, scale, progress)
            self._replay = replay_of(study, name, progress)
        self._scale = scales.stated(study, name, scale)
        _refuse_centred(name, self.table.values)
        self.logs = log2_of(self.table.values)
        self._results: dict[str, Differences] = {}

    @property
    def saw_labels(self) -> bool:
        return self._replay is not None

    def test(
        self, request: CompareRequest, progress: Progress, samples: Sequence[str] | None = None
    ) -> Tested:
        parameters = request.parameters
        with naming(self.name):
            who = participants(self._study, self.table.samples if samples is None else samples, request)
            # Thresholds are applied afterwards, so that moving them repeats no test.
            key = digest_of([who.samples, who.layout, replace(parameters, fdr=1.0, min_fold_change=1.0)])
            if (found := self._results.get(key)) is None:
                found = self._differences(who, parameters, progress)
                self._results = dict([*self._results.items(), (key, found)][-_REMEMBERED:])
        return Tested(who, replace(found, q_value=q_values(found.p_value, parameters)))

    def _differences(
        self, who: Participants, parameters: CompareParameters, progress: Progress
    ) -> Differences:
        columns, replay = who.columns_in(self.table.samples), self._replay
        observed = differences(self.logs[:, columns], who.layout, parameters, progress)
        if replay is None:
            return observed

        def rerun(order: Ints) -> Floats:
            takes = {name: who.samples[other] for name, other in zip(who.samples, order, strict=True)}
            return self._logs_of(replay.permuted(takes, progress, temper=True))[:, columns]

        tempered = differences(rerun(np.arange(len(columns))), who.layout, parameters, progress)
        found = by_permutation(tempered, rerun, who.layout, parameters, progress)
        return replace(found, log2_fold_change=observed.log2_fold_change, auc=observed.auc)

    def logs_without_labels(self, unknown: Collection[str], progress: Progress) -> Floats:
        """The table as it would be had nobody known the groups of `unknown`."""
        return self._logs_of(self._replay.held_out(unknown, progress)) if self._replay else self.logs

    def _logs_of(self, table: Table) -> Floats:
        is_linear = self._scale in ("auto", "linear")
        return log2_of(table.values if is_linear else scales.to_linear(table.values, self._scale))


def _refuse_centred(name: str, values: Floats) -> None:
    """A few values below zero are left by subtracting a background; many mean that these are no intensities."""
    if np.count_nonzero(values < 0) > 0.2 * np.count_nonzero(np.isfinite(values)):
        raise scales.LooksLogged(
            f"{name}: many of its values are negative, so they are no intensities. If they are logarithms, "
            "say so with --scale log2, log10 or ln."
        )
