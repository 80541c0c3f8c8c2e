"""A chromatogram of every run, with the time at which the spectrum is taken."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsRectItem

from omicsviewer.gui import theme
from omicsviewer.gui.plots.axes import short_number
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.ion_map import TIME_LABEL, TimeCursor
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.study.raw_views import Curves, PeakPreview

_MOST_SHADED = 60
_LONGEST_NAME = 16  # letters


def short_name(run: str) -> str:
    """For a title or a legend. Long names mostly share their start."""
    return run if len(run) <= _LONGEST_NAME else f"…{run[1 - _LONGEST_NAME :]}"


class Overlay(Plot):
    run_hovered = Signal(str)  # empty when the pointer is on no curve
    run_picked = Signal(str)

    def __init__(self, title: str) -> None:
        super().__init__(title, TIME_LABEL, "Intensity (counts)")
        self.bundle = CurveBundle(width=1.2)
        self.bundle.first_column = "Run"
        self.cursor_line = TimeCursor()
        self.peak_marks: list[QGraphicsRectItem] = []
        self._bold = pg.PlotCurveItem(antialias=True)
        self._bold.setSegmentedLineMode("on")
        self.addItem(self.bundle)
        self.view.addItem(self._bold, ignoreBounds=True)
        self._bold.setZValue(10)
        self.addItem(self.cursor_line, ignoreBounds=True)
        self.view.setMouseEnabled(y=False)
        self.view.setAutoVisible(y=True)
        self.hovered.connect(self._on_hovered)
        self.left.connect(self._on_left)
        self.clicked.connect(self._on_clicked)
        self.restyle()

    def restyle(self) -> None:
        self.cursor_line.paint_in(theme.colours().muted)
        self._bold.setPen(pg.mkPen(theme.colours().text, width=1.6 * self.devicePixelRatioF()))

    def show_curves(self, curves: Curves, colours: Mapping[str, QColor]) -> None:
        """Runs without a colour are left out."""
        names = [name for name in colours if name in curves.by_run]
        times = [curves.by_run[name][0] for name in names]
        intensities = [curves.by_run[name][1] for name in names]
        self.bundle.set_curves(times, intensities, [colours[name] for name in names], names)
        problem = next(iter(curves.problems.values()), "No run is selected or included.")
        self.set_placeholder("" if names else "Reading the runs…" if curves.waiting else problem)

    def highlight(self, name: str) -> None:
        names = self.bundle.names
        self.bundle.highlight(names.index(name) if name in names else None)

    def clear_peaks(self) -> None:
        while self.peak_marks:
            self.view.removeItem(self.peak_marks.pop())
        self._bold.clear()
        self.set_key(None)

    def mark_peaks(self, preview: PeakPreview) -> None:
        """Draw one run bold, and shade each of its peaks from start to end and up to its top."""
        self.clear_peaks()
        found = Swatch(counted(len(preview.peaks), "peak"), theme.colours().accent, hollow=True)
        self.set_key(Swatches([Swatch(short_name(preview.run), symbol="o"), found]))
        times, intensities = preview.curve
        self.restyle()  # the screen, and so the width of a pixel, is known by now
        self._bold.setData(times, intensities)
        accent = theme.colours().accent
        tallest = preview.peaks.take(np.argsort(-preview.peaks.height)[:_MOST_SHADED])
        for start, end in zip(tallest.start, tallest.end, strict=True):
            top = intensities[(times >= start) & (times <= end)].max(initial=0)
            mark = QGraphicsRectItem(QRectF(start, 0, end - start, top))
            mark.setPen(pg.mkPen(f"{accent}82"))
            mark.setBrush(pg.mkBrush(f"{accent}1e"))
            self.view.addItem(mark, ignoreBounds=True)
            mark.setZValue(-5)
            self.peak_marks.append(mark)

    def describe(self, x: float, y: float) -> str:
        curve = self.bundle.highlighted
        if curve is None:
            return f"{x:.1f} s"
        point = np.nanargmin(abs(self.bundle.xs[curve] - x))
        time, intensity = self.bundle.xs[curve, point], self.bundle.ys[curve, point]
        return f"{self.bundle.names[curve]}  ·  {time:.1f} s  ·  {short_number(intensity, 3)}"

    def _run_at(self, x: float, y: float) -> str:
        curve = self.bundle.nearest(x, y)
        return "" if curve is None else self.bundle.names[curve]

    @Slot(float, float)
    def _on_hovered(self, x: float, y: float) -> None:
        self.run_hovered.emit(self._run_at(x, y))

    @Slot()
    def _on_left(self) -> None:
        self.run_hovered.emit("")

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        if name := self._run_at(x, y):
            self.run_picked.emit(name)
