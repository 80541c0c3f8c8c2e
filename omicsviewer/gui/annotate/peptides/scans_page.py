"""BPDA on one scan or on a sum of scans, chosen on the chromatogram."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QVBoxLayout

from omicsviewer.gui.annotate.peptides.chromatogram import Chromatogram
from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.fit_plots import FitPlots
from omicsviewer.gui.annotate.peptides.map_page import NO_TIMES
from omicsviewer.gui.annotate.peptides.spectra import extent
from omicsviewer.gui.forms.fields import parse_number
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.inquiries import Feed, Inquiry
from omicsviewer.gui.plots.plot import Range
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import counted, label
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import fits, peptide_views
from omicsviewer.study.annotation.fits import NewFit
from omicsviewer.study.annotation.peptide_views import SpectrumView

_HOW = "Click a scan above, or drag over several, to find the peptides in just those."


class ScansPage(QFrame):
    """It needs no fit of the run, so it follows the hub by itself."""

    def __init__(self, part: Workspace, current: CurrentPeptides) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._current, self._run = current, ""
        self.times: Range | None = None
        self._framed: SpectrumView | None = None
        self.chromatogram, self.fit = Chromatogram(), FitPlots()
        self._feed = Feed(self.chromatogram, current.session, self.chromatogram.show_curves)
        self.trial = Inquiry(self, current.session, self._show_trial)
        self.keep = part.add_command(
            "Use these scans",
            self._keep,
            why_disabled=self._why_not_keep,
            tip="List these peptides, and let them stand for the run in tables and exports",
        )
        self.whole = part.add_command(
            "Use the whole run",
            lambda: current.session.attempt(partial(fits.set_scan_range, current.study, [current.run], None)),
            why_disabled=lambda: current.session.why_not_change() or "It is in use." * (not self._kept()),
        )
        self.start, self.end = self._entry("First scan's time"), self._entry("Last scan's time")
        between = label("From", "muted"), self.start, label("to", "muted"), self.end, label("s", "muted")
        line = row(*between, None, self.whole.button(), self.keep.button(primary=True))
        line.setContentsMargins(12, 2, 10, 6)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.chromatogram, 1)
        column.addLayout(line)
        column.addWidget(self.fit, 2)
        self.chromatogram.range_chosen.connect(self._choose)
        current.changed.connect(self._redraw)

    def _entry(self, name: str) -> QLineEdit:
        entry = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
        entry.setAccessibleName(name)
        entry.setFixedWidth(72)
        entry.editingFinished.connect(self._on_typed)
        return entry

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._redraw()

    def _kept(self) -> Range | None:
        return fits.scan_range(self._current.study, self._current.kind, self._current.run)

    @Slot()
    def _redraw(self) -> None:
        current = self._current
        if not (self.isVisible() and current.run):
            return
        if current.run != self._run:
            self._run, self.times = current.run, self._kept()
            self._feed.forget()
            self.chromatogram.set_placeholder("Reading the run…" if current.has_times else NO_TIMES)
        if current.has_times:
            self._feed.ask(current.browser.chromatograms, (self._run,), True)
        self.chromatogram.show_range(self.times)
        for entry, time in zip((self.start, self.end), self.times or (None, None), strict=True):
            if not entry.isModified():
                entry.setText("" if time is None else f"{time:.1f}")
        if self.times and current.has_times:
            question = self._run, fits.inputs(current.study, current.kind, self.times)
            self.trial.ask(question, partial(self._try, self._run, self.times))
        self._show_trial()

    def _try(self, run: str, times: Range, progress: Progress) -> tuple[NewFit, SpectrumView]:
        from omicsviewer.study.annotation.annotating import fit_scans

        new = fit_scans(self._current.study, run, times, progress)
        return new, peptide_views.preview(new, peptide_views.EVERYTHING, progress)

    def _show_trial(self) -> None:
        title = "Spectrum"
        if not (self.times and self.trial.answer):
            self.fit.say((self.trial.refusal or "Finding peptides… (Esc stops)") if self.times else _HOW)
        else:
            new, view = self.trial.answer
            likely = {k for k, m in enumerate(new.fit.molecules) if m.probability >= self._current.threshold}
            title = f"{counted(len(likely), 'peptide')} at {fits.range_text(self.times)}"
            if view is not self._framed:
                self._framed = view
                self.fit.set_window(extent(view), extent(view))
            self.fit.show_fit(view, likely)
        self.fit.spectrum.set_title(title)
        self.keep.refresh()

    def stop(self) -> None:
        if self.trial.task.running:
            self.times = None
            self.trial.task.cancel()
            self.trial.forget()
            self._redraw()

    @Slot(float, float)
    def _choose(self, start: float, end: float) -> None:
        self.times = round(start, 1), round(end, 1)
        self._redraw()

    @Slot()
    def _on_typed(self) -> None:
        entries = self.start, self.end
        if not any(entry.isModified() for entry in entries):
            return
        for entry in entries:
            entry.setModified(False)
        try:
            times = [max(parse_number(entry.text()), 0.0) for entry in entries if entry.text().strip()]
            self._choose(min(times), max(times))
        except ValueError:
            self._current.session.say("A scan's time must be a number of seconds.")
            self._redraw()

    def _why_not_keep(self) -> str:
        current = self._current
        if not (self.times and self.trial.answer and self._run == current.run):
            return "Choose some scans on the page Scans first."
        in_use = self.times == self._kept() and current.state is fits.State.CURRENT
        return current.session.why_not_change() or "These scans are in use." * in_use

    def _keep(self) -> None:
        from omicsviewer.study.annotation.annotating import keep_scans

        self._current.session.attempt(partial(keep_scans, self._current.study, self.trial.answer[0]))
