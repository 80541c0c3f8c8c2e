"""The Peaks tab: this feature's m/z tolerance, and the study's peak detection tried out on its EICs."""

import math
from dataclasses import asdict, replace
from functools import partial

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from omicsviewer.gui import theme
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.board import Board
from omicsviewer.gui.align.repair.raw_files import RawFiles
from omicsviewer.gui.commands import Command
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.guard import guarded
from omicsviewer.gui.jobs import Task
from omicsviewer.gui.plots.marks import Marks
from omicsviewer.gui.widgets.labels import counted, label, tooltip
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.peaks.detection import PeakParameters, peaks_in_eic
from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Eics
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.steps.regroup import EicParameters, set_mz_tolerance, tolerance_of

_ON_MAP = "#12b886"


def _detect(
    feature_id: str, eics: Eics, parameters: PeakParameters, progress: Progress
) -> tuple[str, Floats]:
    """(runs, n) raw apex times, padded with NaN."""
    found = []
    for times, intensities, count in zip(eics.raw_times, eics.intensities, eics.counts, strict=True):
        progress.check()
        found.append(peaks_in_eic(times[:count], intensities[:count], parameters).apex)
    apexes = np.full((len(found), max(1, *map(len, found))), np.nan)
    for row, times in zip(apexes, found, strict=True):
        row[: len(times)] = times
    return feature_id, apexes


class PeakSettings(QWidget):
    def __init__(self, workspace: Workspace, current: CurrentFeature, board: Board, files: RawFiles) -> None:
        super().__init__()
        self._current, self._board, self._files = current, board, files
        self._session, self._study = current.session, current.study
        self._applied: PeakParameters | None = None  # the study's, when the form last took them
        self._used = PeakParameters()  # by the last alignment
        self._found: tuple[str, Floats] | None = None
        self._outdated = False
        self.tolerance, self.form = ParameterForm(EicParameters), ParameterForm(PeakParameters)
        self.outcome = label(role="muted", wrap=True)
        self.apply = Command(
            workspace,
            "Apply and align",
            self._apply,
            tip="Detect the peaks of all runs with these settings, and align again. Your decisions are kept.",
            why_disabled=lambda: files.why_not_read() or self._why_unchanged(),
        )
        self.revert = Command(
            workspace,
            "Revert",
            self._revert,
            tip="Go back to the study's settings.",
            why_disabled=self._why_unchanged,
        )
        self.marks = {plot: Marks("detected", "t1", size=6) for plot in (*board.overlays, *board.maps)}
        for plot, marks in self.marks.items():
            plot.view.addItem(marks, ignoreBounds=True)
        self._lay_out()
        self._detector = Task(self)
        self._detector.done.connect(self._on_found)
        self._detector.failed.connect(self._session.failed)
        self._detector.stopped.connect(self._catch_up)
        self.tolerance.committed.connect(self._set_tolerance)
        self.form.moving.connect(self._preview)
        self.form.committed.connect(self._preview)
        current.changed.connect(self.draw)
        self._session.changed.connect(self.draw)
        board.drawn.connect(self._mark)
        board.animation.finished.connect(self._mark)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.addWidget(self.apply.button(), 1)
        buttons.addWidget(self.revert.button())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(4)
        for title, form in (("This feature", self.tolerance), ("All features", self.form)):
            column.addWidget(label(title, "section"))
            column.addWidget(form)
            column.addSpacing(8)
        column.addWidget(self.outcome)
        column.addSpacing(4)
        column.addLayout(buttons)
        column.addStretch()

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.draw()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        for marks in self.marks.values():
            marks.hide()

    @Slot()
    def draw(self) -> None:
        view = self._current.view
        if not self.isVisible():
            return
        settings = self._study.settings(records.PEAK_PARAMETERS)
        if settings != self._applied:
            self._applied = settings
            self.form.set_value(settings)
        self.outcome.setVisible(view is not None)
        reason = self._current.why_not_edit() or self._files.why_not_read()
        self.tolerance.setEnabled(not reason)
        self.tolerance.setToolTip(tooltip(reason))
        if view and (cohort := self._study.cohort()):
            self._used, feature = cohort.peak_parameters, view.evidence.feature
            own, usual = tolerance_of(feature), 1e6 * self._used.mz_half_width(feature.mz) / feature.mz
            custom = self._study.store.digest(records.CUSTOM, view.row.id)
            chosen = custom and not math.isclose(own, usual, rel_tol=1e-3)
            if not self._session.busy:
                self.tolerance.set_value(EicParameters(float(np.clip(own, 0.5, 5000)) if chosen else None))
            self.tolerance.set_used({"mz_tolerance": own})
            self.form.set_used(asdict(self._used))
        self._preview()

    def _why_unchanged(self) -> str:
        return "These are the study's settings already." * (self._applied in (None, self.form.value()))

    @Slot()
    def _preview(self) -> None:
        """One under way may finish, or a steady drag would never show anything."""
        self.apply.refresh()
        self.revert.refresh()
        view, self._outdated = self._current.view, self._detector.running
        if view and self._applied and not self._outdated:
            tried = self.form.value()
            automatic = [
                n for n, value in asdict(tried).items() if value is getattr(self._applied, n) is None
            ]
            tried = replace(tried, **{name: getattr(self._used, name) for name in automatic})
            self._detector.start(partial(_detect, view.row.id, view.evidence.eics, tried))

    @Slot()
    def _catch_up(self) -> None:
        if self._outdated and self.isVisible():
            self._preview()

    @Slot(object)
    def _on_found(self, found: tuple[str, Floats]) -> None:
        self._found = found
        self._mark()

    @Slot()
    def _mark(self) -> None:
        board, scene, view = self._board, self._board.scene, self._current.view
        for marks in self.marks.values():
            marks.hide()
        if not (self.isVisible() and scene and view and self._found):
            return
        feature_id, apexes = self._found
        if feature_id != view.row.id or len(apexes) != len(view.runs) or scene.runs[-1] >= len(apexes):
            return
        apexes = apexes[scene.runs]
        rows = np.repeat(np.arange(1.0, len(apexes) + 1), apexes.shape[1])
        for side, overlay, heat_map in zip(board.sides, board.overlays, board.maps, strict=True):
            times = scene.on_side(side, apexes)
            self.marks[overlay].set_points(
                times.ravel(), scene.curves_at(side, times).ravel(), theme.colours().text
            )
            self.marks[heat_map].set_points(times.ravel(), rows, _ON_MAP)
            for plot in (overlay, heat_map):
                self.marks[plot].setVisible(not board.animating)
        self.outcome.setText(self._outcome(apexes))

    def _outcome(self, apexes: Floats) -> str:
        known, tried = np.isfinite(apexes), self.form.value()
        text = f"▲ {counted(int(known.sum()), 'peak')} in {known.any(axis=1).sum()} of {counted(len(apexes), 'run')}."
        applied = self._applied or tried
        recut = (tried.mz_tolerance, tried.mz_floor) != (applied.mz_tolerance, applied.mz_floor)
        return text + " The m/z tolerance shows only once it is applied." * recut

    @Slot(object)
    def _set_tolerance(self, parameters: EicParameters) -> None:
        self._session.run_job(
            "Cutting the EICs", partial(set_mz_tolerance, self._study, self._current.id, parameters)
        )

    def _apply(self) -> None:
        parameters = self.form.value()
        if self._session.attempt(lambda: self._study.set_settings(records.PEAK_PARAMETERS, parameters)):
            self._session.align()

    def _revert(self) -> None:
        self._applied = None
        self.draw()
