"""What the list and the pages of Purify share."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.deconvolve.parts import Following
from omicsviewer.gui.deconvolve.purify.current import Current
from omicsviewer.gui.deconvolve.purify.view import View
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.model.arrays import Ints

_DISTINCT = 8  # colours of the theme


class Page(Following[View]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.current = current
        self.colours: dict[str, QColor] = {}  # by group

    def choose_colours(self, view: View) -> None:
        self.colours = dict(zip(view.groups, theme.category_colours(len(view.groups)), strict=True))

    def colours_of(self, groups: Sequence[str]) -> list[QColor]:
        return [self.colours[group] for group in groups]

    def key_to(self, groups: Sequence[str]) -> Swatches:
        return Swatches(
            [Swatch(name, colour, "o") for name, colour in self.colours.items() if name in groups]
        )

    def parts(self, view: View, *, by_group: bool) -> list[Swatch]:
        """A name and colour for each column of the shares. The cases' colour is kept for what is pure."""
        names, is_ddm = view.purified.group_names if by_group else view.purified.names, view.model == "ddm"
        palette = theme.category_colours(max(len(self.colours) + 1, _DISTINCT))
        spare = cycle(palette[len(self.colours) :] if is_ddm else palette[1:])
        parts = [Swatch(name, self.colours[name] if name in self.colours else next(spare)) for name in names]
        return [*parts[:-1], Swatch(names[-1], theme.colours().disabled)] if is_ddm else parts

    def picks_samples(self, *plots: Any) -> None:
        """Each plot has a mark for each purified sample."""
        for plot in plots:
            plot.picked.connect(self._on_samples)

    def _on_samples(self, rows: Ints) -> None:
        if view := self.current.view:
            self.current.select_samples(view.purified.samples[row] for row in rows)
