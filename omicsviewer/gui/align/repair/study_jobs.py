"""Commands for all features at once: try ncGTW, start from other peaks, export the times."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.repair.raw_files import RawFiles
from omicsviewer.gui.align.repair.regrouping import PEAK_LISTS
from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.dialogs import ask
from omicsviewer.gui.widgets.file_dialogs import choose_file, choose_folder
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.workspace import Workspace
from omicsviewer.model.peak_list import PeakList
from omicsviewer.study import records, run_edits
from omicsviewer.study.steps.export import export_times
from omicsviewer.study.steps.realign import try_every_feature


class StudyJobs(QObject):
    def __init__(self, workspace: Workspace, current: CurrentFeature, files: RawFiles) -> None:
        super().__init__(workspace)
        self._workspace, self._session, self._study = workspace, workspace.session, workspace.session.study
        self.try_all = Command(
            workspace,
            "Try ncGTW on every feature",
            self._try_all,
            tip="Realign each unflagged feature, and list those that improve. No area changes until you accept.",
            why_disabled=lambda: self._session.why_not_change() or current.why_no_cohort(),
        )
        self.other_peaks = Command(
            workspace,
            "Start from another tool's peaks…",
            self._ask_peaks,
            tip="Align again from an XCMS peak table, or from any list of m/z and time.",
            why_disabled=lambda: files.why_not_read() or self._session.why_not_align(),
        )
        self.own_peaks = Command(
            workspace,
            "Go back to OmicsViewer's own peaks",
            partial(self._start_from, None),
            why_disabled=lambda: files.why_not_read() or self._why_own_already(),
        )
        self.export_times = Command(
            workspace,
            "Export corrected times…",
            self._ask_folder,
            tip="Write where every scan lands: for each run, and for each realigned feature.",
            why_disabled=lambda: self._session.why_busy() or current.why_no_cohort(),
        )

    def _why_own_already(self) -> str:
        return (
            ""
            if self._study.store.digest(records.PEAK_LIST)
            else "The study starts from its own peaks already."
        )

    def _try_all(self) -> None:
        self._session.run_job("Trying ncGTW", partial(try_every_feature, self._study), self._report)

    def _report(self, improved: list[str]) -> None:
        if not improved:
            self._session.say("ncGTW improved no further feature.")
            return
        self._session.feature_wanted.emit(
            min(map(self._study.row, improved), key=lambda row: row.priority).id
        )
        self._session.say(
            f"ncGTW improved {counted(len(improved), 'feature')}, listed as tried. Accept to use one."
        )

    def _ask_peaks(self) -> None:
        if path := choose_file(self._workspace, "Choose a table of peaks", PEAK_LISTS):
            self._session.run_job("Reading the peaks", lambda _: read_peak_list(path), self._start_from)

    def _start_from(self, peaks: PeakList | None) -> None:
        if self._session.attempt(lambda: run_edits.set_peak_list(self._study, peaks)):
            self._session.align()

    def _ask_folder(self) -> None:
        if folder := choose_folder(self._workspace, "Choose a folder for the corrected times"):
            export = partial(self._export, folder)
            if (folder / "run_times.csv").exists():
                ask(self._workspace, f"{folder} already holds corrected times.", {"Replace": export})
            else:
                export()

    def _export(self, folder: Path) -> None:
        def report(paths: list[Path]) -> None:
            self._session.say(f"Wrote {' and '.join(path.name for path in paths)} to {folder}.")

        self._session.run_job("Exporting the times", partial(export_times, self._study, folder), report)
