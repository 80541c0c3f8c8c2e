"""Whether two batches or cohorts find the same changes."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.feature_plots import Kind
from omicsviewer.gui.compare.sides import SidesPage
from omicsviewer.gui.widgets.controls import choice_box, offer
from omicsviewer.gui.widgets.labels import p_value, percent
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison.participants import column_choices
from omicsviewer.study.comparison.side_by_side import Part, SideBySide

_MOST_LEVELS = 50  # a column with more names subjects, not batches


class AgreementPage(SidesPage):
    words = ("first only", "second only", "in both")

    def __init__(self, current: Current, load_sheet: Command) -> None:
        split = choice_box("Split the samples by")
        super().__init__(current, load_sheet, split)
        self.split = split

    def offer_parts(self, view: View) -> tuple[Part, Part] | None:
        study, request = self.current.study, view.comparison.request
        entries, table = tables.entries(study), request.tables[0]
        samples = entries[table].samples if table in entries else ()
        columns = [
            name
            for name in column_choices(study, samples)
            if name not in (request.contrast.factor, request.pair)
        ]
        levels = {name: list(contrast.levels(study, samples, name)) for name in columns}
        levels = {name: found for name, found in levels.items() if 2 <= len(found) <= _MOST_LEVELS}
        # Another cohort is a table of other samples; one of the same samples is a version.
        if cohorts := [name for name, entry in entries.items() if not set(entry.samples) & set(samples)]:
            levels[""] = [table, *cohorts]
        offer(
            self.split,
            [(f"By {name or 'table'}", name) for name in levels],
            self.split.currentData() if self.split.count() else "batch",
        )
        column = self.split.currentData()
        names = levels.get(column, [])
        first, second = self.offer_two(names, names[:2] or ["", ""])
        if not names:
            self.advise(
                "No batches or cohorts",
                "To see whether two batches agree, give the sample sheet a column that names them. "
                "For a second cohort, open its table.",
                self._remedy,
            )
        elif first == second:
            self.advise("Choose two that differ", "The first and the second are the same.")
        elif column:
            return Part(table, column, first), Part(table, column, second)
        else:
            return Part(first), Part(second)
        return None

    def plot_pair(self, pair: SideBySide, kinds: Sequence[Kind]) -> None:
        found, (first, second) = pair.agreement, pair.parts
        self.plot.set_title("Fold changes")
        self.plot.set_labels(f"log2 fold change, {first.label}", f"log2 fold change, {second.label}")
        self.plot.show_pairs(pair.first.log2_fold_change, pair.second.log2_fold_change, self._labels, kinds)
        words = [f"The fold changes correlate with r = {found.correlation:.2f}."] * bool(
            np.isfinite(found.correlation)
        )
        if np.isnan(found.sign_agreement):
            words.append("Neither has a hit.")
        else:
            words.append(f"Of the hits, {percent(found.sign_agreement)} change the same way in both.")
        if found.both.any():
            words.append(f"The chance of so many shared hits is {p_value(found.overlap_p_value)}.")
        self.summary.setText(" ".join(words))
