"""A spectrum with each peptide's fitted envelope, over its residual."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.plots.plot import Plot, Range, link
from omicsviewer.gui.plots.shapes import Lines, Tag, Tags
from omicsviewer.model.arrays import Floats
from omicsviewer.study.annotation.peptide_views import Envelope, SpectrumView
from omicsviewer.study.raw_views import thinned

_COLOURS = 6  # the palette's seventh is grey, like the observed signal
_REACH = 7  # pixels
_MOST_POINTS = 3000
_MOST_DOTS = 150
_MOST_NAMED = 3
_HEADROOM = 36  # pixels, for the tags
_LEAST_DOTTED = 0.02  # of the highest peak
_LEAST_RESIDUAL = 0.15  # of the highest peak; on its own scale, a tiny residual would look large


def mass_text(mass: float, is_average: bool) -> str:
    return f"{mass:.1f}" if is_average else f"{mass:.4f}"


def _trace(mz: Floats, low: Floats, high: Floats, profile: bool) -> tuple[Floats, Floats]:
    """One row for a `CurveBundle`: a line through `high`, or sticks from `low`."""
    if profile:
        return thinned(mz, high, _MOST_POINTS)
    return np.repeat(mz, 3), np.column_stack([low, high, np.full(len(mz), np.nan)]).ravel()


class FitPlots(QWidget):
    """The residual is what the drawn envelopes leave, so it follows the probability slider and the verdicts."""

    picked = Signal(int)  # the index of a peptide whose envelope was clicked

    def __init__(self) -> None:
        super().__init__()
        self.spectrum, self.residual = (
            Plot("Spectrum", "m/z", "Intensity"),
            Plot("Residual", "m/z", "Residual"),
        )
        self.envelopes: list[Envelope] = []
        self.left_over: Floats = np.empty(0)
        self._view: SpectrumView | None = None
        self._chosen: int | None = None
        self._tops: list[Floats] = []  # of each envelope: on the baseline, and for sticks on those before
        self._observed, self._baseline, self._rest = CurveBundle(), CurveBundle(1.2), CurveBundle(1.3)
        self._sticks, self._dots, self._tags = CurveBundle(2.0), Marks("fitted", size=6), Tags()
        self._bands = [Band() for _ in range(_COLOURS)]
        self._mark, self._zero = Lines(1.0, Qt.PenStyle.DashLine), Lines(1.0)
        self._mark.setZValue(-5)
        self._marked = float("nan")
        for item in (self._observed, self._baseline, *self._bands, self._sticks, self._dots, self._mark):
            self.spectrum.addItem(item, ignoreBounds=True)
        self.spectrum.addItem(self._tags, ignoreBounds=True)
        for item in (self._zero, self._rest):
            self.residual.addItem(item, ignoreBounds=True)
        self._lay_out()
        link([self.spectrum, self.residual])
        self.spectrum.view.sigXRangeChanged.connect(self._draw)
        self.spectrum.view.sigResized.connect(self._draw)
        self.spectrum.clicked.connect(self._on_clicked)
        self.spectrum.describe = self._describe  # type: ignore[method-assign]
        self.spectrum.table = self.residual.table = self._table  # type: ignore[method-assign]

    def _lay_out(self) -> None:
        self.spectrum.x_axis.hide()
        self.spectrum.x_axis.setHeight(0)
        self.residual.title = ""  # its axis says it
        self.residual.plotItem.layout.setContentsMargins(2, 8, 10, 3)
        self.spectrum.plotItem.layout.setContentsMargins(2, self.fontMetrics().height() + 10, 10, 8)
        self.residual.setMaximumHeight(8 * self.fontMetrics().height())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for plot, share in ((self.spectrum, 3), (self.residual, 2)):
            plot.view.setMouseEnabled(y=False)
            plot.setMinimumHeight(5 * self.fontMetrics().height())
            column.addWidget(plot, share)

    def say(self, message: str) -> None:
        """In place of the plots."""
        self._view, self.envelopes = None, []
        self.spectrum.set_placeholder(message)
        self.residual.set_placeholder(" ")

    def set_window(self, home: Range, limits: Range) -> None:
        for plot in (self.spectrum, self.residual):
            plot.view.setLimits(xMin=limits[0], xMax=limits[1])
            plot.set_home(home, (0, 1), go=False)
            plot.go_home = lambda plot=plot: plot.view.setXRange(*home, padding=0)  # type: ignore[method-assign, misc]
            plot.go_home()

    def show_fit(
        self, view: SpectrumView, wanted: set[int], chosen: int | None = None, mark: float = float("nan")
    ) -> None:
        """Draw the envelopes of the `wanted` peptides and of the `chosen` one, and a line at the m/z `mark`."""
        self._view, self._chosen, self._marked = view, chosen, mark
        drawn = [each for each in view.envelopes if each.index in wanted or each.index == chosen]
        self.envelopes = sorted(drawn, key=lambda each: (each.index != chosen, each.mz[0]))
        fitted, self._tops = view.baseline.astype(float), []
        for envelope in self.envelopes:
            places = np.searchsorted(view.mz, envelope.mz)
            self._tops.append((view.baseline if view.profile else fitted)[places] + envelope.intensities)
            np.add.at(fitted, places, envelope.intensities)
        self.left_over = view.observed - fitted
        self.spectrum.set_placeholder("")
        self.residual.set_placeholder("")
        self._draw()

    def _shade(self, place: int) -> int:
        """The chosen peptide has the first colour to itself, and neighbours in m/z differ."""
        return 0 if self.envelopes[place].index == self._chosen else 1 + place % (_COLOURS - 1)

    @Slot()
    def _draw(self) -> None:
        if (view := self._view) is None:
            return
        (low, high), ink = self.spectrum.view.viewRange()[0], self.spectrum.ink
        first, stop = np.searchsorted(view.mz, (low, high))
        seen = slice(max(first - view.profile, 0), stop + view.profile)
        mz, zeros = view.mz[seen], np.zeros(len(view.mz[seen]))
        self._observed.line_width = 1.2 if view.profile else 5.0 if len(mz) < _MOST_DOTS else 1.5
        for bundle, values, colour in (
            (self._observed, view.observed, ink(0.5 if view.profile else 0.3)),
            (self._baseline, view.baseline if view.baseline.any() else view.baseline * np.nan, ink()),
            (self._rest, self.left_over, ink(0.7)),
        ):
            x, y = _trace(mz, zeros, values[seen], view.profile)
            bundle.set_curves([x], [y], [colour])
        heights = {
            place: float(tops[inside].max())
            for place, (envelope, tops) in enumerate(zip(self.envelopes, self._tops, strict=True))
            if (inside := (envelope.mz >= low) & (envelope.mz <= high)).any()
        }
        top = max([view.observed[seen].max(initial=0), *heights.values()]) or 1.0
        self._draw_envelopes(view, list(heights), top)
        reach = 1.1 * max(np.abs(self.left_over[seen]).max(initial=0), _LEAST_RESIDUAL * top)
        ceiling = top / max(1 - _HEADROOM / max(self.spectrum.view.height(), 1), 0.7)
        self.spectrum.view.setYRange(0, ceiling, padding=0)
        self.residual.view.setYRange(-reach, reach, padding=0)
        self._zero.set_lines([low, 0, high, 0], ink(0.25))
        self._mark.set_lines([self._marked, 0, self._marked, ceiling], ink(0.45))
        self._name(view, heights)

    def _draw_envelopes(self, view: SpectrumView, places: Sequence[int], top: float) -> None:
        colours = theme.category_colours(_COLOURS)
        pieces: list[list[Floats]] = [[] for _ in colours]
        sticks: list[tuple[Floats, Floats]] = []
        dots: list[tuple[float, float, QColor]] = []
        for place in places:
            envelope, tops = self.envelopes[place], self._tops[place]
            feet = tops - envelope.intensities
            if view.profile:
                gaps = 1 + np.flatnonzero(np.diff(np.searchsorted(view.mz, envelope.mz)) > 1)
                pieces[self._shade(place)] += np.split(np.column_stack([envelope.mz, tops, feet, tops]), gaps)
            else:
                sticks.append(_trace(envelope.mz, feet, tops, False))
                dots += [(x, y, colours[self._shade(place)]) for x, y in zip(envelope.mz, tops, strict=True)]
        for band, own, colour in zip(self._bands, pieces, colours, strict=True):
            band.set_pieces(own, colour)
        shades = [colours[self._shade(place)] for place in places[: len(sticks)]]
        self._sticks.set_curves([x for x, _ in sticks], [y for _, y in sticks], shades)
        dots = [dot for dot in dots if dot[1] > _LEAST_DOTTED * top and len(dots) <= _MOST_DOTS]
        self._dots.place(np.array([dot[:2] for dot in dots]).reshape(-1, 2), [dot[2] for dot in dots])

    def _name(self, view: SpectrumView, heights: dict[int, float]) -> None:
        """The chosen peptide and the tallest others, by their masses."""
        (low, high), colours, tags = self.spectrum.view.viewRange()[0], theme.category_colours(_COLOURS), []
        tallest = sorted(heights, key=lambda p: (self.envelopes[p].index != self._chosen, -heights[p]))
        for place in tallest[:_MOST_NAMED]:
            envelope, molecule = self.envelopes[place], self.envelopes[place].molecule
            summit = np.argmax(self._tops[place] * ((envelope.mz >= low) & (envelope.mz <= high)))
            text = f"{molecule.mass:.1f} Da" if molecule.is_average else f"{molecule.mass:.3f} Da"
            tags.append(Tag(text, envelope.mz[summit], heights[place], colours[self._shade(place)], (1, 1)))
        self._tags.set_tags(tags)
        ink = self.spectrum.ink
        key = [Swatch("observed", ink(0.5 if view.profile else 0.3)), Swatch("baseline", ink())]
        self.spectrum.set_key(Swatches(key if view.baseline.any() else key[:1]))

    def _envelope_at(self, x: float) -> Envelope | None:
        """The tallest one near an m/z."""
        reach = _REACH * self.spectrum.view.viewPixelSize()[0]
        heights = [each.intensities[abs(each.mz - x) <= reach].max(initial=0) for each in self.envelopes]
        return self.envelopes[int(np.argmax(heights))] if any(heights) else None

    def _describe(self, x: float, y: float) -> str:
        if (view := self._view) is None:
            return ""
        near = np.flatnonzero(abs(view.mz - x) <= _REACH * self.spectrum.view.viewPixelSize()[0])
        if not len(near):
            return f"m/z {x:.3f}"
        point, envelope = near[view.observed[near].argmax()], self._envelope_at(x)
        text = f"m/z {view.mz[point]:.4f}  ·  {short_number(view.observed[point], 3)}"
        if envelope:
            molecule = envelope.molecule
            text += f"\n{mass_text(molecule.mass, molecule.is_average)} Da, probability {molecule.probability:.2f}"
        return text

    def _table(self) -> export.Table:
        header, view = ["Series", "m/z", "Intensity"], self._view
        if view is None:
            return header, []
        whole = ("observed", view.observed), ("baseline", view.baseline), ("residual", self.left_over)
        series = [(name, view.mz, values) for name, values in whole]
        series += [(f"{each.molecule.mass:.4f} Da", each.mz, each.intensities) for each in self.envelopes]
        return header, ((name, *p) for name, x, y in series for p in zip(x.tolist(), y.tolist(), strict=True))

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if envelope := self._envelope_at(x):
            self.picked.emit(envelope.index)
