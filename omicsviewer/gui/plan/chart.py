"""Curves with intervals against the value of one parameter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.model.arrays import Floats


@dataclass(frozen=True)
class Series:
    name: str
    colour: QColor
    points: Floats  # (n, 4): the parameter's value, which rises, then the line, its lower and its upper edge
    dashed: bool = False  # a reference, drawn without band or dots
    banded: bool = True
    dots: Floats | None = None  # (m, 2) as drawn: what a fitted line rests on


@dataclass(frozen=True)
class Abscissa:
    label: str = ""
    values: tuple[float, ...] = ()  # rising
    log: bool = False
    names: tuple[str, ...] = ()  # for a switch or a choice, whose values are then 0, 1, 2…

    def place(self, values: Floats | Sequence[float]) -> Floats:
        """Where values of the parameter are drawn."""
        return np.log10(values) if self.log else np.asarray(values, float)

    def text(self, value: float) -> str:
        return self.names[int(value)] if self.names else short_number(value)


class _Drawn:
    def __init__(self, plot: Plot) -> None:
        self.band, self.dots, self.dashes = Band(), Marks("", size=5.5), Lines(1.3, Qt.PenStyle.DashLine)
        for item in (self.band, self.dots, self.dashes):
            plot.addItem(item)

    def show(self, series: Series, x: Floats) -> None:
        points = np.c_[x, series.points[:, 1:]]
        points[:, 2:] = np.where(np.isfinite(points[:, 2:]) & series.banded, points[:, 2:], points[:, 1:2])
        solid, broken = (points[:0], points) if series.dashed else (points, points[:0])
        self.band.set_pieces([solid], series.colour)
        self.dots.place(solid[:, :2] if series.dots is None else series.dots, series.colour)
        self.dashes.set_path(broken[:, :2], series.colour)


class Chart(Plot):
    """Its view follows the curves as they build up, until the analyst moves it."""

    def __init__(self, title: str, y_label: str, *, from_zero: bool = True) -> None:
        super().__init__(title, "", y_label)
        self._from_zero = from_zero
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("0.25") + 22)
        self.series: Sequence[Series] = ()
        self.abscissa = Abscissa()
        self._drawn: list[_Drawn] = []
        self._moved = False
        self.view.sigRangeChangedManually.connect(self._on_moved)

    def set_abscissa(self, abscissa: Abscissa) -> None:
        """The ticks are at its values."""
        if abscissa != self.abscissa:
            self.abscissa, self._moved, values = abscissa, False, abscissa.values
            self.set_labels(abscissa.label, self.y_label)
            ticks = zip(abscissa.place(values).tolist(), map(abscissa.text, values), strict=True)
            self.x_axis.set_names(list(ticks))

    def set_series(self, series: Sequence[Series], top: float | None = None, least_top: float = 0.0) -> None:
        """The y axis runs up to `top`, or else to a round number above the curves and `least_top`."""
        self.series, place = series, self.abscissa.place
        self._drawn += [_Drawn(self) for _ in series[len(self._drawn) :]]
        for drawn, each in zip(self._drawn, series, strict=False):
            drawn.show(each, place(each.points[:, 0]))
        for drawn in self._drawn[len(series) :]:
            drawn.show(Series("", QColor(), np.empty((0, 4))), np.empty(0))
        if self.abscissa.values:
            left, right = place(self.abscissa.values)[[0, -1]].tolist()
            margin = 0.5 if self.abscissa.names else 0.1 * (right - left) or 0.5
            heights = (-0.03 * top, 1.04 * top) if top else self._heights(least_top)
            self.set_home((left - margin, right + margin), heights, go=not self._moved)

    def _heights(self, least_top: float) -> Range:
        """From zero, it is fitted to the lines alone: the wide bands of the first repeats would flatten them."""
        bands = [each.points[:, 2:].ravel() for each in self.series if each.banded and not self._from_zero]
        lines = np.concatenate([np.empty(0), *bands, *(each.points[:, 1] for each in self.series)])
        lines = lines[np.isfinite(lines)]
        if self._from_zero or not len(lines):
            highest = max(least_top, lines.max(initial=0))
            top = min(_round_above(1.1 * highest), 100 if highest <= 100 else np.inf)  # most are per cent
            return -0.03 * top, 1.04 * top
        step = _round_above(np.ptp(lines) / 5)
        return step * (np.floor(lines.min() / step) - 0.3), step * (np.ceil(lines.max() / step) + 0.3)

    def _on_moved(self, _axes: object) -> None:
        self._moved = True

    def go_home(self) -> None:
        self._moved = False
        super().go_home()

    def describe(self, x: float, y: float) -> str:
        """Every curve at the nearest value that was simulated."""
        values = np.unique(np.concatenate([np.empty(0), *(each.points[:, 0] for each in self.series)]))
        if not len(values):
            return ""
        value = values[np.abs(self.abscissa.place(values) - x).argmin()]
        lines = [f"{self.x_label} {self.abscissa.text(value)}"]
        for each in self.series:
            for _, line, low, high in each.points[each.points[:, 0] == value].tolist():
                interval = "" if each.dashed or np.isnan(low) else f" ({_brief(low)} to {_brief(high)})"
                lines += [f"{each.name}: {_brief(line)}{interval}"] * bool(np.isfinite(line))
        return "\n".join(lines)

    def table(self) -> export.Table:
        names = self.abscissa.names
        rows = [
            (each.name, names[int(x)] if names else x, *heights)
            for each in self.series
            for x, *heights in each.points.tolist()
        ]
        return ["Series", self.x_label, self.y_label, "Lower edge", "Upper edge"], rows


def _brief(value: float) -> str:
    return short_number(round(value, 2), 3)


def _round_above(height: float) -> float:
    """In steps, so that the axis does not twitch with every repeat."""
    if height <= 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(height))
    return float(next(step * power for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * power >= height * 0.999))
