"""The plots of the workspace. They take arrays, and know nothing of the study."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.legend import rgba
from omicsviewer.gui.plots.plot import Plot, Range
from omicsviewer.gui.plots.shapes import Lines
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.methods.statistics.panel import SizeCurve
from omicsviewer.methods.statistics.roc import Roc
from omicsviewer.model.arrays import Floats

_UNIT = (-0.05, 1.05)
_EIC_OPACITY = 130  # so that the group drawn last does not hide the other


class BandPlot(Plot):
    """Named lines, each with its uncertainty."""

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.guides, self.bands, self._names = Lines(1.0, Qt.PenStyle.DashLine), list[Band](), list[str]()
        self.view.addItem(self.guides, ignoreBounds=True)

    def show_bands(self, pieces: Sequence[Floats], names: Sequence[str], colours: Sequence[QColor]) -> None:
        """Each piece is (n, 4), as a `Band` takes it."""
        while len(self.bands) < len(pieces):
            self.bands.append(Band())
            self.addItem(self.bands[-1])
        for band in self.bands[len(pieces) :]:
            band.set_pieces([], self.ink())
        for band, piece, colour in zip(self.bands, pieces, colours, strict=False):
            band.set_pieces([piece], colour)
        self._names = list(names)
        self.set_placeholder("")

    def table(self) -> export.Table:
        named = zip(self._names, self.bands, strict=False)
        rows = [(name, *point) for name, band in named for piece in band.pieces for point in piece.tolist()]
        return ["Series", self.x_label, self.y_label, "Lower edge", "Upper edge"], rows


def roc_piece(curve: Roc, *, band: bool = True) -> Floats:
    """The curve and its band, for `show_bands`. They share their points, so the curve keeps its corners."""
    across = np.concatenate([curve.false_positive, curve.grid])
    line = np.concatenate(
        [curve.true_positive, np.interp(curve.grid, curve.false_positive, curve.true_positive)]
    )
    order = np.lexsort((line, across))
    across, line = across[order], line[order]
    low, high = (np.interp(across, curve.grid, edge) if band else line for edge in (curve.low, curve.high))
    return np.column_stack([across, line, np.minimum(low, line), np.maximum(high, line)])


class RocPlot(BandPlot):
    def __init__(self, title: str) -> None:
        super().__init__(title, "1 − specificity", "Sensitivity")
        self.set_home(_UNIT, _UNIT)

    def show_bands(self, pieces: Sequence[Floats], names: Sequence[str], colours: Sequence[QColor]) -> None:
        super().show_bands(pieces, names, colours)
        self.guides.set_lines([(0, 0, 1, 1)], self.ink(0.35))


class SizePlot(BandPlot):
    def __init__(self) -> None:
        super().__init__("Error by panel size", "Features in the panel", "Held-out error (%)")
        self._points, self._sizes = np.empty((0, 4)), np.empty(0, int)

    def show_curve(self, curve: SizeCurve, chosen: int | None) -> None:
        """Sizes lie on a logarithmic axis, and the band is one standard error."""
        error, spread = 100 * curve.error, 100 * np.nan_to_num(curve.error_spread)
        self._sizes, places = curve.sizes, np.log10(curve.sizes)
        self._points = np.column_stack([places, error, np.maximum(error - spread, 0), error + spread])
        self.show_bands([self._points], ["error"], theme.category_colours(1))
        self.x_axis.set_names(
            [(place, str(size)) for place, size in zip(places.tolist(), curve.sizes, strict=True)]
        )
        top = max(10.0, 1.1 * float(np.nanmax(error + spread)))
        self.guides.set_lines(
            [(np.log10(chosen), -top, np.log10(chosen), 100)] if chosen else [], self.ink(0.6)
        )
        self.set_home((places[0] - 0.08, places[-1] + 0.08), (-0.02 * top, top))

    def describe(self, x: float, y: float) -> str:
        place = int(np.abs(self._points[:, 0] - x).argmin())
        return f"{counted(int(self._sizes[place]), 'feature')}: {self._points[place, 1]:.1f} % wrong"

    def table(self) -> export.Table:
        rows = [
            (size, *point[1:])
            for size, point in zip(self._sizes.tolist(), self._points.tolist(), strict=True)
        ]
        return [self.x_label, self.y_label, "Lower edge", "Upper edge"], rows


class EicPlot(Plot):
    def __init__(self) -> None:
        super().__init__("EICs", "Aligned time (s)", "Intensity")
        self.curves, self._bounds = CurveBundle(1.2), Lines(1.0, Qt.PenStyle.DashLine)
        self.addItem(self.curves)
        self.view.addItem(self._bounds, ignoreBounds=True)
        self.left.connect(lambda: self.curves.highlight(None))

    def show_eics(
        self,
        times: Floats,
        intensities: Floats,
        runs: Sequence[str],
        colours: Sequence[QColor],
        bounds: Range,
    ) -> None:
        """The arrays are (runs, points). `bounds` are those of the peak."""
        inks = rgba(colours)
        inks[:, 3] = _EIC_OPACITY
        self.curves.set_curves(times, intensities, inks, runs)
        start, end = bounds
        left, right = start - (end - start) / 2, end + (end - start) / 2
        top = 1.05 * float(np.nanmax(intensities[(times >= start) & (times <= end)], initial=0)) or 1.0
        self._bounds.set_lines([(x, -top, x, 20 * top) for x in bounds], self.ink(0.35))
        self.set_placeholder("")
        self.set_home((left, right), (0, top))

    def describe(self, x: float, y: float) -> str:
        run = self.curves.nearest(x, y)
        self.curves.highlight(run)
        return super().describe(x, y) if run is None else self.curves.names[run]
