"""Which hits one version of a table has gained or lost against another."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current, View
from omicsviewer.gui.compare.feature_plots import Kind, surprise
from omicsviewer.gui.compare.sides import SidesPage
from omicsviewer.study import tables
from omicsviewer.study.comparison.side_by_side import Part, SideBySide, version_choices
from omicsviewer.study.seen_labels import saw_labels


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
        first, second = self.offer_two(names, usual)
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
