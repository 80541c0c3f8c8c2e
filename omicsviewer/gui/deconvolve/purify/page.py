"""What the list and the pages of Purify share."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.view import View
from omicsviewer.gui.following import Following
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.model.arrays import Ints

WORKING = "Purifying…"  # in place of a plot


class Page(Following[View]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.colours: dict[str, QColor] = {}  # by group

    def choose_colours(self, view: View) -> None:
        """The first group of cases is orange and the first of controls blue; the others take what is left."""
        contrast = view.purified.request.contrast
        sides = dict.fromkeys(contrast.case[:1], theme.CASE) | dict.fromkeys(
            contrast.control[:1], theme.CONTROL
        )
        spare = (each for each in theme.category_colours(len(view.groups)) if each not in sides.values())
        self.colours = {group: sides[group] if group in sides else next(spare) for group in view.groups}

    def colours_of(self, groups: Sequence[str]) -> list[QColor]:
        return [self.colours[group] for group in groups]

    def key_to(self, groups: Sequence[str]) -> Swatches:
        return Swatches(
            [Swatch(name, colour, "o") for name, colour in self.colours.items() if name in groups]
        )

    def group_parts(self, view: View) -> list[Swatch]:
        """A name and colour for each column of the groups' shares; DDM's noise is grey."""
        grey = theme.colours().disabled
        return [Swatch(name, self.colours.get(name, grey)) for name in view.purified.group_names]

    def picks_samples(self, *plots: Any) -> None:
        """Each plot has a mark for each purified sample."""
        for plot in plots:
            plot.picked.connect(self._on_samples)

    def _on_samples(self, rows: Ints) -> None:
        if view := self.current.view:
            self.current.select_samples(view.purified.samples[row] for row in rows)
