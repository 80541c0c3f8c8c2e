"""The Runs workspace."""

from PySide6.QtCore import Slot
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.plots.colouring import colour_runs
from omicsviewer.gui.runs.parameters import ParameterPane
from omicsviewer.gui.runs.sheet import SampleSheet
from omicsviewer.gui.runs.sheet_pane import SheetPane, summary
from omicsviewer.gui.runs.viewer import Viewer
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records, run_edits, tables
from omicsviewer.study.storage.store import Change
from omicsviewer.study.study import RunInfo

_LIST_WIDTHS = (300, 440)


class RunsWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.sheet = SampleSheet(session)
        self.viewer = Viewer(session)
        self.parameters = ParameterPane(session)
        self._colours: dict[str, QColor] = {}
        self._source: object = None
        self._declare_commands()
        self.pane = SheetPane(self.sheet, [self.add_runs, self.import_sheet, self.exclude, self.remove])
        self.set_panes(self.pane, self.viewer, self.parameters)

        self.sheet.current_changed.connect(self._show_selection)
        self.sheet.selection_changed.connect(self._show_selection)
        self.viewer.run_picked.connect(self.sheet.select)
        self.viewer.estimated.connect(self.parameters.show_estimate)
        self.viewer.controls.selected_only.activated.connect(self._show_selection)
        self.viewer.controls.colour.activated.connect(self._show_runs)
        peak_form = self.parameters.forms[records.PEAK_PARAMETERS]
        peak_form.moving.connect(self.viewer.try_peak_parameters)
        peak_form.committed.connect(self.viewer.set_peak_parameters)

    def _declare_commands(self) -> None:
        self.add_runs = Command(
            self, "Add runs…", self.session.ask_for_runs, why_disabled=self.session.why_not_change
        )
        self.import_sheet = Command(
            self,
            "Import a sheet…",
            self.session.sheet_wanted.emit,
            why_disabled=self.session.why_not_change,
            tip="Take groups, types, batches and run order from a CSV or spreadsheet file with a row a run",
        )
        self.exclude = self.add_command(
            "&Exclude",
            self._toggle_excluded,
            shortcut="Ctrl+Shift+X",
            why_disabled=self._why_no_selection,
            checked=self._all_excluded,
            tip="Keep the selected runs in the list, but leave them out of the alignment",
        )
        self.remove = self.add_command(
            "&Remove",
            lambda: self.session.attempt(lambda: run_edits.remove_runs(self.session.study, self._selected())),
            shortcut="Ctrl+Del",
            why_disabled=self._why_no_selection,
            tip="Take the selected runs out of the study. Their files stay as they are",
        )
        self.paste = self.add_command(
            "Paste &into the sheet",
            self.sheet.paste,
            why_disabled=self.session.why_not_change,
            tip="A whole sheet with its headers, or a block of cells at the cursor (Ctrl+V in the sheet)",
        )
        self.add_separator()
        self.add_command("Type an &m/z", self._focus_mz, shortcut="Ctrl+F")
        self.add_command("&Previous scan", lambda: self.viewer.step_scan(False), shortcut="Ctrl+Left")
        self.add_command("&Next scan", lambda: self.viewer.step_scan(True), shortcut="Ctrl+Right")
        self.sheet.addActions([self.paste, self.exclude, self.remove])

    def redraw(self, change: Change | None) -> None:
        study = self.session.study
        runs = study.runs()
        self.session.set_summary(summary(runs, cohort.outliers if (cohort := study.cohort()) else {}))
        for pane in filter(None, map(self.splitter.widget, (1, 2))):  # without runs there is only the sheet
            pane.setVisible(bool(runs))
        if not runs:
            self._show_samples()
            return
        self.show_panes()
        estimate = study.store.get(records.ESTIMATE)
        files = {run.name: run.file.absolute_path for run in runs}
        source = (files, study.settings(records.READING), estimate and estimate.polarity)
        if source != self._source:
            self._source = source
            self.viewer.read_again()
        if change is None or change.touches(records.RUN, records.SAMPLE, records.COHORT, tables.TABLE_ENTRY):
            self._show_runs()
        self.parameters.redraw()
        self.viewer.set_peak_parameters(self.parameters.forms[records.PEAK_PARAMETERS].value())

    def _show_samples(self) -> None:
        names = tables.sample_names(self.session.study)
        self._fill_sheet([], {})
        if names:
            self.session.set_summary(f"{counted(len(names), 'sample')}  ·  no raw runs")
            self.show_panes()
        else:
            self.show_no_runs(self.add_runs)

    def show_spectrum(self, run_name: str, raw_time: float, mz: float | None) -> None:
        self.viewer.go_to(raw_time)
        self.sheet.select(run_name)
        if mz is not None:
            self.viewer.follow_ion(mz)

    @Slot()
    def _show_runs(self) -> None:
        runs = self.session.study.runs()
        included = [run.sample for run in runs if not run.file.excluded]
        colouring = colour_runs(included, self.viewer.controls.colour.currentData())
        self._colours = {
            sample.name: QColor(*colour)
            for sample, colour in zip(included, colouring.colours.tolist(), strict=True)
        }
        self.viewer.chromatograms.set_key(colouring.key)
        self._fill_sheet(runs, self._colours)
        self._show_selection()

    def _fill_sheet(self, runs: list[RunInfo], colours: dict[str, QColor]) -> None:
        width = self.sheet.wanted_width()
        self.sheet.show_runs(runs, colours)
        self.pane.advise(self.session.why_read_only())
        if runs and (wanted := self.sheet.wanted_width()) != width:
            self.set_list_width(min(max(wanted + 4, _LIST_WIDTHS[0]), _LIST_WIDTHS[1]))

    @Slot()
    def _show_selection(self) -> None:
        current, colours = self.sheet.current_row(), self._colours
        if self.viewer.controls.selected_only.currentData():
            colours = {name: colours.get(name, QColor(theme.colours().muted)) for name in self._selected()}
        if self.session.study.runs():
            self.viewer.set_runs(colours, current.name if isinstance(current, RunInfo) else "")
        self.refresh_commands()

    def _selected(self) -> list[str]:
        return [run.name for run in self._selected_runs()]

    def _selected_runs(self) -> list[RunInfo]:
        return [row for row in self.sheet.selected_rows() if isinstance(row, RunInfo)]

    def _why_no_selection(self) -> str:
        return self.session.why_not_change() or ("" if self._selected() else "Select some runs first.")

    def _all_excluded(self) -> bool:
        runs = self._selected_runs()
        return bool(runs) and all(run.file.excluded for run in runs)

    def _toggle_excluded(self) -> None:
        names, excluded = self._selected(), not self._all_excluded()
        self.session.attempt(lambda: run_edits.set_excluded(self.session.study, names, excluded))

    def _focus_mz(self) -> None:
        self.viewer.controls.mz.setFocus()
        self.viewer.controls.mz.selectAll()
