"""One scan's centroids as sticks."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal, Slot

from omicsviewer.gui import theme
from omicsviewer.gui.plots import export
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.study.raw_views import Spectrum

_LABELS = 5
_REACH = 6  # pixels


class SpectrumPlot(Plot):
    ion_picked = Signal(float)

    def __init__(self) -> None:
        super().__init__("Spectrum", "m/z", "Intensity (counts)")
        self.spectrum = Spectrum("", 0.0, (0.0, 0.0), np.empty(0), np.empty(0))
        self._sticks = pg.PlotCurveItem()
        self._mark = pg.InfiniteLine(angle=90)
        self._mark.setZValue(-5)
        self._mark.hide()
        self._labels = [pg.TextItem(anchor=(0.5, 0.9)) for _ in range(_LABELS)]
        for item in (self._sticks, self._mark, *self._labels):
            self.view.addItem(item, ignoreBounds=True)
        self.view.setMouseEnabled(y=False)
        self.view.sigXRangeChanged.connect(self._fit)
        self.view.sigResized.connect(self._fit)
        self.clicked.connect(self._on_clicked)
        self.restyle()

    def restyle(self) -> None:
        self._sticks.setPen(pg.mkPen(self.ink(0.8)))
        self._mark.setPen(pg.mkPen(theme.colours().selection, width=7))
        for text in self._labels:
            text.setColor(self.ink(0.7))
            text.setFont(self.small_font())

    def show_spectrum(self, spectrum: Spectrum) -> None:
        self.spectrum = spectrum
        self.set_title(f"Spectrum at {spectrum.time:.1f} s")
        self.set_placeholder("" if len(spectrum.mz) else "This scan is empty.")
        self._fit()

    def mark(self, mz: float) -> None:
        self._mark.setValue(mz)
        self._mark.show()

    def go_home(self) -> None:
        super().go_home()
        self._fit()

    def _fit(self, *_: object) -> None:
        """Draw the highest stick of each pixel, and name the highest that have room."""
        (low, high), width = self.view.viewRange()[0], max(self.view.width(), 1)
        seen = slice(*np.searchsorted(self.spectrum.mz, (low, high)))
        order = np.argsort(-self.spectrum.intensities[seen])
        mz, heights = self.spectrum.mz[seen][order], self.spectrum.intensities[seen][order]
        pixels = (mz - low) / (high - low) * width
        drawn = np.unique((2 * pixels).astype(int), return_index=True)[1]
        ends = np.column_stack([np.zeros(len(drawn)), heights[drawn]]).ravel()
        self._sticks.setData(np.repeat(mz[drawn], 2), ends, connect="pairs")
        self.view.setYRange(0, 1.2 * float(heights[0]) if len(mz) else 1, padding=0)

        room = self.fontMetrics().horizontalAdvance("0000.000")
        free = np.ones(len(mz), bool)
        for text in self._labels:
            text.setVisible(bool(free.any()))
            if free.any():
                ion = free.argmax()
                text.setText(f"{mz[ion]:.3f}")
                text.setAnchor(
                    (0.1 if pixels[ion] < room / 2 else 0.9 if pixels[ion] > width - room / 2 else 0.5, 0.9)
                )
                text.setPos(mz[ion], heights[ion])
                free &= (abs(pixels - pixels[ion]) > 1.1 * room) & (heights > 0.05 * heights[0])

    def _ion_at(self, x: float) -> int | None:
        near = np.flatnonzero(abs(self.spectrum.mz - x) <= _REACH * self.view.viewPixelSize()[0])
        return int(near[self.spectrum.intensities[near].argmax()]) if len(near) else None

    def describe(self, x: float, y: float) -> str:
        ion = self._ion_at(x)
        if ion is None:
            return f"m/z {x:.2f}"
        return f"m/z {self.spectrum.mz[ion]:.4f}  ·  {short_number(self.spectrum.intensities[ion], 3)}"

    def table(self) -> export.Table:
        points = zip(self.spectrum.mz.tolist(), self.spectrum.intensities.tolist(), strict=True)
        return [self.x_label, self.y_label], points

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if (ion := self._ion_at(x)) is not None:
            self.ion_picked.emit(float(self.spectrum.mz[ion]))
