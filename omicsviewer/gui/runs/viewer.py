"""The linked plots of raw data, and the background work that fills them."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QColor, QHideEvent
from PySide6.QtWidgets import QFrame, QGridLayout

from omicsviewer.gui.inquiries import Feed
from omicsviewer.gui.plots.ion_map import IonMapPlot
from omicsviewer.gui.plots.plot import link
from omicsviewer.gui.runs.controls import Controls
from omicsviewer.gui.runs.overlay import Overlay, short_name
from omicsviewer.gui.runs.spectrum import SpectrumPlot
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.methods.peaks.detection import PeakParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.raw_views import Curves, IonMap, PeakPreview, Range, RunBrowser, Spectrum, ion_map


def _map(
    browser: RunBrowser,
    name: str,
    window: tuple[Range, Range] | None,
    bins: tuple[int, int],
    progress: Progress,
) -> IonMap:
    return ion_map(browser.run(name, progress), window, bins, progress)


class Viewer(QFrame):
    """Set what to look at, and `refresh` asks for whatever that changes."""

    run_picked = Signal(str)
    estimated = Signal(object)  # the peak parameters of the preview, none left automatic

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._session = session
        self._browser = RunBrowser(session.study)
        self._colours: Mapping[str, QColor] = {}
        self._run = self._opened = ""
        self._time: float | None = None
        self._map_window: tuple[Range, Range] | None = None
        self._parameters = self._used = PeakParameters()
        self._chromatograms = self._eics = Curves(waiting=1)
        self._mz_extent: Range | None = None
        self._ion = ""
        self._seeks_apex = False

        self.controls = Controls()
        self.chromatograms, self.eics = Overlay("Total-ion chromatograms"), Overlay("Extracted ion")
        self.ion_map, self.spectrum = IonMapPlot(), SpectrumPlot()
        self._chromatogram_feed = Feed(self.chromatograms, session, self._on_chromatograms)
        self._eic_feed = Feed(self.eics, session, self._on_eics)
        self._preview_feed = Feed(self.spectrum, session, self._on_preview)
        self._map_feed = Feed(self.ion_map, session, self._on_map)
        self._spectrum_feed = Feed(self.spectrum, session, self._on_spectrum)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 4, 2)
        grid.setSpacing(2)
        grid.addWidget(self.controls, 0, 0, 1, 2)
        grid.addWidget(self.chromatograms, 1, 0, 1, 2)
        grid.addWidget(self.eics, 2, 0, 1, 2)
        grid.addWidget(self.ion_map, 3, 0)
        grid.addWidget(self.spectrum, 3, 1)
        for row, share in enumerate((0, 6, 6, 7)):
            grid.setRowStretch(row, share)
        for plot in (self.chromatograms, self.eics, self.ion_map, self.spectrum):
            plot.set_placeholder("Reading the runs…")

    def _connect(self) -> None:
        self.controls.base_peak.activated.connect(self.refresh)
        self.controls.ion_typed.connect(self._on_ion_typed)
        self._preview_feed.stopped.connect(self.refresh)
        link([self.chromatograms, self.eics, self.ion_map])
        for plot in (self.chromatograms, self.eics, self.ion_map):
            plot.cursor_line.sigDragged.connect(self._on_cursor_dragged)
            plot.view.sigRangeChangedManually.connect(self._on_zoomed)
            plot.was_reset.connect(self._on_reset)
        for plot in (self.chromatograms, self.eics):
            plot.run_hovered.connect(self._highlight)
            plot.run_picked.connect(self.run_picked)
            plot.clicked.connect(self._on_clicked)
        self.ion_map.clicked.connect(self._on_clicked)
        self._spectrum_feed.failed.connect(self._on_unreadable)
        self.spectrum.ion_picked.connect(self.follow_ion)

    # What to look at

    def set_runs(self, colours: Mapping[str, QColor], current: str) -> None:
        """The runs to overlay, and the one whose map and spectrum are shown."""
        self._run = current
        if list(colours.items()) != list(self._colours.items()):
            self._colours = colours
            self.chromatograms.show_curves(self._chromatograms, colours)
            if self._eics.by_run:
                self.eics.show_curves(self._eics, colours)
        self.refresh()

    def read_again(self) -> None:
        self._browser = RunBrowser(self._session.study)

    @Slot(object)
    def set_peak_parameters(self, parameters: PeakParameters) -> None:
        self._parameters = parameters
        self.refresh()

    @Slot(object)
    def try_peak_parameters(self, parameters: PeakParameters) -> None:
        """During a drag the automatic values stand still, as estimating them takes the whole run."""
        automatic = {name for name, value in asdict(parameters).items() if value is None}
        if "mz_tolerance" not in automatic:
            automatic.discard("mz_floor")  # it belongs to the estimated tolerance
        self.set_peak_parameters(
            replace(parameters, **{name: getattr(self._used, name) for name in automatic})
        )

    def go_to(self, raw_time: float) -> None:
        self._time, self._seeks_apex = raw_time, False
        self.refresh()

    def step_scan(self, later: bool) -> None:
        self.go_to(self.spectrum.spectrum.neighbours[later])

    @Slot(float)
    def follow_ion(self, mz: float) -> None:
        self.controls.set_mz(mz)
        self.refresh()

    @Slot()
    def refresh(self) -> None:
        if not (self.isVisible() and self._run):
            return
        names, base_peak = tuple(self._colours), self.controls.base_peak.currentData()
        self._chromatogram_feed.ask(self._browser.chromatograms, names, base_peak)
        self._spectrum_feed.ask(self._browser.spectrum, self._run, self._time)
        if self._opened == self._run:  # waiting for that saves parsing the run three times at once
            self._map_feed.ask(_map, self._browser, self._run, self._map_window, self.ion_map.bins())
            self._refresh_ion(names)

    def _refresh_ion(self, names: tuple[str, ...]) -> None:
        try:
            mz, ppm = self.controls.ion()
            if mz is None:
                raise InputError(
                    "Type an m/z above, or click an ion in the spectrum, to see it in every run."
                )
        except InputError as error:
            self._eic_feed.forget()
            self._eics = Curves()
            self.eics.set_title("Extracted ion")
            self.eics.set_placeholder(str(error))
            return
        reach = float(self._used.mz_half_width(mz)) if ppm is None else 1e-6 * ppm * mz
        self.controls.ppm.setPlaceholderText(f"{1e6 * self._used.mz_half_width(mz) / mz:.3g}")
        self.spectrum.mark(mz)
        self._ion = f"m/z {mz:.4f} ± {reach:.2g}"
        window = (mz - reach, mz + reach)
        if not self._preview_feed.running:  # it may finish, or a steady drag would never show anything
            self._preview_feed.ask(self._browser.preview_peaks, self._run, window, self._parameters)
        if not self._chromatograms.waiting:  # they have put the runs in the cache
            self._eic_feed.ask(self._browser.eics, names, window)

    def hideEvent(self, event: QHideEvent) -> None:
        """Leave the processor to the workspace in view."""
        super().hideEvent(event)
        for feed in self.findChildren(Feed):
            if feed.running and not event.spontaneous():
                feed.forget()

    # Results

    @Slot(object)
    def _on_chromatograms(self, curves: Curves) -> None:
        first = not self._chromatograms.by_run
        self._chromatograms = curves
        kind = "Base-peak" if self.controls.base_peak.currentData() else "Total-ion"
        self.chromatograms.set_title(f"{kind} chromatograms{_state(curves)}")
        self.chromatograms.show_curves(curves, self._colours)
        start, end = self.chromatograms.bundle.dataBounds(0)
        if start is not None and end > start:
            for plot in (self.chromatograms, self.eics):
                plot.set_home((start, end), go=first or self._map_window is None)
        self.refresh()

    @Slot(object)
    def _on_eics(self, curves: Curves) -> None:
        self._eics = curves
        self.eics.set_title(f"Extracted ion, {self._ion}{_state(curves)}")
        self.eics.show_curves(curves, self._colours)
        if curves.by_run and not (curves.waiting or any(y.any() for _, y in curves.by_run.values())):
            self.eics.set_placeholder("No run has an ion at this m/z. Try a wider tolerance.")

    @Slot(object)
    def _on_preview(self, preview: PeakPreview) -> None:
        self._used = preview.used
        self.eics.mark_peaks(preview)
        self.estimated.emit(preview.used)
        times, intensities = preview.curve
        if self._seeks_apex and intensities.any():
            self._time = float(times[intensities.argmax()])
        self._seeks_apex = False

    @Slot(object)
    def _on_spectrum(self, spectrum: Spectrum) -> None:
        self._opened = spectrum.run
        self.spectrum.show_spectrum(spectrum)
        for plot in (self.chromatograms, self.eics, self.ion_map):
            plot.cursor_line.place(spectrum.time)
        if spectrum.suggested_mz is not None:
            self._time = spectrum.time
            if not self.controls.mz.text():
                self.controls.set_mz(spectrum.suggested_mz)
        self.refresh()

    @Slot()
    def _on_unreadable(self) -> None:
        self._opened = self._run
        self.spectrum.set_title("Spectrum")
        self.ion_map.set_title(f"Map of {short_name(self._run)}")
        self.eics.clear_peaks()
        self.refresh()

    @Slot(object)
    def _on_map(self, picture: IonMap) -> None:
        self.ion_map.show_map(picture)
        self.ion_map.set_title(f"Map of {short_name(self._run)}")
        if self._map_window is None:
            self.ion_map.set_home(picture.times, picture.mz)
            self.spectrum.set_home(picture.mz, (0, 1), go=self._mz_extent is None)
            self._mz_extent = picture.mz

    # The mouse and the keys

    @Slot(bool)
    def _on_ion_typed(self, is_new: bool) -> None:
        """The spectrum goes to where the new ion is highest."""
        if is_new:
            self._preview_feed.forget()
            self._seeks_apex = True
        self.refresh()

    @Slot(str)
    def _highlight(self, name: str) -> None:
        self.chromatograms.highlight(name)
        self.eics.highlight(name)

    @Slot(float, float)
    def _on_clicked(self, x: float, y: float) -> None:
        self.go_to(x)

    @Slot(object)
    def _on_cursor_dragged(self, cursor: Any) -> None:
        self.go_to(cursor.value())

    @Slot()
    def _on_zoomed(self) -> None:
        times, mz = self.ion_map.view.viewRange()
        self._map_window = (times[0], times[1]), (mz[0], mz[1])
        self.refresh()

    @Slot()
    def _on_reset(self) -> None:
        self._map_window = None
        self.refresh()


def _state(curves: Curves) -> str:
    if curves.waiting:
        return f"  ·  {counted(curves.waiting, 'run')} still to read"
    return f"  ·  {counted(len(curves.problems), 'run')} unreadable" if curves.problems else ""
