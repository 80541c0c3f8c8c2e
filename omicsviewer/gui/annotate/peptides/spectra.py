"""Fit plots that keep themselves supplied: around one of the chosen peptide's ions, or over a whole spectrum."""

from PySide6.QtCore import Slot

from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.fit_plots import FitPlots
from omicsviewer.gui.inquiries import Inquiry
from omicsviewer.gui.plots.plot import Range
from omicsviewer.model.molecule import Ion
from omicsviewer.study.annotation import peptide_views
from omicsviewer.study.annotation.peptide_views import EVERYTHING, SpectrumView

NOTHING_CHOSEN = "No peptide is shown. Lower the probability, or change the filter above the list."
_MARGIN = 4  # widths of the first view that can be panned to on each side


def extent(view: SpectrumView) -> Range:
    low, high = (view.mz[0], view.mz[-1]) if len(view.mz) else (0.0, 1.0)
    margin = 0.01 * (high - low) + 0.5
    return low - margin, high + margin


class FollowingFit(FitPlots):
    def __init__(self, current: CurrentPeptides) -> None:
        super().__init__()
        self._current = current
        self._ion: Ion | None = None
        self._windows: tuple[Range, Range] | None = None
        self._framed: SpectrumView | None = None
        self._fit = ""
        self._inquiry = Inquiry(self, current.session, self._show)
        self.picked.connect(self._choose)

    def show_ion(self, place: int) -> None:
        current, row = self._current, self._current.chosen
        if row is None or current.view is None:
            self._inquiry.task.cancel()
            self._inquiry.forget()
            self.spectrum.set_title("Spectrum")
            self.say(NOTHING_CHOSEN)
            return
        self._ion = ion = row.molecule.ions[place]
        low, high = home = peptide_views.window_of(row.molecule, place)
        limits = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
        self._windows, self._fit = (home, limits), current.view.key
        self.spectrum.set_title(f"{ion.label}  m/z {ion.mz:.{1 if row.molecule.is_average else 4}f}")
        self._inquiry.ask(
            (current.view.key, row.id, home),
            lambda progress: peptide_views.around(current.study, row, progress, limits),
        )
        self._show()

    def show_whole(self) -> None:
        """For a fit of one spectrum."""
        current, run = self._current, self._current.run
        self._fit = current.view.key if current.view else ""
        self._inquiry.ask(
            self._fit,
            lambda progress: peptide_views.spectrum(current.study, run, (0, 0), EVERYTHING, progress),
        )
        self._show()

    def _show(self) -> None:
        """The last picture stays until the next is ready, so that stepping down the list does not flicker."""
        current, view = self._current, self._inquiry.answer
        if current.view is None or current.view.key != self._fit or (self._ion and not current.chosen):
            return
        if self._inquiry.refusal:
            self.say(self._inquiry.refusal)
        elif view is not None:
            if view is not self._framed:
                self._framed = view
                self.set_window(*(self._windows or (extent(view), extent(view))))
            wanted = {row.index for row in current.view.rows if row.index is not None and current.counts(row)}
            chosen = current.chosen
            ion = self._ion or (chosen.molecule.ions[0] if chosen else None)
            self.show_fit(view, wanted, chosen.index if chosen else None, ion.mz if ion else float("nan"))

    @Slot(int)
    def _choose(self, index: int) -> None:
        for row in self._current.shown:
            if row.index == index:
                self._current.choose(row)
