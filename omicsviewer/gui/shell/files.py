"""The File menu's work: ask for a path, then open or write it."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from omicsviewer.gui.session import Session
from omicsviewer.gui.shell import dialogs
from omicsviewer.gui.shell.opening import SHEET_SUFFIXES, Opener
from omicsviewer.gui.shell.settings import settings
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage.database import SUFFIX

_RUNS = "LC-MS runs (*.mzML *.mzXML *.mzml *.mzxml *.gz *.cdf *.CDF *.raw *.RAW);;All files (*)"
_STUDIES = f"OmicsViewer studies (*{SUFFIX})"
_SHEETS = f"Sample sheets ({' '.join('*' + suffix for suffix in SHEET_SUFFIXES)});;All files (*)"


class Files:
    def __init__(self, window: QWidget, session: Session, opener: Opener) -> None:
        self._window = window
        self._session = session
        self._opener = opener

    def open_folder(self) -> None:
        if folder := self._folder("Choose a folder of runs"):
            self._opener.add_runs([folder], new=True)

    def choose_runs(self, *, new: bool) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Choose runs", _last_folder(), _RUNS)
        if names and _remembered(names[0]):
            self._opener.add_runs([Path(name) for name in names], new=new)

    def open_study(self) -> None:
        if path := self._existing("Open a study", _STUDIES):
            self._opener.open_study(path)

    def import_sheet(self) -> None:
        if path := self._existing("Import a sample sheet", _SHEETS):
            self._opener.import_sheet(path)

    def export_sheet(self) -> None:
        from omicsviewer.study.sheet_edits import export_sheet

        path = self._new("Export the sample sheet", "samples", ".csv", "CSV tables (*.csv)")
        if path and self._session.attempt(lambda: export_sheet(self._session.study, path)):
            self._session.say(f"Wrote {path}.")

    def save_as(self) -> None:
        study = self._session.study
        path = self._new("Save the study as", study.path.stem, SUFFIX, _STUDIES)
        if path and path.resolve() != study.path.resolve():
            self._session.run_job("Saving the study", lambda _: study.save_as(path), self._session.set_study)

    def export_tables(self) -> None:
        folder = self._folder("Choose a folder for the tables")
        if folder is None:
            return
        study = self._session.study

        def work(progress: Progress) -> list[Path]:
            from omicsviewer.study.steps.export import export_csv

            return export_csv(study, folder, progress)

        def start() -> None:
            self._session.run_job(
                "Exporting", work, lambda paths: self._session.say(f"Wrote {len(paths)} tables to {folder}.")
            )

        names = [f"{name}.csv" for name in ("features", "areas", "peaks", "samples")]
        if present := [name for name in names if (folder / name).exists()]:
            dialogs.ask(self._window, f"{folder} already holds {', '.join(present)}.", {"Replace": start})
        else:
            start()

    def write_report(self) -> None:
        study = self._session.study
        path = self._new("Write the report", f"{study.path.stem} report", ".html", "Web pages (*.html)")
        if path is None:
            return

        def work(progress: Progress) -> None:
            from omicsviewer.report.page import write_report

            write_report(study, path, progress)

        def show(_: None) -> None:
            self._session.say(f"Wrote {path}.")
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._session.run_job("Writing the report", work, show)

    def _folder(self, title: str) -> Path | None:
        return _remembered(QFileDialog.getExistingDirectory(self._window, title, _last_folder()))

    def _existing(self, title: str, kinds: str) -> Path | None:
        return _remembered(QFileDialog.getOpenFileName(self._window, title, _last_folder(), kinds)[0])

    def _new(self, title: str, stem: str, suffix: str, kinds: str) -> Path | None:
        dialog = QFileDialog(self._window, title, _last_folder(), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)  # added before the dialog asks about replacing a file
        dialog.selectFile(stem + suffix)
        path = _remembered(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return path


def _last_folder() -> str:
    return str(settings().value("folder", str(Path.home())))


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    settings().setValue("folder", str(Path(name).parent))
    return Path(name)
