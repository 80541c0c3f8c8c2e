"""Plots with a point for each feature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from omicsviewer.gui.compare.colours import change_colour
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.cloud import Cloud
from omicsviewer.gui.plots.legend import Swatch, Swatches, rgba
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Range
from omicsviewer.gui.plots.scatter import Scatter
from omicsviewer.gui.plots.shapes import Lines, Tag, Tags
from omicsviewer.model.arrays import Bools, Floats, Ints

_FAINT, _DIMMED = 110, 45  # opacities
_MOST_TRIANGLES = 1500  # more would take longer than a frame to draw; the strongest hits get them
_SMALLEST_P = 1e-300


@dataclass(frozen=True)
class Kind:
    """Some of the features, which share a colour and an entry in the key."""

    name: str
    members: Bools
    colour: QColor


def surprise(p_value: Floats) -> Floats:
    return np.asarray(-np.log10(np.maximum(p_value, _SMALLEST_P)))


def span(values: Floats, *, around_zero: bool = False) -> Range:
    """Holds the values and zero, with a margin."""
    known = values[np.isfinite(values)]
    low, high = known.min(initial=0.0), known.max(initial=0.0)
    if around_zero:
        high = max(high, -low)
        low = -high
    margin = 0.05 * (high - low or 1.0)
    return float(low - margin), float(high + margin)


class FeatureScatter(Scatter):
    """Features of no kind are grey. The chosen one is ringed and named."""

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.guides, self._tags = Lines(1.0, Qt.PenStyle.DashLine), Tags()
        self.kinds: Sequence[Kind] = ()
        self.note: Callable[[int], str] = lambda row: ""  # more to say of the feature under the pointer
        for item in (self.guides, self._tags):
            self.view.addItem(item, ignoreBounds=True)

    def show_kinds(self, points: Floats, names: Sequence[str], kinds: Sequence[Kind]) -> None:
        colours = np.tile(rgba([self.ink(0.5)]), (len(points), 1))
        colours[:, 3] = _FAINT
        for kind in kinds:
            colours[kind.members] = rgba([kind.colour])
        self.kinds = kinds
        self.set_points(points, colours, names)
        self.set_key(Swatches([Swatch(f"{k.members.sum():,} {k.name}", k.colour, "o") for k in kinds]))
        self.set_placeholder("")

    def show_chosen(self, row: int | None, among: Ints | None = None) -> None:
        """`among` is a wider selection."""
        rows = [] if row is None else [row]
        self.set_selected(np.array(rows, int) if among is None else among)
        places = [(row, *self.cloud.points[row]) for row in rows if np.isfinite(self.cloud.points[row]).all()]
        self._tags.set_tags([Tag(self.cloud.names[row], x, y, self.ink(0.6)) for row, x, y in places])

    def describe_point(self, row: int) -> str:
        return "\n".join(filter(None, (self.cloud.names[row], self.note(row))))

    def table(self) -> export.Table:
        kinds = np.full(len(self.cloud.points), "", object)
        for kind in self.kinds:
            kinds[kind.members] = kind.name
        rows = zip(self.cloud.table_rows(), kinds[self.cloud.shown], strict=True)
        return ["Feature", self.x_label, self.y_label, "Kind"], [(*point, kind) for point, kind in rows]


class Volcano(FeatureScatter):
    def __init__(self) -> None:
        super().__init__("Volcano", "log2 fold change", "−log10 p")
        self.cautions, self.members = Marks("caution", "t1", 13, hollow=True), Cloud()
        self.interval = Lines(1.6)
        self.members.setZValue(8)
        for item in (self.cautions, self.members, self.interval):
            self.view.addItem(item, ignoreBounds=True)

    def show_tests(
        self, change: Floats, p_value: Floats, names: Sequence[str], hits: Bools, cautioned: Bools
    ) -> None:
        points = np.column_stack([change, surprise(p_value)])
        kinds = [
            Kind("down", hits & (change < 0), change_colour(-1)),
            Kind("up", hits & (change >= 0), change_colour(1)),
        ]
        self.show_kinds(points, names, kinds)
        doubtful = points[hits & cautioned]
        self.cautions.place(doubtful[np.argsort(-doubtful[:, 1])[:_MOST_TRIANGLES]], self.ink(0.8))
        if len(doubtful):
            self._add_to_key(Swatch(f"{len(doubtful):,} with a caution", None, "t1", hollow=True))

    def show_thresholds(self, largest_p: float, least_change: float) -> None:
        """`least_change` is a log2."""
        far = 20 * max(1.0, least_change, *np.abs(span(self.cloud.points.ravel())))
        height = -np.log10(max(largest_p, _SMALLEST_P))
        upright = [(x, 0, x, far) for x in {-least_change, least_change}]
        self.guides.set_lines([(-far, height, far, height), *upright], self.ink(0.5))

    def show_members(self, rows: Sequence[int], name: str) -> None:
        """Bring a set of features to the fore. Follows `show_tests`."""
        points, colours = self.cloud.points, self.cloud.colours.copy()
        strong = colours[list(rows)]
        strong[strong[:, 3] == _FAINT] = rgba([self.ink(0.75)])
        self.members.set_points(points[list(rows)], strong, size=self.cloud.dot_size + 4)
        if len(rows):
            colours[:, 3] = _DIMMED
            self.cloud.set_points(points, colours, self.cloud.names, self.cloud.dot_size)
            self.cautions.place(points[:0], self.ink())
            self.set_key(Swatches([Swatch(name, None, "o")]))

    def show_interval(self, row: int | None, low: float, high: float) -> None:
        height = np.nan if row is None else self.cloud.points[row, 1]
        self.interval.set_lines([(low, height, high, height)], self.ink(0.85))

    def frame(self, *, go: bool) -> None:
        points = self.cloud.points[self.cloud.shown]
        low, high = span(np.append(points[:, 1], self.guides.ends[:1, 1]))  # the threshold too
        self.set_home(span(points[:, 0], around_zero=True), (low, 1.14 * high), go=go)

    def _add_to_key(self, swatch: Swatch) -> None:
        assert isinstance(self.key, Swatches)
        self.set_key(Swatches([*self.key.entries, swatch]))


class PairPlot(FeatureScatter):
    """The same measure from two analyses, with the line on which they would agree."""

    def show_pairs(
        self, first: Floats, second: Floats, names: Sequence[str], kinds: Sequence[Kind], cross: float = 0.0
    ) -> None:
        """Lines are drawn through `cross` on both axes."""
        points = np.column_stack([first, second])
        self.show_kinds(points, names, kinds)
        far = 20 * max(np.abs(span(points.ravel())))
        lines = [(-far, -far, far, far), (-far, cross, far, cross), (cross, -far, cross, far)]
        self.guides.set_lines(lines, self.ink(0.35))

    def frame(self, *, go: bool) -> None:
        both = span(self.cloud.points[self.cloud.shown].ravel())
        self.set_home(both, both, go=go)
