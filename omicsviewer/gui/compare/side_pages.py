"""The same comparison made twice: in two batches or cohorts, or in two versions of a table."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QComboBox

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.feature_plots import Kind, surprise
from omicsviewer.gui.compare.parts import chance
from omicsviewer.gui.compare.sides import SidesPage
from omicsviewer.gui.controls import choice_box, offer
from omicsviewer.study import contrast, tables
from omicsviewer.study.comparison.participants import column_choices
from omicsviewer.study.comparison.side_by_side import Part, SideBySide, version_choices
from omicsviewer.study.seen_labels import saw_labels

_MOST_LEVELS = 50  # a column with more names subjects, not batches


def _offer_two(first: QComboBox, second: QComboBox, names: Sequence[str], usual: Sequence[str]) -> list[str]:
    """What the analyst chose stays for as long as it is on offer."""
    for box, default in zip((first, second), usual, strict=True):
        offer(
            box,
            [(name, name) for name in names],
            box.currentData() if box.currentData() in names else default,
        )
    return [first.currentData(), second.currentData()]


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
        first, second = _offer_two(self.first, self.second, names, names[:2] or ["", ""])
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
            words.append(f"{found.sign_agreement:.0%} of the hits change the same way in both.")
        if found.both.any():
            words.append(f"The overlap of the hits has p = {chance(found.overlap_p_value)}.")
        self.summary.setText(" ".join(words))


class VersionsPage(SidesPage):
    words = ("removed", "added", "kept")

    def __init__(self, current: Current, open_table: Command) -> None:
        super().__init__(current, open_table)
        self._table = ""  # that the boxes were last set for

    def offer_parts(self, view: View) -> tuple[Part, Part] | None:
        study, table = self.current.study, view.comparison.request.tables[0]
        names = version_choices(study)
        if table != self._table:
            self._table = table
            self.first.clear()
            self.second.clear()
        place = names.index(table) if table in names else 0
        parent = (tables.lineage(study, table)[-2:-1] or names[max(place - 1, 0) :])[0]
        usual = (parent, table) if parent != table else (table, names[-1])
        if len(names) > 1 and self.first.count() < 2:
            self.second.clear()
        first, second = _offer_two(self.first, self.second, names, usual)
        if len(names) < 2:
            self.advise(
                "Only one table",
                "Normalize, impute or purify this table, or open another version of it. "
                "This page then shows which hits that added or removed.",
                self._remedy,
            )
        elif first == second:
            self.advise("Choose two tables that differ", "The first and the second are the same.")
        else:
            return Part(first), Part(second)
        return None

    def plot_pair(self, pair: SideBySide, kinds: Sequence[Kind]) -> None:
        first, second = (part.label for part in pair.parts)
        self.plot.set_title("Significance")
        self.plot.set_labels(f"−log10 q, {first}", f"−log10 q, {second}")
        # A feature that only one table could test lies on that table's axis.
        heights = (np.nan_to_num(surprise(side.q_value)) for side in (pair.first, pair.second))
        self.plot.show_pairs(
            next(heights), next(heights), self._labels, kinds, -np.log10(pair.parameters.fdr)
        )
        permuted = [part.label for part in pair.parts if saw_labels(self.current.study, part.table)]
        self.summary.setText(
            f"From {first} to {second}, hits added: {pair.added.sum():,}, removed: {pair.removed.sum():,}, "
            f"kept: {pair.kept.sum():,}."
            + f" The p-values of {' and '.join(permuted)} come from permutations."
            * bool(permuted)
        )
